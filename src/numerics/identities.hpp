#pragma once

#include "numerics/matrix.hpp"

/// Finds linear relations among the rows of X that hold for every unit, such as shares that sum to 100, and makes them
/// hold exactly. See "Identities and rounding" in docs/methods.md.
namespace synthctl {

/// A relation in which the sum over k of coefficients[k] * X[rows[k]] is about zero for every donor.
struct Identity {
  Indices rows;  ///< in ascending order; the relation fails if any one of them is left out
  Vector coefficients;
  double miss = 0;  ///< the root mean square of that sum, as a share of the rows' spread

  /// Whether the relation holds up to the rounding of doubles.
  [[nodiscard]] bool is_exact() const { return miss <= tolerance::kLevel; }
};
using Identities = std::vector<Identity>;

/// Finds independent identities that hold to within `share` of the rows' spread, each in as few rows as can be found.
/// `noise` may give a standard deviation for the cells of each row. Identities that this noise explains then count too.
Identities find_identities(const Matrix& differences, double share, Values noise = {});

/// Changes X to the nearest matrix in which the identities hold exactly. If possible, it leaves alone the rows in
/// `held`, and any cell that equals another cell of its row.
void make_exact(Matrix& differences, const Identities& identities, const Indices& held = {});

}  // namespace synthctl
