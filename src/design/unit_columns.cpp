#include "design/unit_columns.hpp"

#include <algorithm>
#include <cmath>

#include "panel/advice.hpp"
#include "panel/coming_periods.hpp"
#include "panel/number.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

constexpr double kMostArms = 20;

// The advice for a treatment column with another value than 0 and 1. Small whole numbers name the arms of a trial.
std::string advice_on_flag(const Spec& spec, double flag) {
  std::string rule = "The treatment column must be 0 before a unit's treatment and 1 from then on.";
  if (std::isnan(flag)) {
    return fmt::format(R"({} "fill": {{{}: "linear"}} fills a hole between equal values. If it hides a start, give )"
                       R"("start_column" instead.)",
                       rule, json_string(*spec.treatment_column));
  }
  if (!(flag > 1 && flag <= kMostArms && flag == std::floor(flag))) return rule;
  const std::string& column = *spec.treatment_column;
  const bool is_in_file = spec.inputs_of(column) == Names{column};
  return fmt::format(
      R"({} If its values are kinds of treatment, set "derive": {{"treated_now": {}}}, "treatment_column": )"
      R"("treated_now", and for the effect of each kind "groups": {}.)",
      rule, json_string(fmt::format("`{}` > 0", column)),
      is_in_file ? json_string(column) : "the column that names it");
}

// The unit's treatment by `treatment_column`, which starts in the first period with a 1. A cell of that column may be
// empty only if the outcome is missing too, or if its whole row is absent and cannot hide the start.
std::optional<Assignment::Treatment> flagged_treatment(const Spec& spec, const Panel& panel, Index unit,
                                                       const Indices& periods, FaultList& faults) {
  const Index column = find_name(panel.variables, *spec.treatment_column).value();
  const Index outcome = find_name(panel.variables, spec.outcome.front().variable).value();
  const std::string name = in_quotes(*spec.treatment_column);
  const auto may_be_empty = [&](Index period, bool has_started) {
    if (std::isnan(panel.value(unit, period, outcome))) return true;
    if (panel.line(unit, period) != 0) return false;
    if (std::ranges::binary_search(panel.absent_periods, period)) return true;
    while (period < periods.back() && std::isnan(panel.value(unit, period, column))) ++period;
    return has_started || panel.value(unit, period, column) != 1;
  };
  std::optional<Index> start;
  for (const Index period : periods) {
    const double flag = panel.value(unit, period, column);
    if (std::isinf(flag)) {
      panel.report_unusable({unit, period, column}, faults);
    } else if (flag == 1) {
      start = start.value_or(period);
    } else if (flag == 0 && start && spec.treatment_ends == TreatmentEnds::stop) {
      return Assignment::Treatment{.unit = unit, .start = *start, .end = period};
    } else if (flag == 0 && start && spec.treatment_ends != TreatmentEnds::skip) {
      faults.add(fmt::format("{}: the treatment switches off; it began in {}.", panel.place(unit, period),
                             panel.axis.label(*start)),
                 R"(Set "treatment_ends": "stop" to analyse it up to there, or "treatment_ends": "skip" to pass )"
                 R"(over the periods in which it is off; or leave the unit out with "donors": {"exclude": [...]}.)");
      break;
    } else if (flag != 0 && !(std::isnan(flag) && may_be_empty(period, start.has_value()))) {
      faults.add(fmt::format("{}: {} is {}.", panel.place(unit, period), name,
                             std::isnan(flag) ? "missing" : exact_text(flag)),
                 advice_on_flag(spec, flag));
    }
  }
  if (!start) return std::nullopt;
  Assignment::Treatment treatment{.unit = unit, .start = *start};
  if (spec.treatment_ends == TreatmentEnds::skip)
    treatment.paused = intersection(periods_switched_off(spec, panel, unit, *start), periods);
  return treatment;
}

// The unit's cell in `start_column`, or nothing if that cell says that the unit is never treated.
std::optional<TimeText> start_text(const Spec& spec, const Panel& panel, Index unit, FaultList& faults) {
  const std::string text = constant_text(panel, unit, *spec.start_column, "start_column", faults);
  const ColumnStyle& style = panel.attribute_styles.at(*spec.start_column);
  const auto number = parse_number(text, style.decimal);
  if (is_missing_marker(text) || fold(text) == "never" || fold(text) == "nat" || number == 0 || number == kInfinity)
    return std::nullopt;
  return TimeText{number && style.decimal != '.' ? exact_text(*number) : text};
}

