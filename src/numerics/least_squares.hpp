#pragma once

#include "numerics/algebra.hpp"

/// Eigen's factorisations and its product of matrices, behind functions so that each is compiled once.
namespace synthctl {

Dense product(const Dense& left, const Dense& right);

/// For each column b of `targets`, the shortest x among those that minimise |Ax - b|.
Dense shortest_least_squares(const Dense& matrix, const Dense& targets);

/// The eigenvalues of AA', largest first, with an eigenvector in each column. If A is tall, zeros are left out.
struct GramSpectrum {
  Column values;
  Dense vectors;
};
GramSpectrum gram_spectrum(const Dense& matrix);

/// The x that minimises |Ax - b|^2 + penalty |x|^2, for penalty > 0.
Column ridge_regression(const Dense& matrix, const Column& target, double penalty);

/// Solves Sx = b for a symmetric positive semi-definite S, of which only the lower triangle is read.
Column solve_symmetric(const Dense& matrix, const Column& target);

}  // namespace synthctl
