#pragma once

#include "batch/comparison.hpp"

/// How much the effect varies over a batch's specs, and which choice moves it.
namespace synthctl {

/// How far one choice moves the effect when all other choices are held fixed.
struct ChoiceEffect {
  std::optional<std::string> key;  ///< of the grid; none stands for the choice among the spec files
  Index sets = 0;                  ///< the sets of two or more studies that differ in this choice alone
  double mean_range = 0;           ///< of the greatest less the least effect within a set
  double largest_range = 0;
};

/// The effects of specs that treat the same units, and whose outcomes are in the same units of measure.
struct EffectSpread {
  std::string outcome;
  std::string treated{};
  std::string treated_key{};  ///< tells apart two sets of as many treated units
  Index measure = 0;          ///< spreads with the same number are in the same units of measure
  Indices rows{};             ///< positions in the comparison
  /// The same rows by study. The specs of one study differ only in keys that cannot change the estimate.
  std::vector<Indices> studies{};
  Interval range{};
  double median = 0;                    ///< over the studies
  std::vector<ChoiceEffect> choices{};  ///< those that can be compared, the one that moves the effect most first

  /// Whether two amounts of effect differ by no more than rounding error.
  [[nodiscard]] bool are_alike(double first, double second) const;
  [[nodiscard]] bool treats_same_units(const EffectSpread& other) const {
    return treated == other.treated && treated_key == other.treated_key;
  }
};

/// One spread for each kind of outcome and each set of treated units, the one with most studies first. A spec that
/// failed, or whose treatment has not begun, is in none.
std::vector<EffectSpread> effect_spreads(const Comparison& rows);
/// The field `spread` of comparison.json.
Json spreads_json(const std::vector<EffectSpread>& spreads, const Comparison& rows);

/// The opening of a batch's summary and report.
Names comparison_opening(const std::vector<EffectSpread>& spreads, const Comparison& rows);
/// The terminal gets only those tables that say more than the opening, and the report gets all.
enum class SpreadTables : std::uint8_t { beyond_opening, all };
/// The tables behind that opening.
std::vector<Section> spread_sections(const std::vector<EffectSpread>& spreads, SpreadTables wanted);

}  // namespace synthctl
