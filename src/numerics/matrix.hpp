#pragma once

#include "numerics/vectors.hpp"

/// The matrix type of the search and its solvers. Other code uses Eigen, through algebra.hpp.
namespace synthctl {

/// Rounds a length up to a multiple of four, the number of doubles that the loops in simd.hpp take at a time.
constexpr Index padded(Index size) { return (size + 3) / 4 * 4; }

/// A row-major matrix. Each row is followed by zeros up to its padded length, so that SIMD loops can run over it.
class Matrix {
 public:
  Matrix() = default;
  Matrix(Index rows, Index columns) : rows_(rows), columns_(columns), cells_(rows * padded(columns)) {}

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }
  double& operator()(Index row, Index column) { return cells_[row * padded(columns_) + column]; }
  double operator()(Index row, Index column) const { return cells_[row * padded(columns_) + column]; }
  std::span<double> row(Index row) { return {cells_.data() + row * padded(columns_), columns_}; }
  [[nodiscard]] Values row(Index row) const { return {cells_.data() + row * padded(columns_), columns_}; }

  /// Adds a row at the bottom. The first row of an empty matrix sets the number of columns.
  void append_row(Values values);
  [[nodiscard]] Vector column(Index column) const;
  [[nodiscard]] Matrix select_rows(const Indices& rows) const;
  [[nodiscard]] Matrix select_columns(const Indices& columns) const;
  [[nodiscard]] Matrix transposed() const;
  [[nodiscard]] Matrix scaled(double factor) const;
  [[nodiscard]] Vector column_norms() const;
  [[nodiscard]] Vector times(Values vector) const;
  [[nodiscard]] Vector transposed_times(Values vector) const;

 private:
  Index rows_ = 0;
  Index columns_ = 0;
  Vector cells_;
};

}  // namespace synthctl
