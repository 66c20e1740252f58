#pragma once

#include "numerics/matrix.hpp"

/// Prepares X for exact arithmetic. The search treats cells as equal if they differ only by the rounding of doubles.
/// Exact arithmetic would tell them apart, and find weights that exploit the difference.
namespace synthctl {

/// One row of X as a combination of the others.
struct DerivedRow {
  Index row;
  Vector coefficients;
};

/// X, changed so that the equalities which held up to rounding hold exactly.
struct ExactData {
  Matrix rows;
  /// The rows that the checker computes from identities. Each may use those listed before it.
  std::vector<DerivedRow> derived;
};

/// Makes equal cells equal to the last bit, puts counts back on whole multiples of their step, and lists the identities
/// among rows that doubles cannot satisfy exactly. An identity counts if it misses by at most the share `largest_miss`
/// of the rows' spread. Stored certificates are compared with the result bit for bit, so it must stay the same in later
/// releases.
ExactData restore_coincidences(const Matrix& predictors, double largest_miss);

}  // namespace synthctl
