// Defines the functions of decompositions.hpp and of least_squares.hpp. They share one file so that Eigen's
// factorisations are compiled only once.
#include "numerics/decompositions.hpp"

#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include "numerics/least_squares.hpp"

namespace synthctl {
namespace {

using PivotedQr = Eigen::ColPivHouseholderQR<Dense>;

PivotedQr factor(const Dense& matrix, double threshold) {
  PivotedQr qr(matrix);
  qr.setThreshold(threshold);
  return qr;
}

// Columns first, ..., first + count - 1 of Q.
Dense basis_vectors(const PivotedQr& qr, Eigen::Index first, Eigen::Index count) {
  Dense units = Dense::Zero(qr.rows(), count);
  units.middleRows(first, count).setIdentity();
  units.applyOnTheLeft(qr.householderQ());
  return units;
}

}  // namespace

// The columns are scaled to length 1 for the factorisation, so that a huge column does not make the others look like
// rounding error.
Matrix triangular_factor(const Matrix& matrix) {
  Vector lengths = matrix.column_norms();
  Dense scaled = to_dense(matrix);
  for (Index j = 0; j < lengths.size(); ++j) scaled.col(j) *= 1 / (lengths[j] > 0 ? lengths[j] : 1);
  const PivotedQr qr = factor(scaled, 0);
  Index rank = 1;
  while (rank < lengths.size() && std::abs(qr.matrixQR()(rank, rank)) > tolerance::kExactRank) ++rank;
  Matrix triangle(rank, lengths.size());
  for (Index k = 0; k < lengths.size(); ++k) {
    const auto j = static_cast<Index>(qr.colsPermutation().indices()[k]);
    for (Index i = 0; i < std::min(k + 1, rank); ++i) {
      triangle(i, j) = std::abs(qr.matrixQR()(i, k)) > tolerance::kLastBits ? qr.matrixQR()(i, k) * lengths[j] : 0;
    }
  }
  return triangle;
}

Matrix shortened(const Matrix& matrix) {
  return matrix.rows() <= matrix.columns() ? matrix : triangular_factor(matrix);
}

Matrix row_space(const Matrix& matrix, double threshold) {
  const PivotedQr qr = factor(to_dense(matrix.transposed()), threshold);
  return to_matrix(basis_vectors(qr, 0, qr.rank())).transposed();
}

Matrix null_space(const Matrix& matrix, double threshold) {
  const PivotedQr qr = factor(to_dense(matrix.transposed()), threshold);
  return to_matrix(basis_vectors(qr, qr.rank(), qr.rows() - qr.rank())).transposed();
}

// The shortest solution lies in the row space of A, so the problem is solved in a basis of that space, where it has
// full rank.
Dense shortest_least_squares(const Dense& matrix, const Dense& targets) {
  const PivotedQr rows = factor(matrix.transpose(), tolerance::kRank);
  const Dense basis = basis_vectors(rows, 0, rows.rank());
  const PivotedQr qr = factor(product(matrix, basis), tolerance::kLastBits);
  Dense coordinates(basis.cols(), targets.cols());
  for (Eigen::Index k = 0; k < targets.cols(); ++k) coordinates.col(k) = Column(qr.solve(Column(targets.col(k))));
  return product(basis, coordinates);
}

Dense product(const Dense& left, const Dense& right) { return left * right; }

GramSpectrum tridiagonal_spectrum(const Column& diagonal, const Column& beside_diagonal) {
  // Eigen's test of convergence expects entries of about unit size.
  const double scale = std::max(diagonal.cwiseAbs().maxCoeff(), std::numeric_limits<double>::min());
  Eigen::SelfAdjointEigenSolver<Dense> solver;
  solver.computeFromTridiagonal(diagonal / scale, beside_diagonal / scale);
  return {.values = scale * solver.eigenvalues().reverse(), .vectors = solver.eigenvectors().rowwise().reverse()};
}

Column solve_symmetric(const Dense& matrix, const Column& target) { return Eigen::LDLT<Dense>(matrix).solve(target); }

}  // namespace synthctl
