#pragma once

#include <tuple>

#include "panel/panel.hpp"

namespace synthctl {

/// Kept in two doubles. It is exact, and so the same in any order, unless the terms span sixteen powers of ten.
class LongSum {
 public:
  void add(double term) {
    const auto [sum, error] = two_sum(high_, term);
    std::tie(high_, low_) = two_sum(sum, low_ + error);
  }
  [[nodiscard]] double value() const { return high_; }

 private:
  // Knuth's: the rounded sum, and what the rounding lost.
  static std::pair<double, double> two_sum(double a, double b) {
    const double sum = a + b;
    const double part = sum - a;
    return {sum, (a - (sum - part)) + (b - part)};
  }

  double high_ = 0;
  double low_ = 0;
};

/// The sum or the weighted mean of the values that make one cell. Missing ones are passed over.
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

  [[nodiscard]] double weight() const { return weight_.value(); }
  [[nodiscard]] bool is_partial() const { return lacks_some_ && !unusable_ && weight() > 0; }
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
  bool zero_filled = false;           ///< so a sum loses nothing by a missing term
  std::optional<Index> weight{};      ///< the variable that weighs a mean
  std::optional<Index> weight_sum{};  ///< the variable that keeps each cell's weight for a coarser frequency

  [[nodiscard]] bool adds() const { return how == Combination::sum || how == Combination::mean; }
  [[nodiscard]] bool minds_gaps() const { return !zero_filled || how != Combination::sum; }
};

/// Takes a further value of a cell in which all must agree. False if it does not.
inline bool agree(double& cell, double value) {
  if (std::isnan(cell) || std::isinf(value)) cell = value;
  if (std::isnan(value) || std::isinf(cell) || cell == value) return true;
  cell = kInfinity;
  return false;
}

}  // namespace synthctl
