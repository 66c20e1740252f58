#pragma once

#include "numerics/algebra.hpp"

/// Unconstrained least squares on Eigen's matrices. Eigen's factorisations and its matrix product are slow to compile,
/// so they stand behind these functions, which decompositions.cpp defines.
namespace synthctl {

Dense product(const Dense& left, const Dense& right);

/// For each column b of `targets`, the shortest x among those that minimise |Ax - b|.
Dense shortest_least_squares(const Dense& matrix, const Dense& targets);

/// Eigenvalues, largest first, with one eigenvector in each column of `vectors`.
struct GramSpectrum {
  Column values;
  Dense vectors;
};

/// The eigenvalues of the symmetric tridiagonal matrix with these entries, largest first, and its eigenvectors.
GramSpectrum tridiagonal_spectrum(const Column& diagonal, const Column& beside_diagonal);

/// Solves Sx = b for a symmetric positive semi-definite S, of which only the lower triangle is read.
Column solve_symmetric(const Dense& matrix, const Column& target);

}  // namespace synthctl
