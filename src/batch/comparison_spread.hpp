#pragma once

#include "batch/comparison.hpp"

/// How much the effect varies over a batch's specs, and which choice moves it.
namespace synthctl {

/// How far one choice moves the effect when all other choices are held fixed.
struct ChoiceEffect {
  std::optional<std::string> key;  ///< of the grid; none stands for the choice among the spec files
  Index sets = 0;                  ///< the sets of two or more specs that differ in this choice alone
  double mean_range = 0;           ///< of the greatest less the least effect within a set
  double largest_range = 0;
};

/// The effects of specs whose outcomes are in the same units of measure.
struct EffectSpread {
  std::string outcome;
  Indices rows{};  ///< positions in the comparison
  Interval range{};
  double median = 0;
  std::vector<ChoiceEffect> choices{};  ///< those that can be compared, the one that moves the effect most first

  /// Whether two amounts of effect differ by no more than rounding error.
  [[nodiscard]] bool are_alike(double first, double second) const;
};

/// One spread for each kind of outcome, the one with most specs first. A spec that failed, or whose treatment has not
/// begun, is in none.
std::vector<EffectSpread> effect_spreads(const Comparison& rows);
/// The field `spread` of comparison.json.
Json spreads_json(const std::vector<EffectSpread>& spreads, const Comparison& rows);

/// The opening of a batch's summary and report.
Names comparison_opening(const std::vector<EffectSpread>& spreads, const Comparison& rows);
/// The tables behind that opening. There are none if the opening says all that they would.
std::vector<Section> spread_sections(const std::vector<EffectSpread>& spreads);

}  // namespace synthctl
