#include "numerics/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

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

Matrix Matrix::centred_columns() const {
  const Vector totals = transposed_times(Vector(rows_, 1.0));
  Matrix result = *this;
  for (Index i = 0; i < rows_; ++i) {
    for (Index j = 0; j < columns_; ++j) {
      result(i, j) = clean_difference(result(i, j), totals[j] / static_cast<double>(rows_));
    }
  }
  return result;
}

Vector Matrix::column_norms() const {
  Vector norms(columns_);
  for (Index i = 0; i < rows_; ++i) {
    for (Index j = 0; j < columns_; ++j) norms[j] += (*this)(i, j) * (*this)(i, j);
  }
  for (double& norm : norms) norm = std::sqrt(norm);
  return norms;
}

Vector Matrix::times(Values vector) const {
  Vector result(rows_);
  for (Index j = 0; j < columns_; ++j) {
    if (vector[j] == 0) continue;  // donor weights are mostly zero
    for (Index i = 0; i < rows_; ++i) result[i] += (*this)(i, j) * vector[j];
  }
  return result;
}

Vector Matrix::transposed_times(Values vector) const {
  Vector result(columns_);
  for (Index i = 0; i < rows_; ++i) {
    for (Index j = 0; j < columns_; ++j) result[j] += (*this)(i, j) * vector[i];
  }
  return result;
}

double dot(Values left, Values right) { return std::inner_product(left.begin(), left.end(), right.begin(), 0.0); }

double sum(Values values) { return std::accumulate(values.begin(), values.end(), 0.0); }

double mean(Values values) { return sum(values) / static_cast<double>(values.size()); }

double median(Vector values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 == 1 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

double root_mean_square(Values values) { return std::sqrt(dot(values, values) / static_cast<double>(values.size())); }

double sample_variance(Values values) {
  if (values.size() < 2) return 0;
  const double centre = mean(values);
  double squares = 0;
  for (const double value : values) squares += (value - centre) * (value - centre);
  return squares / static_cast<double>(values.size() - 1);
}

double largest_difference(Values left, Values right) {
  double largest = 0;
  for (Index i = 0; i < left.size(); ++i) largest = std::max(largest, std::abs(left[i] - right[i]));
  return largest;
}

double typical_size(Values values) {
  Vector sizes;
  sizes.reserve(values.size());
  for (const double value : values) {
    if (value != 0) sizes.push_back(std::abs(value));
  }
  return sizes.empty() ? 1.0 : median(std::move(sizes));
}

Vector shares(Vector values) {
  const double total = sum(values);
  for (double& value : values) value /= total;
  return values;
}

Vector select(Values values, const Indices& positions) {
  Vector result(positions.size());
  for (Index i = 0; i < positions.size(); ++i) result[i] = values[positions[i]];
  return result;
}

Vector scatter(Values values, const Indices& positions, Index size) {
  Vector result(size);
  for (Index i = 0; i < positions.size(); ++i) result[positions[i]] = values[i];
  return result;
}

Indices first_indices(Index count) {
  Indices result(count);
  std::iota(result.begin(), result.end(), Index{0});
  return result;
}

Indices nonzero_positions(Values values) {
  Indices result;
  for (Index i = 0; i < values.size(); ++i) {
    if (values[i] != 0) result.push_back(i);
  }
  return result;
}

Indices ascending_order(Values values) {
  Indices order = first_indices(values.size());
  std::ranges::stable_sort(order, [&](Index left, Index right) { return values[left] < values[right]; });
  return order;
}

}  // namespace synthctl
