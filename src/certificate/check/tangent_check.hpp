#pragma once

#include "certificate/check/exact_problem.hpp"

/// The inequality on r that a bound may take from the weight floor. See "The tree" in docs/certificates.md.
namespace synthctl::checker {

/// The limits lower <= r_m <= upper of one mismatch. If they cross, the node is empty.
struct Range {
  mpq_class lower;
  mpq_class upper;
};

/// The ranges that hold for all weights on the simplex: from each row's least entry to its largest.
std::vector<Range> ranges_of_rows(const ExactMatrix& x);

/// A number b such that c'r + b >= 0, where c is `slopes`, for every minimiser whose r is within the ranges. `alpha`
/// holds the multipliers of `donors`, and the caller must have checked that only those of tight donors are negative.
mpq_class tangent_constant(const ExactProblem& problem, const std::vector<Range>& ranges, const Positions& donors,
                           const Fractions& alpha, const Fractions& slopes);

}  // namespace synthctl::checker
