#pragma once

#include <optional>

#include "numerics/matrix.hpp"

/// Least squares with a ridge penalty on non-negative weights, for problems in which many columns have weight.
namespace synthctl {

/// The x >= 0 that minimises |Bx - b|^2 + ridge |x|^2. With a ridge of 0, it is the shortest x >= 0 with Bx = b, which
/// must exist. The time is linear in the number of columns, however many of them have weight. Returns nothing if the
/// method does not converge, which happens where the feasible set is very thin.
std::optional<Vector> nonnegative_ridge(const Matrix& matrix, Values target, double ridge);

/// The w on the simplex that minimises |Aw|^2 + ridge |w|^2, for ridge >= 0.
Vector simplex_ridge(const Matrix& matrix, double ridge);

}  // namespace synthctl
