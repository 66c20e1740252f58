#include "numerics/algebra.hpp"

#include "numerics/matrix.hpp"

namespace synthctl {

Dense less_each_column(Dense matrix, const Column& origin) {
  for (Index j = 0; j < columns_of(matrix); ++j) {
    for (Index i = 0; i < rows_of(matrix); ++i) matrix(i, j) = clean_difference(matrix(i, j), origin[i]);
  }
  return matrix;
}

Dense centred(Dense matrix) {
  for (Index j = 0; j < columns_of(matrix); ++j) {
    const std::span cells(matrix.col(j).data(), rows_of(matrix));
    const double centre = mean(cells);
    for (double& cell : cells) cell = clean_difference(cell, centre);
  }
  return matrix;
}

Dense rows_at(const Dense& matrix, const Indices& rows) {
  Dense result(rows.size(), matrix.cols());
  for (Index j = 0; j < columns_of(matrix); ++j) {
    for (Index i = 0; i < rows.size(); ++i) result(i, j) = matrix(rows[i], j);
  }
  return result;
}

Dense stacked(const Dense& top, const Dense& bottom) {
  if (top.rows() == 0 || bottom.rows() == 0) return top.rows() == 0 ? bottom : top;
  Dense result(top.rows() + bottom.rows(), top.cols());
  result.topRows(top.rows()) = top;
  result.bottomRows(bottom.rows()) = bottom;
  return result;
}

Column times_sparse(const Dense& matrix, Values weights) {
  Column result = Column::Zero(matrix.rows());
  for (Index j = 0; j < weights.size(); ++j) {
    if (weights[j] != 0) result += matrix.col(j) * weights[j];
  }
  return result;
}

Matrix to_matrix(const Dense& matrix) {
  Matrix result(rows_of(matrix), columns_of(matrix));
  for (Index j = 0; j < result.columns(); ++j) {
    for (Index i = 0; i < result.rows(); ++i) result(i, j) = matrix(i, j);
  }
  return result;
}

Dense to_dense(const Matrix& matrix) {
  Dense result(matrix.rows(), matrix.columns());
  for (Index j = 0; j < matrix.columns(); ++j) {
    for (Index i = 0; i < matrix.rows(); ++i) result(i, j) = matrix(i, j);
  }
  return result;
}

}  // namespace synthctl
