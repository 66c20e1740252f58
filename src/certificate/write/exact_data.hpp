#pragma once

#include "numerics/matrix.hpp"

namespace synthctl {

/// One row of X as a combination of the others.
struct DerivedRow {
  Index row;
  Vector coefficients;
};

/// X with its coincidences made true to the bit. The search takes cells that agree but for the rounding of doubles as
/// equal; exact arithmetic would tell them apart, and find weights that exploit the difference.
struct ExactData {
  Matrix rows;
  std::vector<DerivedRow> derived;  ///< each may use those before it
};

ExactData restore_coincidences(const Matrix& predictors);

}  // namespace synthctl