// The unit's treatment by `start_column`. A unit that starts after the analysed periods counts as untreated.
std::optional<Assignment::Treatment> given_start(const Spec& spec, const Panel& panel, Index unit,
                                                 const Indices& periods, FaultList& faults) {
  const auto text = start_text(spec, panel, unit, faults);
  if (!text) return std::nullopt;
  try {
    if (is_after_data(*text, panel.axis, "start_column")) return std::nullopt;
    const bool is_set_aside = spec.min_pre_periods && is_before_data(*text, panel.axis, "start_column");
    const Index start = is_set_aside ? 0 : find_start(*text, panel.axis, "start_column");
    return start <= periods.back() ? std::optional(Assignment::Treatment{.unit = unit, .start = start}) : std::nullopt;
  } catch (const InputError& error) {
    faults.add(fmt::format("{}: {}", in_quotes(panel.units[unit]), error.what()),
               R"(A unit that is never treated has an empty cell, 0 or Inf. Leave out those that were always )"
               R"(treated with "min_pre_periods": 2, or by name with "donors": {"exclude": [...]}.)");
    return std::nullopt;
  }
}

// Refuses a treatment column that marks the group of treated units in all periods, and shows how to add their start.
void refuse_group_flag(const std::string& column, const Panel& panel, const std::vector<Assignment::Treatment>& treated,
                       const Indices& periods) {
  const Index flag = find_name(panel.variables, column).value();
  const auto is_ever_untreated = [&](const Assignment::Treatment& each) {
    return std::ranges::any_of(periods, [&](Index period) { return panel.value(each.unit, period, flag) == 0; });
  };
  if (periods.size() < panel.axis.size() - panel.coming_periods || std::ranges::any_of(treated, is_ever_untreated))
    return;
  const auto after = std::ranges::find_if(panel.available, [&](const std::string& name) {
    const Names words = words_in(name);
    return !find_name({name}, column) && std::ranges::any_of(words, [](const std::string& word) {
      return word == "after" || (word.starts_with("post") && (word.size() == 4 || is_digit(word[4])));
    });
  });
  Names units;
  for (const Assignment::Treatment& each : treated) units.push_back(panel.units[each.unit]);
  const std::string advice =
      after == panel.available.end()
          ? fmt::format(R"(In place of "treatment_column", give "treated": {} and their "treatment_start".)",
                        json_list(units))
          : fmt::format(R"(Multiply it by the flag of the treated periods: "derive": {{"treated_now": {}}}, )"
                        R"("treatment_column": "treated_now".)",
                        json_string(fmt::format("`{}` * `{}`", column, *after)));
  fail("{}: {} never changes within a unit, so it says who is treated, but not from when. {}", panel.source,
       in_quotes(column), advice);
}

// The periods in which a start is looked for: those of `period`, or all if `period` is relative to the start.
Indices searched_periods(const Spec& spec, const Panel& panel) {
  Warnings repeated_later;
  const PeriodSpec window = spec.period && !spec.period->relative ? *spec.period : PeriodSpec{};
  return find_periods(window, panel.axis, 0, "period", repeated_later);
}

}  // namespace

std::string constant_text(const Panel& panel, Index unit, const std::string& column, const char* key,
                          FaultList& faults) {
  const Names& texts = panel.attributes.at(column)[unit];
  if (texts.size() > 1) {
    faults.add(fmt::format("{}: {} is both {} and {}.", in_quotes(panel.units[unit]), in_quotes(column),
                           in_quotes(texts[0]), in_quotes(texts[1])),
               fmt::format("\"{}\" needs a column that is constant within each unit.", key));
  }
  return texts.size() == 1 ? texts[0] : "";
}

Indices periods_switched_off(const Spec& spec, const Panel& panel, Index unit, Index start) {
  Indices off;
  if (!spec.treatment_column) return off;
  const Index column = find_name(panel.variables, *spec.treatment_column).value();
  bool is_off = false;
  for (Index period = start; period < panel.axis.size(); ++period) {
    const double flag = panel.value(unit, period, column);
    if (flag == 0 || flag == 1) is_off = flag == 0;
    if (is_off) off.push_back(period);
  }
  return off;
}

