// The estimate's own sections of a report: donors, predictors, fit and effect, covariates, and treated units.
#include <algorithm>
#include <cmath>

#include "design/treated_periods.hpp"
#include "fit/effect_size.hpp"
#include "report/estimate/presentation.hpp"

namespace synthctl {
namespace {

std::string weight_in_words(const PredictorSummary& predictor) {
  if (!predictor.balance.position) return "dropped";
  if (predictor.upper_tier) return "matched exactly";
  return percent_text(predictor.share.value_or(predictor.weight.value_or(0)));
}

DisplayTable donors_display(const Presentation& out) {
  const auto weights = mean_donor_weights(out.estimate);
  const bool trained = out.unit().fit.training_weights() != nullptr && out.design.has_one_treated();
  const auto training = trained ? by_unit(out.unit(), out.unit().fit.searched_weights()) : weights;
  Indices order = first_indices(weights.size());
  std::erase_if(order, [&](Index j) { return weights[j].weight == 0 && training[j].weight == 0; });
  std::ranges::stable_sort(order, std::greater{},
                           [&](Index j) { return std::round(1e9 * std::abs(weights[j].weight)); });
  DisplayTable table{.headings = {"Donor", "Weight"}};
  if (trained) table.headings.emplace_back("In training");
  for (const Index j : order) {
    table.rows.push_back({out.design.unit_name(weights[j].unit), weight_text(weights[j].weight)});
    if (trained) table.rows.back().push_back(weight_text(training[j].weight));
  }
  return table;
}

DisplayTable predictors_display(const Presentation& out) {
  const auto predictors = mean_predictors(out.estimate);
  const bool weighted = out.unit().fit.predictor_weights.has_value();
  DisplayTable table{.headings = {"Predictor", "Treated", "Synthetic", "Donor mean"}};
  if (weighted) table.headings.emplace_back("Weight");
  for (const PredictorSummary& predictor : predictors) {
    const Balance& balance = predictor.balance;
    Names row = aligned_texts(Vector{balance.treated, balance.synthetic, balance.donor_mean}, 4);
    row.insert(row.begin(), balance.predictor);
    if (weighted) row.push_back(weight_in_words(predictor));
    table.rows.push_back(std::move(row));
  }
  return table;
}

Section donors_section(const Presentation& out) {
  const auto weights = mean_donor_weights(out.estimate);
  const auto in_use = std::ranges::count_if(weights, [](const WeightedDonor& donor) { return donor.weight != 0; });
  Section section{.title = fmt::format("Donors in use ({} of {}){}", in_use, weights.size(),
                                       out.design.has_one_treated() ? "" : ", mean over the treated units"),
                  .figures = {"weights"}};
  DisplayTable table = donors_display(out);
  table.file = "weights.csv";
  section.show(std::move(table));
  return section;
}

Section predictors_section(const Presentation& out) {
  const auto predictors = mean_predictors(out.estimate);
  Section section{.title = out.design.has_one_treated() ? "Predictors" : "Predictors, mean over the treated units",
                  .figures = {"balance"}};
  section.show(predictors_display(out));
  const bool trained = out.spec().method->cross_validates();
  if (std::ranges::any_of(predictors, &PredictorSummary::upper_tier)) {
    section.say(
        fmt::format("Predictors matched exactly{} outweigh all others; the percentages are shares among the rest.",
                    trained ? " in training" : ""));
  } else if (std::ranges::all_of(predictors, &PredictorSummary::matched)) {
    section.say(fmt::format("All predictors are matched exactly{}.", trained ? " in training" : ""));
  }
  return section;
}

std::string criterion_name(const Spec& spec) {
  const Indices fitted = spec.fitted_outcomes();
  if (fitted.size() > 1) return "The outcomes' scaled RMSPE";
  return spec.outcome.size() > 1 ? "The RMSPE of " + outcome_phrase(spec, fitted.front()) : "The RMSPE";
}

// How many treated periods the effect leaves out, and by which keys.
std::string left_out_sentence(const Design& design) {
  const TreatedPeriods& count = *design.treated_periods;
  Names causes;
  for (const auto& [cut, number] : count.left_out)
    causes.push_back((count.left_out.size() > 1 ? fmt::format("{} ", number) : "") +
                     (cut == PeriodCut::missing ? "for lack of data" : "by " + in_quotes(key_of(cut))));
  return fmt::format("The effect leaves out {}, {}.", count.left_out_text(), listing(causes));
}

// The sentence that gives the minimised RMSPE, and says whether it is proved optimal.
std::string search_sentence(const Presentation& out) {
  const SearchReport search = out.estimate.search();
  const char* period = out.spec().method->cross_validates() ? "validation" : "fit";
  const std::string where =
      out.design.is_staggered()
          ? fmt::format("the {} periods", period)
          : fmt::format("the {} period ({})", period, out.design.panel->axis.describe(out.design.schedule().fit));
  const std::string criterion = fmt::format("{} over {} is {}", criterion_name(out.spec()), where,
                                            rounded_text(out.estimate.effects().shown(search.rmspe), 7));
  // With staggered starts the number is left out. It is pooled over the units in another way than the pre-period RMSPE,
  // and two slightly different values would confuse the reader.
  if (out.design.is_staggered() && search.is_proved()) {
    return search.status == SearchStatus::optimal
               ? fmt::format("Each unit's fit over its {} period is proved optimal{}.", period, proof_qualifier(search))
               : "There was no search for predictor weights.";
  }
  const std::string bound = rounded_text(search.lower_bound.value_or(0), 7) + proof_qualifier(search);
  switch (search.status) {
    case SearchStatus::optimal:
      return fmt::format("{}: proved optimal{}{}.", criterion, proof_qualifier(search),
                         search.nodes > 0 ? " in " + counted(search.nodes, "node") : "");
    case SearchStatus::limit:
      return fmt::format("{}: not proved, as the search stopped at its limit after {}. The optimum is at least {}.",
                         criterion, counted(search.nodes, "node"), bound);
    case SearchStatus::heuristic:
      return fmt::format("{}: not proved, as the search was numerical or failed its check. The optimum is at least {}.",
                         criterion, bound);
    default: return criterion + proof_qualifier(search) + "; there was no search for predictor weights.";
  }
}

Section effect_section(const Presentation& out) {
  const Design& design = out.design;
  const auto span = [&](bool after) {
    return design.is_staggered() ? "" : ", " + span_text(design, design.schedule(), after);
  };
  DisplayTable table{.headings = {""},
                     .rows = {{"RMSPE before" + span(false)},
                              {"RMSPE after" + span(true)},
                              {"Ratio, after to before"},
                              {"Average effect"}}};
  for (Index k = 0; k < design.outcomes.size(); ++k) {
    const Effects effects = out.estimate.effects(k);
    table.headings.push_back(design.outcomes.size() > 1 ? outcome_name(out.spec(), k) : "");
    table.rows[0].push_back(rounded_text(effects.shown(effects.pre_rmspe), 5));
    table.rows[1].push_back(rounded_text(effects.shown(effects.post_rmspe), 5));
    table.rows[2].push_back(ratio_text(effects));
    table.rows[3].push_back(rounded_text(effects.shown(effects.average_effect), 5));
  }
  if (!design.has_begun()) {
    table.rows.resize(1);
    return {.title = "Fit", .passages = {{.text = "", .table = table}, {.text = search_sentence(out)}}};
  }
  Section section{.title = "Fit and effect", .name = kEffectSection, .figures = {"intervals"}};
  const auto add_row = [&](const char* title, const std::function<std::optional<double>(Index)>& value_of) {
    Names row{title};
    for (Index k = 0; k < design.outcomes.size(); ++k) {
      const auto value = value_of(k);
      row.push_back(value ? rounded_text(out.estimate.effects(k).shown(*value), 5) : "");
    }
    if (std::ranges::count(row, "") < std::ssize(design.outcomes)) table.rows.push_back(std::move(row));
  };
  if (const Vector& plain = out.highlights.effects_without_covariates; !plain.empty())
    add_row("The same without covariates", [&](Index k) { return plain[k]; });
  if (!design.has_one_treated())
    add_row("Total over units and periods", [&](Index k) { return total_effect(design, out.estimate, k); });
  section.show(table, Length::brief);
  add_row("Cumulative effect", [&](Index k) { return cumulative_effect(out.estimate, k); });
  section.show(std::move(table), Length::full);
  if (!design.treated_periods->left_out.empty()) section.say(left_out_sentence(design));
  if (const Index paused = design.treated_periods->paused; paused > 0) {
    section.say(fmt::format("The effect is that while the treatment is on. Its pauses, of {} in all, are not analysed.",
                            counted(paused, design.has_one_treated() ? "period" : "unit-period")));
  }
  section.say(search_sentence(out));
  return section;
}

Section treated_units_section(const Presentation& out) {
  DisplayTable table{.headings = {"Unit", "Start", "RMSPE before", "Average effect"}};
  Vector errors;
  Vector effects;
  for (const UnitEstimate& unit : out.estimate.units) {
    errors.push_back(unit.path().effects.shown(unit.path().effects.pre_rmspe));
    effects.push_back(unit.path().effects.average_effect);
  }
  const Names error_texts = aligned_texts(errors, 4);
  const Names effect_texts = aligned_texts(effects, 4);
  for (const UnitEstimate& unit : out.estimate.units) {
    const Index k = table.rows.size();
    table.rows.push_back({out.design.unit_name(unit.treated.unit), out.design.panel->axis.label(unit.schedule().start),
                          error_texts[k], effect_texts[k]});
  }
  table.file = "treated_units.csv";
  return {.title = "Treated units", .passages = {{.text = "", .table = table}}};
}

Section event_study_section(const Presentation& out) {
  auto points = mean_path(out.estimate, Clock::event);
  std::erase_if(points, [](const MeanPoint& point) { return point.time < 0; });
  Vector effects;
  for (const MeanPoint& point : points) effects.push_back(point.gap());
  const Names texts = aligned_texts(effects);
  DisplayTable table{.headings = {"Periods since start", "Effect", "Units"}, .text_columns = {}};
  for (const MeanPoint& point : points) {
    table.rows.push_back({std::to_string(point.time), texts[table.rows.size()], std::to_string(point.units)});
  }
  for (const auto& [name, values, heading, text] : out.highlights.annotations.event_columns) {
    if (heading.empty()) continue;
    table.headings.push_back(heading);
    for (Index i = 0; i < points.size(); ++i)
      table.rows[i].push_back(values.contains(points[i].time) ? text(values.at(points[i].time)) : "");
  }
  table.file = "event_study.csv";
  return {.title = "Event study", .passages = {{.text = "", .table = table}}};
}

void present_covariates(Presentation& out) {
  Table table{.columns = {"outcome", "covariate", "slope"}};
  DisplayTable shown{.headings = {"Covariate"}};
  for (const std::string& name : out.spec().covariates) shown.rows.push_back({name});
  for (Index outcome = 0; outcome < out.design.outcomes.size(); ++outcome) {
    shown.headings.push_back(out.design.outcomes.size() > 1 ? outcome_name(out.spec(), outcome) : "Slope");
    for (Index k = 0; k < shown.rows.size(); ++k) {
      table.rows.push_back(
          {out.spec().outcome[outcome].variable, out.spec().covariates[k], out.estimate.slopes[outcome][k]});
      shown.rows[k].push_back(rounded_text(out.estimate.slopes[outcome][k], 5));
    }
  }
  out.table("covariates", std::move(table));
  Section section{.title = "Covariates", .passages = {{.text = "", .table = std::move(shown)}}, .name = "covariates"};
  section.say(
      "Their part was taken off every outcome before fitting. That is sound only if the treatment does not affect "
      "them.");
  out.add(Topic::estimate, std::move(section));
}

Section time_weights_section(const Presentation& out) {
  const UnitEstimate& unit = out.unit();
  const Vector& weights = unit.fit.time_weights;
  const bool equal = std::ranges::min(weights) == std::ranges::max(weights);
  Section section{.title = equal ? "Intercept" : "Time weights"};
  section.say(fmt::format("The synthetic path is shifted by {}, so that the gap's {}mean over the fit period is zero.",
                          rounded_text(unit.path().intercept, 5), equal ? "" : "weighted "));
  DisplayTable table{.headings = {"Period", "Weight"}};
  for (const Index i : nonzero_positions(weights)) {
    table.rows.push_back({out.design.panel->axis.label(unit.schedule().fit[i]), weight_text(weights[i])});
  }
  table.file = "time_weights.csv";
  if (!equal) section.show(std::move(table));
  return section;
}

// What a method finds beside its weights. Its figures go to the last section that it adds.
void present_details(const MethodDetails& details, Presentation& out) {
  const Index first_figure = out.report.figures.size();
  details.present(out);
  for (Index k = first_figure; k < out.report.figures.size(); ++k)
    out.sections[Topic::estimate].back().figures.push_back(out.report.figures[k].name);
}

}  // namespace

void present_text(Presentation& out) {
  const Design& design = out.design;
  const Spec& spec = out.spec();
  const auto schedules = design.schedules();
  const TimeAxis& axis = design.panel->axis;
  const std::string start = axis.label(schedules.front()->start);
  Document& document = out.report.document;
  document.title =
      fmt::format("{}: {}, {}", treated_name(design), outcome_name(spec),
                  schedules.front()->start != schedules.back()->start
                      ? fmt::format("with starts from {} to {}", start, axis.label(schedules.back()->start))
                      : "treated from " + start);
  if (spec.labels && spec.labels->title) document.title = *spec.labels->title;
  document.subtitle = fmt::format("{}, method {}.", spec.method->title, spec.method->name);
  document.description = spec.description.value_or("");

  out.add(Topic::estimate, donors_section(out));
  if (!out.unit().balance.empty()) out.add(Topic::estimate, predictors_section(out));
  out.add(Topic::estimate, effect_section(out));
  if (!out.estimate.slopes.empty()) present_covariates(out);
  if (out.estimate.details) present_details(*out.estimate.details, out);
  if (design.has_one_treated()) {
    if (out.unit().fit.details) present_details(*out.unit().fit.details, out);
    if (!out.unit().fit.time_weights.empty()) out.add(Topic::estimate, time_weights_section(out));
  } else if (design.has_begun()) {
    out.add(Topic::estimate, event_study_section(out));
    out.add(Topic::estimate, treated_units_section(out));
  }
  if (!out.wants(Extent::figures)) return;
  out.report.typeset.emplace_back("weights", donors_display(out));
  if (!out.unit().balance.empty()) out.report.typeset.emplace_back("balance", predictors_display(out));
}

}  // namespace synthctl
