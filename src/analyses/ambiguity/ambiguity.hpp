#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

/// A range whose ends are attained, with the predictor weights that attain them.
struct AttainedRange : Interval {
  Vector lower_weights{};
  Vector upper_weights{};
};

/// What the main step gives over all predictor weights that are optimal in training. Found, not proven: the true
/// ranges are at least this wide.
struct MainStepRanges {
  std::vector<Interval> donor_weights;  ///< in the fit's order
  std::vector<Interval> gaps;
  AttainedRange average_effect;
  AttainedRange rmspe_ratio;
  Index evaluations = 0;
};

struct Ambiguity {
  Index dimension = 0;
  long rule_of_thumb = 0;                       ///< predictors minus donors in use
  std::vector<Interval> predictor_weights;      ///< exact; on the scale of the fit's weights
  std::vector<std::optional<Interval>> shares;  ///< the same within the lower tier; none for the upper
  std::optional<MainStepRanges> main_step;      ///< under cross-validation
};

inline constexpr const char* kAmbiguityLabel = "Range over equally good predictor weights";

enum class AmbiguityDetail : std::uint8_t { everything, effect_and_ratio };

/// Kloessner, Kaul, Pfeifer and Schieler (2018), by linear programs.
Ambiguity analyse_ambiguity(const Design& design, const UnitEstimate& unit, AmbiguityDetail detail);

bool wants_ambiguity(const Spec& spec);
void highlight_ambiguity(const Ambiguity& ambiguity, const Baseline& baseline);
void present_ambiguity(const Ambiguity& ambiguity, Presentation& out);

}  // namespace synthctl
