#pragma once

#include "numerics/matrix.hpp"

namespace synthctl {

/// R with |Rw| = |Aw| for all w, and as many rows as A has rank. A needs at least as many rows as columns.
Matrix triangular_factor(const Matrix& matrix);

/// That factor if the matrix is tall; else the matrix itself.
Matrix shortened(const Matrix& matrix);

/// Orthonormal rows that span the rows of `matrix`. Directions below `threshold`, relative to the largest, are noise.
Matrix row_space(const Matrix& matrix, double threshold);

/// Orthonormal rows that span the vectors x with Ax = 0.
Matrix null_space(const Matrix& matrix, double threshold);

}  // namespace synthctl