void warn_of_hidden_starts(const Spec& spec, const Panel& panel, const std::vector<Assignment::Treatment>& treated,
                           Warnings& warnings) {
  if (!spec.treatment_column) return;
  const Index column = find_name(panel.variables, *spec.treatment_column).value();
  Names hidden;
  for (const Assignment::Treatment& each : treated) {
    Index earliest = each.start;
    while (earliest > 0 && std::isnan(panel.value(each.unit, earliest - 1, column))) --earliest;
    if (earliest == 0 || earliest == each.start) continue;
    hidden.push_back(fmt::format("{} ({}, or as early as {})", printable(panel.units[each.unit]),
                                 panel.axis.label(each.start), panel.axis.label(earliest)));
  }
  if (hidden.empty()) return;
  warn(warnings, WarningCode::start_uncertain,
       R"({} is missing just before its first 1, so the data do not say when the treatment starts for {}. )"
       R"(The first 1 was taken, and event times count from it. To give the true starts, use "start_column".)",
       in_quotes(*spec.treatment_column), listing(hidden, 20));
}

std::vector<Assignment::Treatment> later_treatments(const Spec& spec, const Panel& panel, const Indices& donors) {
  std::vector<Assignment::Treatment> later;
  if (!spec.has_treatment_in_data()) return later;
  const Index first = searched_periods(spec, panel).back() + 1;
  const auto flags = spec.treatment_column ? find_name(panel.variables, *spec.treatment_column) : std::nullopt;
  for (const Index unit : donors) {
    Index start = first;
    if (flags) {
      while (start < panel.axis.size() && panel.value(unit, start, *flags) != 1) ++start;
    } else {
      FaultList reported_already;
      const auto text = start_text(spec, panel, unit, reported_already);
      if (!text) continue;
      start = panel.axis.find(text->text, "\"start_column\"").first;
    }
    if (start < panel.axis.size()) later.push_back({.unit = unit, .start = start});
  }
  return later;
}

void drop_anticipating_donors(const Spec& spec, const Panel& panel, Assignment& units, Warnings& warnings) {
  if (!spec.has_treatment_in_data() || spec.anticipation.value_or(0) == 0) return;
  const Index searched = searched_periods(spec, panel).back();
  const Index last_start = units.latest_start();
  Warnings repeated_later;
  const Indices analysed =
      find_periods(spec.period.value_or(PeriodSpec{}), panel.axis, last_start, "period", repeated_later);
  const Index last = analysed.empty() ? searched : analysed.back();
  const Index too_soon = std::min(last, spec.horizon ? last_start + *spec.horizon : last) + *spec.anticipation;
  TimeAxis longer = panel.axis;
  std::ranges::copy(coming_periods(panel.axis, *spec.anticipation + 1), std::back_inserter(longer.times));
  const auto anticipates = [&](Index unit) {
    if (spec.start_column) {
      FaultList reported_already;
      const auto text = start_text(spec, panel, unit, reported_already);
      if (!text) return false;
      const TimeAxis::Span span = longer.find(text->text, "\"start_column\"");
      // A start that is no period of the axis lies inside the period before `span.first`.
      return span.first < longer.size() && span.first <= too_soon + (span.empty() ? 1 : 0);
    }
    const Index column = find_name(panel.variables, *spec.treatment_column).value();
    for (Index t = searched + 1; t <= too_soon && t < panel.axis.size(); ++t) {
      if (panel.value(unit, t, column) == 1) return true;
    }
    return false;
  };
  Names dropped;
  std::erase_if(units.donors, [&](Index unit) {
    if (!anticipates(unit)) return false;
    dropped.push_back(printable(panel.units[unit]));
    return true;
  });
  if (dropped.empty()) return;
  warn(warnings, WarningCode::donor_dropped,
       "{} cannot be a donor: the start comes after the analysed periods, but its anticipation lies within them.",
       listing(dropped));
}

std::vector<Assignment::Treatment> treated_by_column(const Spec& spec, const Panel& panel,
                                                     const std::set<Index>& excluded) {
  const Indices analysed = searched_periods(spec, panel);
  Indices periods = first_indices(analysed.back() + 1);  // a treatment may start in a period that a list leaves out
  std::erase_if(periods, [&](Index period) { return period < analysed.front(); });
  const auto treatment_of = spec.start_column ? given_start : flagged_treatment;
  std::vector<Assignment::Treatment> treated;
  FaultList faults;
  for (Index unit = 0; unit < panel.units.size(); ++unit) {
    if (excluded.contains(unit)) continue;
    if (const auto own = treatment_of(spec, panel, unit, periods, faults)) treated.push_back(*own);
  }
  faults.raise(panel.source);
  if (treated.empty()) {
    fail("no unit is treated: {} {} the analysed periods.",
         in_quotes(spec.start_column ? *spec.start_column : *spec.treatment_column),
         spec.start_column ? "has no start within" : "is never 1 in");
  }
  if (spec.treatment_column) refuse_group_flag(*spec.treatment_column, panel, treated, periods);
  return treated;
}

}  // namespace synthctl
