#include <algorithm>
#include <cmath>

#include "estimators/averages.hpp"
#include "output/prose/narrative.hpp"
#include "output/prose/phrases.hpp"

namespace synthctl {
namespace {

// The effect over the synthetic outcome, where a percentage means something: it is positive throughout, and no log.
std::string relative_size(const Result& result) {
  const std::string name = fold(result.spec().outcome.front().variable);
  if (name.starts_with("ln") || name.starts_with("l_") || name.find("log") != std::string::npos) return "";
  double total = 0;
  double weight = 0;
  for (const UnitEstimate& unit : result.estimate.units) {
    const Values after = Values(unit.path().synthetic).subspan(unit.schedule().pre_periods());
    if (std::ranges::min(after) <= 0) return "";
    total += unit.treated.weight * sum(after);
    weight += unit.treated.weight * static_cast<double>(after.size());
  }
  const double percent = 100 * std::abs(result.estimate.effects().average_effect) * weight / total;
  return fmt::format(" ({}% of its value)", rounded_text(percent, 2));
}

std::string effect_sentence(const Result& result) {
  const Design& design = result.design;
  const Effects effects = result.estimate.effects();
  const std::string when =
      is_staggered(design) ? "After their treatments" : "In " + span_text(design, design.schedule(), true);
  const std::string subject = design.has_one_treated()
                                  ? fmt::format("{} in {}", outcome_phrase(result.spec()), treated_name(design))
                                  : fmt::format("{} in the {}", outcome_phrase(result.spec()), treated_name(design));
  const char* control = design.has_one_treated() ? "its synthetic control" : "their synthetic controls";
  if (std::abs(effects.average_effect) <= effects.noise) {
    return fmt::format("{}, {} averaged the same as in {}.", when, subject, control);
  }
  return fmt::format("{}, {} averaged {} {} than in {}{}.", when, subject,
                     rounded_text(std::abs(effects.average_effect), 5), effects.average_effect < 0 ? "lower" : "higher",
                     control, relative_size(result));
}

std::string proof_sentence(const Result& result) {
  const SearchReport search = result.estimate.search();
  if (search.status == SearchStatus::optimal) return "The weights are proved optimal.";
  if (search.status == SearchStatus::fixed) return "";
  const double gap = search.rmspe > 0 ? 1 - search.lower_bound.value_or(0) / search.rmspe : 0;
  return fmt::format("The weights are NOT proved optimal: the best possible fit could be up to {}% better.",
                     rounded_text(100 * gap, 2));
}

}  // namespace

Names state_finding(const Result& result) {
  Names sentences{effect_sentence(result)};
  if (const auto& error = result.standard_error) {
    sentences.push_back(fmt::format("The effect's standard error is {} (95% interval {}).", rounded_text(error->value),
                                    range_text(error->interval)));
  }
  if (const auto& placebo = result.placebo) {
    sentences.push_back(fmt::format("In the placebo test it ranks {} of {} (p = {}).", placebo->ranks[0],
                                    placebo->placebos + 1, p_text(placebo->p_value())));
  }
  if (result.group_placebo) {
    sentences.push_back(fmt::format("The placebo test gives p = {}.", p_text(result.group_placebo->p_value())));
  }
  if (result.conformal) {
    sentences.push_back(fmt::format("The conformal test gives p = {}.", p_text(result.conformal->p_value())));
  }
  if (result.ambiguity && result.ambiguity->main_step) {
    sentences.push_back(
        result.ambiguity->dimension == 0
            ? "Only one set of predictor weights is optimal in training, so their choice cannot move the effect."
            : fmt::format(
                  "The choice among equally good predictor weights can move the average effect at least from {}.",
                  range_text(result.ambiguity->main_step->average_effect, 5)));
  }
  if (const std::string proof = proof_sentence(result); !proof.empty()) sentences.push_back(proof);
  return sentences;
}

}  // namespace synthctl
