#pragma once

#include <optional>

#include "numerics/matrix.hpp"

namespace synthctl {

/// R with |Rw| = |Aw| for all w, and as many rows as A has rank. A needs at least as many rows as columns.
Matrix triangular_factor(const Matrix& matrix);

/// That factor if the matrix is tall; else the matrix itself.
Matrix shortened(const Matrix& matrix);

/// Orthonormal rows that span the rows of `matrix`. Directions below `tolerance`, relative to the largest, are noise.
Matrix row_space(const Matrix& matrix, double tolerance);

/// Orthonormal rows that span the vectors x with Ax = 0.
Matrix null_space(const Matrix& matrix, double tolerance);

/// The shortest x among those that minimise |Ax - b|.
Vector shortest_least_squares(const Matrix& matrix, Values target);

/// The eigenvalues of AA', largest first, with one eigenvector in each row. If A is tall, those that are zero are left
/// out.
struct GramSpectrum {
  Vector values;
  Matrix vectors;
};
GramSpectrum gram_spectrum(const Matrix& matrix);

/// The x that minimises |Ax - b|^2 + penalty |x|^2, for penalty > 0.
Vector ridge_regression(const Matrix& matrix, Values target, double penalty);

/// Solves Sx = b for a symmetric positive semi-definite S.
Vector solve_symmetric(const Matrix& matrix, Values target);

}  // namespace synthctl
