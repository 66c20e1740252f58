#pragma once

#include <Eigen/Core>

#include "numerics/matrix.hpp"

// Copies rather than maps: Eigen's sums over a map depend on where the memory happens to be aligned.
namespace synthctl {

inline Eigen::VectorXd to_eigen(Values values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), static_cast<Eigen::Index>(values.size()));
}

inline Eigen::MatrixXd to_eigen(const Matrix& matrix) {
  Eigen::MatrixXd result(matrix.rows(), matrix.columns());
  for (Index i = 0; i < matrix.rows(); ++i) result.row(static_cast<Eigen::Index>(i)) = to_eigen(matrix.row(i));
  return result;
}

inline Vector to_vector(const Eigen::VectorXd& vector) { return {vector.data(), vector.data() + vector.size()}; }

inline Matrix to_matrix(const Eigen::MatrixXd& matrix) {
  Matrix result(static_cast<Index>(matrix.rows()), static_cast<Index>(matrix.cols()));
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
      result(static_cast<Index>(i), static_cast<Index>(j)) = matrix(i, j);
    }
  }
  return result;
}

}  // namespace synthctl
