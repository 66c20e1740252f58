#pragma once

#include "numerics/matrix.hpp"

/// Linear relations among the rows of X that hold for every unit, such as shares that sum to 100.
namespace synthctl {

/// sum_k coefficients[k] X[rows[k]] is about zero.
struct Identity {
  Indices rows;  ///< ascending; none can be spared
  Vector coefficients;
  double miss = 0;  ///< the root mean square of that sum, as a share of the rows' spread

  /// Whether it holds as well as doubles can.
  [[nodiscard]] bool is_exact() const { return miss <= tolerance::kLevel; }
};
using Identities = std::vector<Identity>;

/// Independent identities that hold within this share of the rows' spread, each in as few rows as can be
/// found. With `noise`, a standard deviation for each row's cells, also those that it explains.
Identities find_identities(const Matrix& differences, double share, Values noise = {});

/// The nearest X in which they hold exactly. Where it can be, the rows in `held` stay as they are, and so do cells that
/// equal another in their row.
void make_exact(Matrix& differences, const Identities& identities, const Indices& held = {});

}  // namespace synthctl
