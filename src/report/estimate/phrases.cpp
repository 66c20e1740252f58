#include "report/estimate/phrases.hpp"

#include <cmath>

namespace synthctl {

std::string treated_name(const Design& design) {
  return design.has_one_treated() ? design.unit_name(design.treated.front().unit)
                                  : counted(design.treated.size(), "treated unit");
}

std::string outcome_name(const Spec& spec, Index outcome) {
  if (outcome == 0 && spec.labels && spec.labels->outcome) return *spec.labels->outcome;
  const OutcomeSpec& own = spec.outcome[outcome];
  if (!own.transform) return own.variable;
  return own.transform == OutcomeTransform::log ? "log " + own.variable : own.variable + " (index)";
}

std::string outcome_phrase(const Spec& spec, Index outcome) {
  std::string name = outcome_name(spec, outcome);
  const bool is_label = !name.starts_with(spec.outcome[outcome].variable);
  if (is_label && name.size() > 1 && is_letter(name[0]) && name[1] >= 'a' && name[1] <= 'z') {
    name[0] = fold(name.substr(0, 1))[0];
  }
  return name;
}

std::string span_text(const Design& design, const Schedule& schedule, bool after) {
  if (after && !schedule.has_begun()) return "not begun";
  const Index first = schedule.periods[after ? schedule.pre_periods() : 0];
  const Index last = after ? schedule.periods.back() : schedule.periods[schedule.pre_periods() - 1];
  const TimeAxis& axis = design.panel->axis;
  return first == last ? axis.label(first) : axis.label(first) + " to " + axis.label(last);
}

std::string ratio_text(const Effects& effects) {
  const auto ratio = effects.ratio();
  if (!ratio) return "none";
  return *ratio < 1e6 ? fmt::format("{:.3f}", *ratio) : rounded_text(*ratio);
}

const char* proof_qualifier(const SearchReport& search) {
  return search.predictors_moved > 0 ? " for predictors made exactly collinear" : "";
}

const char* status_name(SearchStatus status) {
  switch (status) {
    case SearchStatus::optimal: return "optimal";
    case SearchStatus::limit: return "limit";
    case SearchStatus::heuristic: return "heuristic";
    default: return "fixed";
  }
}

}  // namespace synthctl
