#pragma once

#include "numerics/matrix.hpp"

/// Triangular factors, row spaces and null spaces of a Matrix, by QR factorisation with column pivoting.
namespace synthctl {

/// Whether a matrix has so many more rows than columns that factorising it first makes even a single solve faster.
inline bool is_tall(Index rows, Index columns) { return rows > 2 * columns + 16; }

/// A matrix R with |Rw| = |Aw| for all w, whose number of rows is the rank of A. A must have at least as many rows as
/// columns.
Matrix triangular_factor(const Matrix& matrix);

/// The triangular factor if the matrix has more rows than columns, and otherwise the matrix itself.
Matrix shortened(const Matrix& matrix);

/// Orthonormal rows that span the rows of `matrix`. A pivot below `threshold` times the largest one counts as zero.
Matrix row_space(const Matrix& matrix, double threshold);

/// Orthonormal rows that span the vectors x with Ax = 0. `threshold` decides the rank, as for row_space.
Matrix null_space(const Matrix& matrix, double threshold);

}  // namespace synthctl
