#pragma once

#include "analyses/refit.hpp"

/// The analysis `ambiguity`. Many predictor weights v give the same optimal donor weights, and they form a cone. This
/// analysis measures the cone and, under cross-validation, how far the choice of v moves the estimate.
namespace synthctl {

/// A range whose ends are attained, with the predictor weights that attain them.
struct AttainedRange : Interval {
  Vector lower_weights{};
  Vector upper_weights{};
};

/// What the main step gives over all predictor weights that are optimal in training. The ranges come from a search
/// without a proof, so the true ranges may be wider.
struct MainStepRanges {
  std::vector<Interval> donor_weights;  ///< in the fit's order of donors
  std::vector<Interval> gaps;
  AttainedRange average_effect;
  AttainedRange rmspe_ratio;
  Index evaluations = 0;
};

/// The size of the cone of equally good predictor weights, and what it means for the estimate.
struct Ambiguity {
  Index dimension = 0;                      ///< of the cone's lower tier, with the weights scaled to sum 1
  long rule_of_thumb = 0;                   ///< predictors minus donors in use
  std::vector<Interval> predictor_weights;  ///< the exact range of each weight, on the fit's scale
  /// The range of each predictor's share of the lower tier. A predictor of the upper tier has none.
  std::vector<std::optional<Interval>> shares;
  std::optional<MainStepRanges> main_step;  ///< under cross-validation
};

inline constexpr const char* kAmbiguityLabel = "Range over equally good predictor weights";

/// Which ranges of the main step get a local search. A placebo needs only those of its effect and its RMSPE ratio.
enum class AmbiguityDetail : std::uint8_t { everything, effect_and_ratio };

/// Maps the cone by linear programs (Kloessner, Kaul, Pfeifer and Schieler 2018). Throws NotApplicable if the fit has
/// no cone, or if the cone is too thin to map.
Ambiguity analyse_ambiguity(const Design& design, const UnitEstimate& unit, AmbiguityDetail detail);

bool wants_ambiguity(const Spec& spec);
/// Adds the ranges of the gaps and of the donor weights to the estimate's own figures.
void highlight_ambiguity(const Ambiguity& ambiguity, const Baseline& baseline);
void present_ambiguity(const Ambiguity& ambiguity, Presentation& out);

}  // namespace synthctl
