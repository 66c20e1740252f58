#pragma once

#include "numerics/matrix.hpp"

namespace synthctl {

/// So tall that a factorisation pays for itself in one solve.
inline bool is_tall(Index rows, Index columns) { return rows > 2 * columns + 16; }

/// R with |Rw| = |Aw| for all w, and as many rows as A has rank. A needs at least as many rows as columns.
Matrix triangular_factor(const Matrix& matrix);

/// That factor if the matrix is tall; else the matrix itself.
Matrix shortened(const Matrix& matrix);

/// Orthonormal rows that span the rows of `matrix`. Directions below `threshold`, relative to the largest, are noise.
Matrix row_space(const Matrix& matrix, double threshold);

/// Orthonormal rows that span the vectors x with Ax = 0.
Matrix null_space(const Matrix& matrix, double threshold);

}  // namespace synthctl
