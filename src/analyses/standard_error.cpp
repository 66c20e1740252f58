// The spread of the average effect when donors are treated in place of the treated units, on the other donors
// (Arkhangelsky et al. 2021, algorithm 4).
#include <algorithm>
#include <cmath>

#include "analyses/refit.hpp"
#include "base/random.hpp"

namespace synthctl {
namespace {

struct StandardError {
  double value;
  Interval interval;  ///< 95%, from the normal distribution
  Index placebos;
};

constexpr Index kPlaceboDraws = 200;
constexpr Index kMostListed = 1000;  // donors treated in turn; beyond this they are drawn
constexpr double kNormalQuantile = 1.959963984540054;

StandardError placebo_standard_error(const Baseline& baseline) {
  const Design& design = baseline.design;
  if (design.donors.size() <= design.treated.size()) throw NotApplicable("it needs more donors than treated units");
  if (!design.has_one_treated() && 2 * design.treated.size() > design.donors.size()) {
    warn(baseline.warnings, "many_treated",
         "standard_error: each draw keeps only {} of the {}, so the standard error is likely too large.",
         design.donors.size() - design.treated.size(), counted(design.donors.size(), "donor"));
  }
  const Indices seats = treated_by_value(baseline.estimate);
  const Indices& donors = baseline.estimate.units[seats.front()].donors;
  const bool listed = design.has_one_treated() && donors.size() <= kMostListed;
  const Vector effects =
      parallel_map(baseline.workers, "standard error", listed ? donors.size() : kPlaceboDraws, [&](Index draw) {
        Indices chosen = listed ? Indices{donors[draw]} : donors;
        Random(1, draw).shuffle(chosen);
        Design placebo = design;
        for (Index k = 0; k < seats.size(); ++k) {
          placebo.treated[seats[k]].unit = chosen[k];
          std::erase(placebo.donors, chosen[k]);
        }
        return estimate(placebo).effects().average_effect;
      });
  const auto count = static_cast<double>(effects.size());
  const double error = std::sqrt(sample_variance(effects) * (count - 1) / count);
  const double effect = baseline.estimate.effects().average_effect;
  return {error, {effect - kNormalQuantile * error, effect + kNormalQuantile * error}, effects.size()};
}

void present_standard_error(const StandardError& error, Presentation& out) {
  out.field(
      "standard_error",
      {{"value", error.value}, {"interval", to_json(error.interval)}, {"level", 0.95}, {"placebos", error.placebos}});
  out.state(fmt::format("The effect's standard error is {} (95% interval {}).", rounded_text(error.value),
                        range_text(error.interval)));
}

}  // namespace

extern const AnalysisInfo kStandardError{.name = "standard_error",
                                         .meaning = "A standard error of the average effect.",
                                         .run = run_with<placebo_standard_error, present_standard_error>,
                                         .is_implied = [](const Spec& spec) { return spec.method->is_difference; },
                                         .of_estimate = true,
                                         .is_key = false};

}  // namespace synthctl
