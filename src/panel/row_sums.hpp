// Combines several values into one cell, for the spec's keys `combine_rows` and `frequency`.
#pragma once

#include <tuple>

#include "panel/panel.hpp"

namespace synthctl {

/// A sum that is kept in two doubles. It is exact, and so the same in any order of the terms, unless the terms span
/// sixteen powers of ten.
class LongSum {
 public:
  void add(double term) {
    const auto [sum, error] = two_sum(high_, term);
    std::tie(high_, low_) = two_sum(sum, low_ + error);
  }
  [[nodiscard]] double value() const { return high_; }

 private:
  // Knuth's TwoSum: returns a + b as rounded, and the exact error of that rounding.
  static std::pair<double, double> two_sum(double a, double b) {
    const double sum = a + b;
    const double part = sum - a;
    return {sum, (a - (sum - part)) + (b - part)};
  }

  double high_ = 0;
  double low_ = 0;
};

/// Accumulates the sum or the weighted mean of the values that make one cell. Missing values are skipped, and one
/// unusable value makes the result unusable.
class Total {
 public:
  void add(double value, double weight) {
    if (std::isnan(value)) {
      lacks_some_ = true;
    } else if (std::isinf(value)) {
      unusable_ = true;
    } else {
      sum_.add(weight * value);
      weight_.add(weight);
    }
  }

  /// The sum of the weights of the values that were not missing.
  [[nodiscard]] double weight() const { return weight_.value(); }
  /// Whether adding `value` would make the result differ from its terms: as any second term does in a sum, and as an
  /// unequal one does in a mean.
  [[nodiscard]] bool is_mixed_by(double value, Combination how) const {
    if (weight() == 0 || !std::isfinite(value)) return false;
    return how == Combination::sum || std::abs(value * weight() - sum_.value()) > 1e-12 * std::abs(sum_.value());
  }
  [[nodiscard]] bool lacks_some() const { return lacks_some_; }
  /// Whether the result is a number although some values were missing.
  [[nodiscard]] bool is_partial() const { return lacks_some_ && !unusable_ && weight() > 0; }
  /// Returns the sum or the mean: NaN if there was no value, and infinity if the result is unusable.
  [[nodiscard]] double value(Combination how) const {
    if (unusable_ || !std::isfinite(sum_.value())) return kInfinity;
    if (weight() == 0) return kMissing;
    return how == Combination::sum ? sum_.value() : sum_.value() / weight();
  }

 private:
  LongSum sum_;
  LongSum weight_;
  bool lacks_some_ = false;
  bool unusable_ = false;
};

/// How the values of one variable are combined.
struct VariableRule {
  Combination how = Combination::refuse;
  bool zero_filled = false;           ///< the spec's `fill` takes a missing value as zero
  std::optional<Index> weight{};      ///< the variable that holds the weights of a mean
  std::optional<Index> weight_sum{};  ///< the variable that keeps each cell's total weight, for `frequency`

  /// Whether the values are added up, into a sum or a mean.
  [[nodiscard]] bool adds() const { return how == Combination::sum || how == Combination::mean; }
  /// Whether a missing term deserves a warning. It does not in a sum whose missing values mean zero.
  [[nodiscard]] bool warns_of_missing_terms() const { return !zero_filled || how != Combination::sum; }
};

/// Merges `value` into a cell whose values must all be equal. A missing value agrees with any other. On a conflict, the
/// cell becomes unusable and the result is false.
inline bool agree(double& cell, double value) {
  if (std::isnan(cell) || std::isinf(value)) cell = value;
  if (std::isnan(value) || std::isinf(cell) || cell == value) return true;
  cell = kInfinity;
  return false;
}

}  // namespace synthctl
