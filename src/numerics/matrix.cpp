#include "numerics/matrix.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/simd.hpp"

namespace synthctl {

void Matrix::append_row(Values values) {
  columns_ = values.size();
  cells_.insert(cells_.end(), values.begin(), values.end());
  cells_.resize(++rows_ * padded(columns_));
}

Vector Matrix::column(Index column) const {
  Vector result(rows_);
  for (Index i = 0; i < rows_; ++i) result[i] = (*this)(i, column);
  return result;
}

Matrix Matrix::select_rows(const Indices& rows) const {
  Matrix result(rows.size(), columns_);
  for (Index i = 0; i < rows.size(); ++i) std::ranges::copy(row(rows[i]), result.row(i).begin());
  return result;
}

Matrix Matrix::select_columns(const Indices& columns) const {
  Matrix result(rows_, columns.size());
  for (Index i = 0; i < rows_; ++i) {
    for (Index j = 0; j < columns.size(); ++j) result(i, j) = (*this)(i, columns[j]);
  }
  return result;
}

Matrix Matrix::transposed() const {
  Matrix result(columns_, rows_);
  for (Index i = 0; i < rows_; ++i) {
    for (Index j = 0; j < columns_; ++j) result(j, i) = (*this)(i, j);
  }
  return result;
}

Matrix Matrix::scaled(double factor) const {
  Matrix result = *this;
  for (double& cell : result.cells_) cell *= factor;
  return result;
}

Vector Matrix::column_norms() const {
  Vector norms(padded(columns_));
  for (Index i = 0; i < rows_; ++i) {
    const double* values = row(i).data();
    for (Index j = 0; j < norms.size(); j += 4)
      simd::at(&norms[j]).lanes += simd::at(values + j).lanes * simd::at(values + j).lanes;
  }
  norms.resize(columns_);
  for (double& norm : norms) norm = std::sqrt(norm);
  return norms;
}

Vector Matrix::times(Values vector) const {
  Vector result(rows_);
  for (Index j = 0; j < columns_; ++j) {
    if (vector[j] == 0) continue;  // donor weights are mostly zero
    const double factor = vector[j];
    for (Index i = 0; i < rows_; ++i) result[i] += (*this)(i, j) * factor;
  }
  return result;
}

Vector Matrix::transposed_times(Values vector) const {
  Vector result(padded(columns_));
  simd::run_widest([&] {
    for (Index i = 0; i < rows_; ++i) simd::add_multiple(result.data(), vector[i], row(i).data(), result.size());
  });
  result.resize(columns_);
  return result;
}

}  // namespace synthctl
