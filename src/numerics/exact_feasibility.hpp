#pragma once

#include "numerics/nnls.hpp"

namespace synthctl {

/// Exactly one of the two exists (Farkas' lemma).
struct Feasibility {
  Vector solution;   ///< x with Ax = e_0, on independent columns; empty if there is none
  Vector separator;  ///< else y with y_0 > 0, and y'A_j x_j <= 0 for every x_j in its domain
};

/// Decides whether Ax = e_0 for some x within its domains, by the simplex method in whole numbers of any length.
/// It is some hundred times slower than Nnls, and never wrong.
Feasibility decide_exactly(const Matrix& matrix, const std::vector<Domain>& domains);

}  // namespace synthctl
