#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "numerics/simd.hpp"

/// The QR factorisation that Nnls updates as columns enter and leave.
namespace synthctl {

/// A = QR for a set of columns that changes one at a time, with the least-squares solution for the target e_0. All of
/// the square matrix Q is kept. The residual is then a combination of Q's last columns, and stays accurate however
/// small it is.
///
/// Until a column is removed, Q is kept as the product of its reflections, which costs rows times columns and not rows
/// squared. A solve that starts from a good guess never needs more.
template <class Real>
class UpdatedQr {
 public:
  /// Starts again with no columns.
  void reset(Index rows) {
    rows_ = rows;
    stride_ = padded(rows);
    size_ = 0;
    is_multiplied_out_ = false;
    basis_.clear();
    reflectors_.clear();
    scales_.clear();
    scales_.reserve(rows);
    target_.assign(stride_, 0);
    target_[0] = 1;
    inverse_diagonal_.resize(rows);
    work_.resize(stride_);
  }

  /// The number of columns in A.
  [[nodiscard]] Index size() const { return size_; }

  /// Computes Q'a for a column a, which `accept` may then add. size() must be less than the number of rows.
  void propose(const Real* column) {
    Real* rotated = next_column();
    if (!is_multiplied_out_) {
      std::copy_n(column, stride_, rotated);
      return apply_transposed(rotated);
    }
    for (Index i = 0; i < rows_; ++i) rotated[i] = simd::dot(basis(i), column, stride_);
  }

  /// Proposes a column that has only two entries: `value` in `row`, and `lift` in row 0.
  void propose(Index row, Real value, Real lift) {
    Real* rotated = next_column();
    if (!is_multiplied_out_) {
      std::fill_n(rotated, stride_, Real{0});
      rotated[0] = lift;
      rotated[row] += value;
      return apply_transposed(rotated);
    }
    for (Index i = 0; i < rows_; ++i) rotated[i] = basis(i)[row] * value + basis(i)[0] * lift;
  }

  /// What the solver needs to know of the proposed column a, in order to accept or reject it.
  struct Proposal {
    Real gradient = 0;          ///< a'residual
    Real squared_distance = 0;  ///< the squared distance of a from the span of the present columns
  };

  [[nodiscard]] Proposal proposal() const {
    Proposal result;
    const Real* rotated = triangle(size_);
    for (Index i = size_; i < rows_; ++i) {
      result.gradient += rotated[i] * target_[i];
      result.squared_distance += rotated[i] * rotated[i];
    }
    return result;
  }

  /// Adds the proposed column with one Householder reflection.
  void accept(const Proposal& proposal) {
    Real* reflector = triangle(size_) + size_;
    const Index count = rows_ - size_;
    Real diagonal = reflector[0];
    if (count > 1) {
      diagonal = sqrt(proposal.squared_distance) * (std::signbit(static_cast<double>(reflector[0])) ? 1 : -1);
      reflector[0] -= diagonal;
      const Real scale = 1 / (diagonal * reflector[0]);
      if (is_multiplied_out_) {
        reflect_basis(size_, reflector, scale);
      } else {
        reflectors_.reserve(triangle_.size());
        reflectors_.resize((size_ + 1) * stride_);
        std::copy_n(reflector, count, reflectors_.data() + size_ * stride_ + size_);
        scales_.push_back(scale);
        reflect(size_, target_.data());
      }
    }
    reflector[0] = diagonal;
    inverse_diagonal_[size_++] = 1 / diagonal;
  }

  /// Removes a column and restores the triangle with Givens rotations.
  void remove(Index position) {
    if (!is_multiplied_out_) multiply_out();
    --size_;
    std::copy(triangle(position + 1), triangle(size_ + 1), triangle(position));
    for (Index i = position; i < size_; ++i) {
      const Real top = triangle(i)[i];
      const Real bottom = triangle(i)[i + 1];
      const Real length = sqrt(top * top + bottom * bottom);
      inverse_diagonal_[i] = 1 / length;
      const Real cosine = top * inverse_diagonal_[i];
      const Real sine = bottom * inverse_diagonal_[i];
      triangle(i)[i] = length;
      for (Index k = i + 1; k < size_; ++k) {
        Real* pair = triangle(k) + i;
        const Real upper = pair[0];
        pair[0] = cosine * upper + sine * pair[1];
        pair[1] = cosine * pair[1] - sine * upper;
      }
      simd::rotate(basis(i), basis(i + 1), cosine, sine, stride_);
      target_[i] = basis(i)[0];
      target_[i + 1] = basis(i + 1)[0];
    }
  }

