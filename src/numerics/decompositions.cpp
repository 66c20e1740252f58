#include "numerics/decompositions.hpp"

#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include "numerics/eigen_bridge.hpp"

namespace synthctl {
namespace {

using Eigen::MatrixXd;
using PivotedQr = Eigen::ColPivHouseholderQR<MatrixXd>;

PivotedQr factor_rows(const Matrix& matrix, double tolerance) {
  PivotedQr qr(to_eigen(matrix).transpose());
  qr.setThreshold(tolerance);
  return qr;
}

// Columns first, ..., first + count - 1 of Q, as rows.
Matrix basis_vectors(const PivotedQr& qr, Eigen::Index first, Eigen::Index count) {
  MatrixXd units = MatrixXd::Zero(qr.rows(), count);
  units.middleRows(first, count).setIdentity();
  units.applyOnTheLeft(qr.householderQ());
  return to_matrix(units.transpose());
}

MatrixXd gram(const MatrixXd& rows) {
  MatrixXd result = MatrixXd::Zero(rows.rows(), rows.rows());
  result.selfadjointView<Eigen::Lower>().rankUpdate(rows);
  return result;
}

}  // namespace

// Columns are factored at length 1, so that a huge one does not make noise of the others.
Matrix triangular_factor(const Matrix& matrix) {
  Eigen::VectorXd lengths = to_eigen(matrix.column_norms());
  lengths = (lengths.array() > 0).select(lengths, 1.0);
  const PivotedQr qr(MatrixXd(to_eigen(matrix) * lengths.cwiseInverse().asDiagonal()));
  MatrixXd triangle = qr.matrixQR().topRows(qr.cols()).triangularView<Eigen::Upper>();
  triangle = (triangle.array().abs() > 1e-15).select(triangle, 0.0);
  Eigen::Index rank = 1;
  while (rank < triangle.rows() && std::abs(triangle(rank, rank)) > 1e-13) ++rank;
  return to_matrix((triangle.topRows(rank) * qr.colsPermutation().transpose()) * lengths.asDiagonal());
}

Matrix shortened(const Matrix& matrix) { return matrix.rows() <= matrix.columns() ? matrix : triangular_factor(matrix); }

Matrix row_space(const Matrix& matrix, double tolerance) {
  const PivotedQr qr = factor_rows(matrix, tolerance);
  return basis_vectors(qr, 0, qr.rank());
}

Matrix null_space(const Matrix& matrix, double tolerance) {
  const PivotedQr qr = factor_rows(matrix, tolerance);
  return basis_vectors(qr, qr.rank(), qr.rows() - qr.rank());
}

Vector shortest_least_squares(const Matrix& matrix, Values target) {
  // The shortest solution lies in the row space, where A has full rank.
  const MatrixXd basis = to_eigen(row_space(matrix, 1e-10)).transpose();
  const Eigen::VectorXd coordinates = PivotedQr(to_eigen(matrix) * basis).solve(to_eigen(target));
  return to_vector(basis * coordinates);
}

GramSpectrum gram_spectrum(const Matrix& matrix) {
  const bool tall = matrix.rows() > matrix.columns();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(gram(to_eigen(tall ? matrix.transposed() : matrix)));
  GramSpectrum own{to_vector(solver.eigenvalues().reverse().cwiseMax(0.0)),
                   to_matrix(solver.eigenvectors().rowwise().reverse().transpose())};
  if (!tall) return own;
  // If A'Av = sv, then Av is an eigenvector of AA', of length sqrt(s).
  GramSpectrum result;
  for (Index i = 0; i < own.values.size() && own.values[i] > 1e-14 * own.values.front(); ++i) {
    Vector image = matrix.times(own.vectors.row(i));
    const double length = std::sqrt(dot(image, image));
    for (double& value : image) value /= length;
    result.values.push_back(own.values[i]);
    result.vectors.append_row(image);
  }
  return result;
}

Vector ridge_regression(const Matrix& matrix, Values target, double penalty) {
  // inverse(A'A + pI) A' = A' inverse(AA' + pI): factor the smaller of the two.
  const MatrixXd design = to_eigen(matrix);
  const bool tall = design.rows() > design.cols();
  MatrixXd system = tall ? gram(design.transpose()) : gram(design);
  system.diagonal().array() += penalty;
  const Eigen::LDLT<MatrixXd> factor(system);
  const Eigen::VectorXd right = tall ? Eigen::VectorXd(design.transpose() * to_eigen(target)) : to_eigen(target);
  const Eigen::VectorXd solution = factor.solve(right);
  return tall ? to_vector(solution) : to_vector(design.transpose() * solution);
}

Vector solve_symmetric(const Matrix& matrix, Values target) {
  return to_vector(Eigen::LDLT<MatrixXd>(to_eigen(matrix)).solve(to_eigen(target)));
}

}  // namespace synthctl
