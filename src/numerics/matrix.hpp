#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <vector>
#include <cmath>

namespace synthctl {

using Index = std::size_t;
using Indices = std::vector<Index>;
using Vector = std::vector<double>;
using Values = std::span<const double>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

/// Rounds up to a whole number of SIMD packs.
constexpr Index padded(Index size) { return (size + 3) / 4 * 4; }

/// Row-major storage that crosses folders without Eigen's headers. Rows are zero-padded for the solver's SIMD loops.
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

  void append_row(Values values);
  [[nodiscard]] Vector column(Index column) const;
  [[nodiscard]] Matrix select_rows(const Indices& rows) const;
  [[nodiscard]] Matrix select_columns(const Indices& columns) const;
  [[nodiscard]] Matrix transposed() const;
  [[nodiscard]] Matrix scaled(double factor) const;
  /// Each column less its own mean: what a free intercept leaves to be fitted.
  [[nodiscard]] Matrix centred_columns() const;
  [[nodiscard]] Vector column_norms() const;
  [[nodiscard]] Vector times(Values vector) const;
  [[nodiscard]] Vector transposed_times(Values vector) const;

 private:
  Index rows_ = 0;
  Index columns_ = 0;
  Vector cells_;
};

/// Means of equal values can differ in their last bits; a difference that small is none.
inline double clean_difference(double left, double right) {
  return std::abs(left - right) > 1e-14 * std::abs(left) ? left - right : 0;
}

double dot(Values left, Values right);
double sum(Values values);
double mean(Values values);
double median(Vector values);
double root_mean_square(Values values);
/// With divisor n - 1; zero for a single value.
double sample_variance(Values values);
double largest_difference(Values left, Values right);
/// The median size of the entries that are not zero; 1 if there are none. Outliers of any size do not move it. Rounding
/// noise does, so whatever computes a difference that should vanish must make it zero.
double typical_size(Values values);
/// Scaled to sum 1.
Vector shares(Vector values);
Vector select(Values values, const Indices& positions);
/// `values` at `positions` in a vector that is otherwise zero.
Vector scatter(Values values, const Indices& positions, Index size);
/// 0, 1, ..., count - 1.
Indices first_indices(Index count);
Indices nonzero_positions(Values values);
/// The positions that sort `values` upwards; equal values keep their order.
Indices ascending_order(Values values);

}  // namespace synthctl
