// The first paragraph of a report: the effect, any reasons to doubt it, and whether the weights are proved optimal.
#include <algorithm>
#include <cmath>

#include "design/treated_periods.hpp"
#include "fit/effect_size.hpp"
#include "report/estimate/presentation.hpp"

namespace synthctl {
namespace {

// The effect in percent, as a parenthesis for the first sentence. It is empty if there is no such percentage.
std::string relative_size(const Presentation& out) {
  const auto percent = percent_effect(out.design, out.estimate, 0);
  if (!percent) return "";
  const std::string size = rounded_text(std::abs(*percent), 2);
  switch (measure_of(out.design, 0)) {
    case Measure::log: return fmt::format(" (a {} of {}% in the level)", *percent < 0 ? "fall" : "rise", size);
    case Measure::rate: return fmt::format(" (in relative terms, {}% of its value)", size);
    default: return fmt::format(" ({}% of its value)", size);
  }
}

// The sentence for an outcome that looks like a log but has not been declared as one.
std::string log_caveat(const Presentation& out) {
  const double percent = percent_of_log(out.estimate.effects().average_effect);
  return fmt::format("If {} is a natural log, that is a {} of {}%; say so with outcome.is_log.",
                     outcome_phrase(out.spec()), percent < 0 ? "fall" : "rise", rounded_text(std::abs(percent), 2));
}

std::string effect_sentence(const Presentation& out) {
  const Design& design = out.design;
  const Effects effects = out.estimate.effects();
  const std::string when =
      design.is_staggered() ? "After their treatments" : "In " + span_text(design, design.schedule(), true);
  const std::string subject = design.has_one_treated()
                                  ? fmt::format("{} in {}", outcome_phrase(out.spec()), treated_name(design))
                                  : fmt::format("{} in the {}", outcome_phrase(out.spec()), treated_name(design));
  const char* control = design.has_one_treated() ? "its synthetic control" : "their synthetic controls";
  if (std::abs(effects.average_effect) <= effects.noise) {
    return fmt::format("{}, {} averaged the same as in {}", when, subject, control);
  }
  return fmt::format("{}, {} averaged {} {} than in {}{}", when, subject,
                     rounded_text(std::abs(effects.average_effect), 5), effects.average_effect < 0 ? "lower" : "higher",
                     control, relative_size(out));
}

std::string proof_sentence(const Presentation& out, bool in_doubt) {
  const SearchReport search = out.estimate.search();
  if (search.status == SearchStatus::optimal) {
    const std::string qualifier = proof_qualifier(search);
    return in_doubt ? "No other weights of this method fit better" + qualifier +
                          ", but that does not make the comparison credible."
                    : "The weights are proved optimal" + qualifier + ".";
  }
  if (search.status == SearchStatus::fixed) return "";
  const double gap = search.rmspe > 0 ? 1 - search.lower_bound.value_or(0) / search.rmspe : 0;
  return fmt::format("The weights are NOT proved optimal: the best possible fit could be up to {}% better{}.",
                     rounded_text(100 * gap, 2), proof_qualifier(search));
}

}  // namespace

void present_finding(Presentation& out) {
  Names& sentences = out.report.document.finding;
  if (!out.design.has_begun()) {
    sentences.insert(sentences.begin(), "The treatment has not begun, so there is no effect to estimate.");
    return;
  }
  Names doubts;
  for (const Warning& warning : out.report.warnings) {
    if (!warning.doubt.empty() && std::ranges::count(doubts, warning.doubt) == 0) doubts.push_back(warning.doubt);
  }
  const std::string but =
      doubts.empty() ? "" : ", but do not take that for an effect: " + join(doubts, "; ") + " (see the warnings)";
  Names opening{effect_sentence(out) + but + "."};
  if (const auto& headline = out.highlights.headline)
    opening.push_back(fmt::format("The {} interval for the average effect is {}.", level_text(headline->level),
                                  range_text(headline->by_outcome.front())));
  if (has_warning(out.report.warnings, WarningCode::treated_periods_dropped))
    opening.push_back(
        fmt::format("The effect leaves out {} (see the warnings).", out.design.treated_periods->left_out_text()));
  if (const Vector& plain = out.highlights.effects_without_covariates; !plain.empty())
    opening.push_back(fmt::format("Without the covariates, the effect is {}.", rounded_text(plain.front(), 5)));
  // An expression that is a plain log has been recognised already, so any other is something else, such as 100 *
  // log(y).
  const bool is_derived = find_name(out.spec().derive.names(), out.spec().outcome.front().variable).has_value();
  if (measure_of(out.design, 0) == Measure::perhaps_log && !is_derived) opening.push_back(log_caveat(out));
  const auto is_slight_use = [](const Warning& each) {
    return each.code == WarningCode::uses_treated_periods && each.doubt.empty();
  };
  if (std::ranges::any_of(out.report.warnings, is_slight_use))
    opening.emplace_back("The fit uses a treated period (see the warnings).");
  sentences.insert(sentences.begin(), opening.begin(), opening.end());
  sentences.insert(sentences.end(), out.caveats.begin(), out.caveats.end());
  if (const std::string proof = proof_sentence(out, !doubts.empty()); !proof.empty()) sentences.push_back(proof);
}

}  // namespace synthctl
