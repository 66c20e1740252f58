#pragma once

#include "numerics/matrix.hpp"

/// Ridge regression, and the products with inverse(CC' + lambda I) by which its penalty is cross-validated.
namespace synthctl {

/// Householder reflections give C = UBV', where B is bidiagonal. So U'CC'U = BB' is tridiagonal, and a system with it
/// is solved in linear time for any lambda. That costs a small part of a decomposition into eigenvectors.
class RidgePath {
 public:
  explicit RidgePath(Matrix matrix);

  /// U, whose orthonormal columns span those of C. It has as many columns as the shorter side of C.
  [[nodiscard]] const Matrix& basis() const { return basis_; }
  /// U'A for a matrix A, transposed: row j holds the coordinates of column j.
  [[nodiscard]] Matrix coordinates_of_columns(const Matrix& matrix) const;
  /// The largest eigenvalue of CC'.
  [[nodiscard]] double largest_eigenvalue() const;

  /// The penalties must be positive.
  void set_penalties(Values lambdas);

  /// Two vectors u and g, as their coordinates U'u and U'g and the products that their other parts are found from.
  struct Pair {
    Values u;
    Values g;
    double u_dot_u = 0;
    double u_dot_g = 0;
  };
  /// Writes u' inverse(G) g / u' inverse(G) u for each penalty, where G = CC' + lambda I.
  void ratios(const Pair& pair, std::span<double> result) const;

 private:
  Matrix basis_;
  Vector diagonal_;      // of BB'
  Vector off_diagonal_;  // its entry i is in the rows i - 1 and i, so the first is 0
  // BB' + lambda I = LDL', with a column for each penalty.
  Vector lambdas_;
  Matrix multipliers_;
  Matrix inverse_pivots_;
};

/// Writes the sum of factors[k] times the row rows[k]. `result` must be a row of a Matrix of the same width.
void combine_rows(const Matrix& matrix, const Indices& rows, Values factors, std::span<double> result);

/// The x that minimises |Ax - b|^2 + penalty |x|^2, for penalty > 0.
Vector ridge_regression(const Matrix& matrix, Values target, double penalty);

}  // namespace synthctl
