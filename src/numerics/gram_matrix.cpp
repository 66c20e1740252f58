#include "numerics/gram_matrix.hpp"

#include "numerics/simd.hpp"

namespace synthctl {
namespace {

constexpr Index kMostGramCells = 4'000'000;

bool are_equal_columns(const Matrix& matrix, Index left, Index right) {
  for (Index i = 0; i < matrix.rows(); ++i) {
    if (matrix(i, left) != matrix(i, right)) return false;
  }
  return true;
}

}  // namespace

GramMatrix::GramMatrix(const Matrix& rows, Vector row_weights, double ridge)
    : rows_(rows),
      row_weights_(row_weights.empty() ? Vector(rows.rows(), 1.0) : std::move(row_weights)),
      ridge_(ridge),
      diagonal_(padded(rows.columns()), ridge),
      first_twins_(first_indices(rows.columns())),
      products_(rows.columns()),
      factors_(rows.rows()) {
  simd::run_widest([&] {
    for (Index i = 0; i < rows.rows(); ++i) {
      const double* values = rows.row(i).data();
      for (Index j = 0; j < diagonal_.size(); j += 4)
        simd::at(&diagonal_[j]).lanes += row_weights_[i] * simd::at(values + j).lanes * simd::at(values + j).lanes;
    }
  });
  for (Index j = 1; j < size() && ridge == 0; ++j) {
    if (diagonal_[j] == diagonal_[j - 1] && are_equal_columns(rows, j, j - 1)) first_twins_[j] = first_twins_[j - 1];
  }
}

const Vector& GramMatrix::compute_row(Index column) {
  Vector& products = products_[column];
  products.resize(padded(size()));
  for (Index i = 0; i < rows_.rows(); ++i) factors_[i] = row_weights_[i] * rows_(i, column);
  simd::run_widest([&] {
    simd::combine(
        products.data(), 0.0, factors_.data(), rows_.rows(), [this](Index i) { return rows_.row(i).data(); },
        products.size());
  });
  products[column] += ridge_;
  ++rows_kept_;
  return products;
}

void GramMatrix::trim() {
  if (rows_kept_ * size() <= kMostGramCells) return;
  for (Vector& products : products_) products = Vector();
  rows_kept_ = 0;
}

}  // namespace synthctl
