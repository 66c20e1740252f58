#pragma once

#include "numerics/nnls.hpp"

/// Decides in exact arithmetic whether a linear system has a solution with given signs. The search falls back on this
/// where floating point cannot tell.
namespace synthctl {

/// By Farkas' lemma, either the system has a solution, or a separating vector proves that it has none.
struct Feasibility {
  Vector solution;   ///< x with Ax = e_0, on independent columns; empty if there is none
  Vector separator;  ///< else y with y_0 > 0, and y'A_j x_j <= 0 for every x_j in its domain
};

/// Decides whether Ax = e_0 for some x within its domains, by the simplex method in integers of any length. It is some
/// hundred times slower than Nnls, but makes no rounding error.
Feasibility decide_exactly(const Matrix& matrix, const std::vector<Domain>& domains);

}  // namespace synthctl
