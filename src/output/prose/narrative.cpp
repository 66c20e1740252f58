#include "output/prose/narrative.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "estimators/averages.hpp"
#include "output/prose/phrases.hpp"

namespace synthctl {
namespace {

std::string weight_in_words(const PredictorSummary& predictor) {
  if (!predictor.balance.position) return "dropped";
  if (predictor.upper_tier) return "matched exactly";
  return percent_text(predictor.share.value_or(predictor.weight.value_or(0)));
}

Section donors_section(const Result& result, Length length) {
  const auto weights = mean_donor_weights(result.estimate);
  const auto in_use = std::ranges::count_if(weights, [](const WeightedDonor& donor) { return donor.weight != 0; });
  Section section{fmt::format("Donors in use ({} of {}){}", in_use, weights.size(),
                              result.design.has_one_treated() ? "" : ", mean over the treated units")};
  DisplayTable table = donors_display(result);
  shorten_table(table, length, "weights.csv");
  section.show(std::move(table));
  return section;
}

Section predictors_section(const Result& result) {
  const auto predictors = mean_predictors(result.estimate);
  Section section{result.design.has_one_treated() ? "Predictors" : "Predictors, mean over the treated units"};
  section.show(predictors_display(result));
  const bool trained = result.spec().info().cross_validates();
  if (std::ranges::any_of(predictors, &PredictorSummary::upper_tier)) {
    section.say(
        fmt::format("Predictors matched exactly{} outweigh all others; the percentages are shares among the rest.",
                    trained ? " in training" : ""));
  } else if (std::ranges::all_of(predictors, &PredictorSummary::matched)) {
    section.say(fmt::format("All predictors are matched exactly{}.", trained ? " in training" : ""));
  }
  return section;
}

std::string search_sentence(const Result& result) {
  const SearchReport search = result.estimate.search();
  const char* period = result.spec().info().cross_validates() ? "validation" : "fit";
  const std::string where =
      is_staggered(result.design)
          ? fmt::format("the {} periods", period)
          : fmt::format("the {} period ({})", period, result.design.panel->axis.describe(result.design.schedule().fit));
  const std::string criterion = fmt::format(
      "{} over {} is {}", result.design.outcomes.size() > 1 ? "The outcomes' scaled RMSPE" : "The RMSPE", where,
      rounded_text(result.estimate.effects().fits_perfectly() && search.rmspe <= result.estimate.effects().noise
                       ? 0
                       : search.rmspe,
                   7));
  const std::string bound = rounded_text(search.lower_bound.value_or(0), 7);
  switch (search.status) {
    case SearchStatus::optimal:
      return fmt::format("{}: proved optimal{}.", criterion,
                         search.nodes > 0 ? " in " + counted(search.nodes, "node") : "");
    case SearchStatus::limit:
      return fmt::format("{}: not proved, as the search stopped at its limit after {}. The optimum is at least {}.",
                         criterion, counted(search.nodes, "node"), bound);
    case SearchStatus::heuristic:
      return fmt::format("{}: not proved, as the search was numerical. The optimum is at least {}.", criterion, bound);
    default: return criterion + "; there was no search for predictor weights.";
  }
}

Section effect_section(const Result& result) {
  const Design& design = result.design;
  const auto span = [&](bool after) {
    return is_staggered(design) ? "" : ", " + span_text(design, design.schedule(), after);
  };
  DisplayTable table{
      {""},
      {{"RMSPE before" + span(false)}, {"RMSPE after" + span(true)}, {"Ratio, after to before"}, {"Average effect"}}};
  for (Index k = 0; k < design.outcomes.size(); ++k) {
    const Effects effects = result.estimate.effects(k);
    table.headings.push_back(design.outcomes.size() > 1 ? outcome_name(result.spec(), k) : "");
    table.rows[0].push_back(rounded_text(effects.fits_perfectly() ? 0 : effects.pre_rmspe, 5));
    table.rows[1].push_back(rounded_text(effects.post_rmspe <= effects.noise ? 0 : effects.post_rmspe, 5));
    table.rows[2].push_back(ratio_text(effects));
    table.rows[3].push_back(
        rounded_text(std::abs(effects.average_effect) <= effects.noise ? 0 : effects.average_effect, 5));
  }
  Section section{"Fit and effect"};
  section.show(std::move(table));
  section.say(search_sentence(result));
  return section;
}

Section treated_units_section(const Result& result, Length length) {
  DisplayTable table{{"Unit", "Start", "RMSPE before", "Average effect"}};
  Vector errors;
  Vector effects;
  for (const UnitEstimate& unit : result.estimate.units) {
    errors.push_back(unit.path().effects.fits_perfectly() ? 0 : unit.path().effects.pre_rmspe);
    effects.push_back(unit.path().effects.average_effect);
  }
  const Names error_texts = aligned_texts(errors, 4);
  const Names effect_texts = aligned_texts(effects, 4);
  for (const UnitEstimate& unit : result.estimate.units) {
    const Index k = table.rows.size();
    table.rows.push_back({result.design.unit_name(unit.treated.unit),
                          result.design.panel->axis.label(unit.schedule().start), error_texts[k], effect_texts[k]});
  }
  shorten_table(table, length, "treated_units.csv");
  return {"Treated units", {{"", table}}};
}

Section event_study_section(const Result& result, Length length) {
  auto points = mean_path(result.estimate, Clock::event);
  std::erase_if(points, [](const MeanPoint& point) { return point.time < 0; });
  Vector effects;
  for (const MeanPoint& point : points) effects.push_back(point.gap());
  const Names texts = aligned_texts(effects);
  DisplayTable table{{"Periods since start", "Effect", "Units"}, {}, {}};
  if (result.group_placebo) table.headings.emplace_back("p");
  for (const MeanPoint& point : points) {
    table.rows.push_back({std::to_string(point.time), texts[table.rows.size()], std::to_string(point.units)});
    if (result.group_placebo) {
      table.rows.back().push_back(p_text(result.group_placebo->by_event_time.at(point.time).p_value));
    }
  }
  shorten_table(table, length, "event_study.csv");
  return {"Event study", {{"", table}}};
}

}  // namespace

DisplayTable donors_display(const Result& result) {
  const auto weights = mean_donor_weights(result.estimate);
  const auto& validation = result.unit().fit.cross_validation;
  const bool trained = validation && result.design.has_one_treated();
  const auto training = trained ? by_unit(result.unit(), validation->training_weights) : weights;
  Indices order = first_indices(weights.size());
  std::erase_if(order, [&](Index j) { return weights[j].weight == 0 && training[j].weight == 0; });
  std::ranges::stable_sort(order, std::greater{},
                           [&](Index j) { return std::round(1e9 * std::abs(weights[j].weight)); });
  DisplayTable table{{"Donor", "Weight"}};
  if (trained) table.headings.emplace_back("In training");
  for (const Index j : order) {
    table.rows.push_back({result.design.unit_name(weights[j].unit), weight_text(weights[j].weight)});
    if (trained) table.rows.back().push_back(weight_text(training[j].weight));
  }
  return table;
}

DisplayTable predictors_display(const Result& result) {
  const auto predictors = mean_predictors(result.estimate);
  const bool weighted = result.unit().fit.predictor_weights.has_value();
  DisplayTable table{{"Predictor", "Treated", "Synthetic", "Donor mean"}};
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

Document narrate(const Result& result, Length length) {
  const Design& design = result.design;
  const Spec& spec = result.spec();
  const auto schedules = design.schedules();
  const TimeAxis& axis = design.panel->axis;
  const std::string start = axis.label(schedules.front()->start);
  Document document;
  document.title = fmt::format(
      "{}: {}, {}", treated_name(design), outcome_name(spec),
      is_staggered(design) ? fmt::format("with starts from {} to {}", start, axis.label(schedules.back()->start))
                           : "treated from " + start);
  if (spec.labels && spec.labels->title) document.title = *spec.labels->title;
  document.subtitle = fmt::format("{}, method {}.", spec.info().title, spec.info().name);
  if (spec.description && length == Length::full) document.subtitle += " " + *spec.description;
  document.finding = state_finding(result);

  std::vector<Section>& sections = document.sections;
  sections.push_back(donors_section(result, length));
  if (!result.unit().balance.empty()) sections.push_back(predictors_section(result));
  sections.push_back(effect_section(result));
  if (design.has_one_treated()) {
    add_method_sections(result, length, sections);
  } else {
    sections.push_back(event_study_section(result, length));
    sections.push_back(treated_units_section(result, length));
  }
  add_inference_sections(result, length, sections);
  add_robustness_sections(result, length, sections);
  return document;
}

}  // namespace synthctl