  /// Writes the least-squares solution, x = inverse(R) Q'e_0.
  void solve(Real* solution) const {
    for (Index i = size_; i-- > 0;) {
      Real rest = target_[i];
      for (Index k = size_; --k > i;) rest -= triangle(k)[i] * solution[k];
      solution[i] = rest * inverse_diagonal_[i];
    }
  }

  /// Writes e_0 - Ax and returns its squared length.
  Real residual(Real* result) {
    Real squares = 0;
    for (Index i = size_; i < rows_; ++i) squares += target_[i] * target_[i];
    combine_columns(size_, rows_, target_.data(), result);
    return squares;
  }

  /// Returns h' inverse(A'A) h, where h is `direction`. Forcing h'x to change by d raises the squared residual by d^2
  /// divided by this value.
  Real leverage(const Real* direction) {
    Real squares = 0;
    for (Index i = 0; i < size_; ++i) {
      Real rest = direction[i];
      for (Index k = 0; k < i; ++k) rest -= triangle(i)[k] * work_[k];
      work_[i] = rest * inverse_diagonal_[i];
      squares += work_[i] * work_[i];
    }
    return squares;
  }

  /// Writes A inverse(A'A) h, which equals Q inverse(R') h, where h is `direction`.
  void adjoint(const Real* direction, Real* result) {
    leverage(direction);
    combine_columns(0, size_, work_.data(), result);
  }

 private:
  // R grows as it is needed, since most solves use far fewer columns than there are rows.
  Real* next_column() {
    if (triangle_.size() < (size_ + 1) * stride_) triangle_.resize(std::min(2 * size_ + 8, rows_ + 1) * stride_);
    return triangle(size_);
  }

  // Applies the k-th reflection, which leaves the entries before k alone.
  void reflect(Index k, Real* vector) const {
    const Index first = simd::kPacked<Real> ? k / 4 * 4 : k;
    const Index count = (simd::kPacked<Real> ? stride_ : rows_) - first;
    const Real* reflector = reflectors_.data() + k * stride_ + first;
    const Real factor = scales_[k] * simd::dot(reflector, vector + first, count);
    if (factor != 0) simd::add_multiple(vector + first, factor, reflector, count);
  }

  void apply_transposed(Real* vector) const {
    for (Index k = 0; k < scales_.size(); ++k) reflect(k, vector);
  }

  // Writes the sum of factors[k] times column k of Q, for k from `first` to before `end`.
  void combine_columns(Index first, Index end, const Real* factors, Real* result) {
    if (is_multiplied_out_) {
      return simd::combine(
          result, Real{0}, factors + first, end - first, [&](Index k) { return basis(first + k); }, stride_);
    }
    std::fill_n(result, stride_, Real{0});
    std::copy(factors + first, factors + end, result + first);
    for (Index k = scales_.size(); k-- > 0;) reflect(k, result);
  }

  // Multiplies Q by a reflection of its columns from `first` on.
  void reflect_basis(Index first, const Real* reflector, Real scale) {
    simd::combine(
        work_.data(), Real{0}, reflector, rows_ - first, [&](Index k) { return basis(first + k); }, stride_);
    for (Index k = 0; first + k < rows_; ++k) {
      if (reflector[k] == 0) continue;
      simd::add_multiple(basis(first + k), scale * reflector[k], work_.data(), stride_);
      target_[first + k] = basis(first + k)[0];
    }
  }

  void multiply_out() {
    is_multiplied_out_ = true;
    basis_.assign(rows_ * stride_, 0);
    for (Index i = 0; i < rows_; ++i) target_[i] = i == 0 ? 1 : 0;
    for (Index i = 0; i < rows_; ++i) basis(i)[i] = 1;
    for (Index k = 0; k < scales_.size(); ++k) reflect_basis(k, reflectors_.data() + k * stride_ + k, scales_[k]);
    reflectors_.clear();
    scales_.clear();
  }

  Real* basis(Index i) { return basis_.data() + i * stride_; }
  [[nodiscard]] const Real* basis(Index i) const { return basis_.data() + i * stride_; }
  Real* triangle(Index column) { return triangle_.data() + column * stride_; }
  [[nodiscard]] const Real* triangle(Index column) const { return triangle_.data() + column * stride_; }

  Index rows_ = 0;
  Index stride_ = 0;
  Index size_ = 0;
  bool is_multiplied_out_ = false;  // whether Q is in basis_, and not in reflectors_ and scales_
  std::vector<Real> reflectors_;    // the vector h of each reflection I + scale h h'
  std::vector<Real> scales_;
  std::vector<Real> target_;    // Q'e_0
  std::vector<Real> basis_;     // the columns of Q, one after another
  std::vector<Real> triangle_;  // the columns of R
  std::vector<Real> inverse_diagonal_;
  std::vector<Real> work_;
};

}  // namespace synthctl
