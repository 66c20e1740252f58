#include "numerics/algebra.hpp"

#include <algorithm>

#include "numerics/matrix.hpp"
#include "numerics/simd.hpp"

namespace synthctl {
namespace {

// Sets each cell to its clean_difference from the origin, four cells at a time.
void subtract_cleanly(double* cells, const double* origins, Index count) {
  Index i = 0;
  for (; i + 4 <= count; i += 4) {
    const simd::Doubles own = simd::at(cells + i).lanes;
    const simd::Doubles difference = own - simd::at(origins + i).lanes;
    const simd::Doubles size = difference < 0 ? -difference : difference;
    const simd::Doubles level = own < 0 ? -own : own;
    simd::at(cells + i).lanes = size > tolerance::kSameNumber * level ? difference : simd::Doubles{};
  }
  for (; i < count; ++i) cells[i] = clean_difference(cells[i], origins[i]);
}

}  // namespace

Dense less_each_column(Dense matrix, const Column& origin) {
  simd::run_widest([&] {
    for (Index j = 0; j < columns_of(matrix); ++j)
      subtract_cleanly(matrix.col(j).data(), origin.data(), rows_of(matrix));
  });
  return matrix;
}

// The columns are summed side by side, so that no addition waits for the one before it.
Dense centred(Dense matrix) {
  Vector totals(columns_of(matrix));
  for (Index first = 0; first < totals.size(); first += 8) {
    const Index end = std::min(first + 8, totals.size());
    for (Index i = 0; i < rows_of(matrix); ++i) {
      for (Index j = first; j < end; ++j) totals[j] += matrix(i, j);
    }
  }
  Column centre(matrix.rows());
  simd::run_widest([&] {
    for (Index j = 0; j < totals.size(); ++j) {
      centre.setConstant(totals[j] / static_cast<double>(matrix.rows()));
      subtract_cleanly(matrix.col(j).data(), centre.data(), rows_of(matrix));
    }
  });
  return matrix;
}

Dense rows_at(const Dense& matrix, const Indices& rows) {
  const auto skips = [](Index row, Index next) { return next != row + 1; };
  if (!rows.empty() && std::ranges::adjacent_find(rows, skips) == rows.end())
    return matrix.middleRows(rows.front(), rows.size());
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
