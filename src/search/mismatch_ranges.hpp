#pragma once

#include "search/floor_tangent.hpp"
#include "search/precise_bound.hpp"

/// How large each mismatch can be among the weights that fit well enough to matter.
namespace synthctl {

/// The proof that r_m does not pass `end`: a bound on the loss of the weights beyond it.
struct RangeEnd {
  Index predictor;
  double side;  ///< 1 for the upper end, and -1 for the lower
  double end;
  CheckedBound beyond;

  /// The inequality side (r_m - end) >= 0, which is the only cut of that bound. Beyond the end, it is the tangent of no
  /// donors.
  [[nodiscard]] Cut cut(Index predictors) const {
    return {.slopes = scatter(Vector{side}, {predictor}, predictors),
            .constant = -side * end,
            .alpha = std::make_shared<const SparseWeights>()};
  }
};

/// The ranges of all weights on the simplex, from each row's least entry to its largest.
Ranges widest_ranges(const ScaledProblem& problem);

/// The ends that can be moved inwards from `ranges` without losing any weights whose loss is at most `radius`.
std::vector<RangeEnd> narrower_ends(const ScaledProblem& problem, const Ranges& ranges, double radius);

}  // namespace synthctl
