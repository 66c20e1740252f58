#include "numerics/ridge_path.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/least_squares.hpp"
#include "numerics/simd.hpp"

namespace synthctl {
namespace {

// Turns x into the v of the reflection I - vv' that takes x to a multiple of its first axis, and returns that multiple.
double make_reflector(std::span<double> values) {
  const double length = norm(values);
  // In a matrix of low rank, each reflection shrinks the rounding error that is left, until its squares underflow.
  if (length < 1e-150) {
    std::ranges::fill(values, 0);
    return 0;
  }
  const double image = values[0] > 0 ? -length : length;
  values[0] -= image;
  const double scale = 1 / std::sqrt(-image * values[0]);
  for (double& value : values) value *= scale;
  return image;
}

// Multiplies the rows from `first` on by I - vv', from the left. Columns well before `first` are left alone.
void reflect_from_left(Matrix& matrix, Index first, const double* reflector, Vector& work) {
  const Index offset = first / 4 * 4;
  const Index width = padded(matrix.columns()) - offset;
  const Index count = matrix.rows() - first;
  const auto row = [start = &matrix(first, offset), stride = offset + width](Index k) { return start + k * stride; };
  simd::combine(work.data(), 0.0, reflector, count, row, width);
  for (Index k = 0; k < count; ++k) simd::add_multiple(row(k), -reflector[k], work.data(), width);
}

// Multiplies the rows from `first` on by I - vv', from the right. v is padded, and is zero before its entry `first`.
void reflect_from_right(Matrix& matrix, Index first, const Vector& reflector, Vector& work) {
  const Index offset = first / 4 * 4;
  const Index width = reflector.size() - offset;
  for (Index i = first; i < matrix.rows(); ++i) work[i] = simd::dot(&matrix(i, offset), &reflector[offset], width);
  for (Index i = first; i < matrix.rows(); ++i)
    simd::add_multiple(&matrix(i, offset), -work[i], &reflector[offset], width);
}

}  // namespace

RidgePath::RidgePath(Matrix matrix)
    : basis_(matrix.rows(), std::min(matrix.rows(), matrix.columns())),
      diagonal_(basis_.columns()),
      off_diagonal_(basis_.columns()) {
  const Index size = basis_.columns();
  Matrix left(size, matrix.rows());
  Vector right(padded(matrix.columns()));
  Vector work(std::max(right.size(), matrix.rows()));
  simd::run_widest([&] {
    double above = 0;  // the entry of B above the diagonal, in the last row
    for (Index k = 0; k < size; ++k) {
      for (Index i = k; i < matrix.rows(); ++i) left(k, i) = matrix(i, k);
      const double entry = make_reflector(left.row(k).subspan(k));
      reflect_from_left(matrix, k, &left(k, k), work);
      off_diagonal_[k] = above * entry;
      right[k] = 0;
      for (Index j = k + 1; j < matrix.columns(); ++j) right[j] = matrix(k, j);
      above = make_reflector(std::span(right).first(matrix.columns()).subspan(k + 1));
      if (above != 0) reflect_from_right(matrix, k + 1, right, work);
      diagonal_[k] = entry * entry + above * above;
    }
    for (Index k = size; k-- > 0;) {
      basis_(k, k) = 1;
      reflect_from_left(basis_, k, &left(k, k), work);
    }
  });
}

Matrix RidgePath::coordinates_of_columns(const Matrix& matrix) const {
  const Matrix columns = matrix.transposed();
  Matrix result(columns.rows(), basis_.columns());
  simd::run_widest([&] {
    for (Index j = 0; j < columns.rows(); ++j) {
      simd::combine(
          result.row(j).data(), 0.0, columns.row(j).data(), basis_.rows(),
          [this](Index i) { return basis_.row(i).data(); }, padded(basis_.columns()));
    }
  });
  return result;
}

// A number x exceeds every eigenvalue exactly if all pivots of xI - BB' are positive. The largest eigenvalue lies
// between the largest diagonal entry and three times that, and each round tries four points within its range.
double RidgePath::largest_eigenvalue() const {
  double lower = std::ranges::max(diagonal_);
  double width = 2 * lower;
  simd::run_widest([&] {
    while (width > tolerance::kSumRounding * lower) {
      width /= 5;
      const simd::Doubles points = lower + width * simd::Doubles{1, 2, 3, 4};
      simd::Doubles pivots = points - diagonal_[0];
      auto is_above = pivots > 0;
      for (Index i = 1; i < diagonal_.size(); ++i) {
        pivots = points - diagonal_[i] - off_diagonal_[i] * (off_diagonal_[i] / pivots);
        is_above &= pivots > 0;
      }
      for (int lane = 0; lane < 4 && is_above[lane] == 0; ++lane) lower = points[lane];
    }
  });
  return lower;
}

void RidgePath::set_penalties(Values lambdas) {
  lambdas_.assign(lambdas.begin(), lambdas.end());
  multipliers_ = inverse_pivots_ = Matrix(diagonal_.size(), (lambdas.size() + 7) / 8 * 8);
  for (Index i = 0; i < diagonal_.size(); ++i) {
    for (Index k = 0; k < lambdas.size(); ++k) {
      if (i > 0) multipliers_(i, k) = off_diagonal_[i] * inverse_pivots_(i - 1, k);
      inverse_pivots_(i, k) = 1 / (diagonal_[i] + lambdas[k] - multipliers_(i, k) * off_diagonal_[i]);
    }
  }
}

// Within the span of U, the product is (inverse(L) u)' inverse(D) (inverse(L) g). Outside it, G is lambda I.
void RidgePath::ratios(const Pair& pair, std::span<double> result) const {
  const bool spans_all = basis_.columns() == basis_.rows();
  const double mixed_outside = spans_all ? 0 : pair.u_dot_g - dot(pair.u, pair.g);
  const double own_outside = spans_all ? 0 : pair.u_dot_u - dot(pair.u, pair.u);
  // The sums for four penalties. Each step waits for the last, so two such sets advance side by side.
  struct Sums {
    simd::Doubles u{};
    simd::Doubles g{};
    simd::Doubles mixed{};
    simd::Doubles own{};
  };
  const auto advance = [&](Sums& sums, Index i, Index first) {
    const simd::Doubles multipliers = simd::at(multipliers_.row(i).data() + first).lanes;
    sums.u = pair.u[i] - multipliers * sums.u;
    sums.g = pair.g[i] - multipliers * sums.g;
    const simd::Doubles scaled = sums.u * simd::at(inverse_pivots_.row(i).data() + first).lanes;
    sums.mixed += scaled * sums.g;
    sums.own += scaled * sums.u;
  };
  simd::run_widest([&] {
    for (Index first = 0; first < lambdas_.size(); first += 8) {
      Sums low;
      Sums high;
      for (Index i = 0; i < diagonal_.size(); ++i) {
        advance(low, i, first);
        advance(high, i, first + 4);
      }
      std::array<double, 8> mixed{};
      std::array<double, 8> own{};
      simd::at(mixed.data()).lanes = low.mixed;
      simd::at(&mixed[4]).lanes = high.mixed;
      simd::at(own.data()).lanes = low.own;
      simd::at(&own[4]).lanes = high.own;
      for (Index k = first; k < std::min(first + 8, lambdas_.size()); ++k)
        result[k] = (lambdas_[k] * mixed[k - first] + mixed_outside) / (lambdas_[k] * own[k - first] + own_outside);
    }
  });
}

void combine_rows(const Matrix& matrix, const Indices& rows, Values factors, std::span<double> result) {
  simd::run_widest([&] {
    simd::combine(
        result.data(), 0.0, factors.data(), rows.size(), [&](Index k) { return matrix.row(rows[k]).data(); },
        padded(matrix.columns()));
  });
}

// The solution is inverse(A'A + pI) A'b, which equals A' inverse(AA' + pI) b. The smaller of the two systems is solved.
Vector ridge_regression(const Matrix& matrix, Values target, double penalty) {
  const bool is_tall = matrix.rows() > matrix.columns();
  const Matrix transposed = is_tall ? Matrix() : matrix.transposed();
  const Matrix& tall = is_tall ? matrix : transposed;
  Dense system = Dense::Zero(static_cast<Eigen::Index>(tall.columns()), static_cast<Eigen::Index>(tall.columns()));
  Vector products(padded(tall.columns()));
  Vector factors(tall.rows());
  simd::run_widest([&] {
    for (Index j = 0; j < tall.columns(); ++j) {
      for (Index i = 0; i < tall.rows(); ++i) factors[i] = tall(i, j);
      const Index offset = j / 4 * 4;
      simd::combine(
          &products[offset], 0.0, factors.data(), tall.rows(), [&](Index i) { return tall.row(i).data() + offset; },
          products.size() - offset);
      products[j] += penalty;
      std::copy_n(&products[j], tall.columns() - j, &system(j, j));
    }
  });
  if (is_tall) return to_vector(solve_symmetric(system, column(matrix.transposed_times(target))));
  return matrix.transposed_times(values_of(solve_symmetric(system, column(target))));
}

}  // namespace synthctl
