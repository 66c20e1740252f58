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
template <class Real>
class UpdatedQr {
 public:
  /// Starts again with no columns.
  void reset(Index rows) {
    rows_ = rows;
    stride_ = padded(rows);
    size_ = 0;
    basis_.assign(rows * stride_, 0);
    for (Index i = 0; i < rows; ++i) basis(i)[i] = 1;
    triangle_.resize(rows * stride_);
    inverse_diagonal_.resize(rows);
    work_.resize(stride_);
  }

  /// The number of columns in A.
  [[nodiscard]] Index size() const { return size_; }

  /// Computes Q'a for a column a, which `accept` may then add. size() must be less than the number of rows.
  void propose(const Real* column) {
    Real* rotated = triangle(size_);
    for (Index i = 0; i < rows_; ++i) rotated[i] = simd::dot(basis(i), column, stride_);
  }

  /// Proposes a column that has only two entries: `value` in `row`, and `lift` in row 0.
  void propose(Index row, Real value, Real lift) {
    Real* rotated = triangle(size_);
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
      result.gradient += rotated[i] * basis(i)[0];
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
      simd::combine(
          work_.data(), Real{0}, reflector, count, [this](Index k) { return basis(size_ + k); }, stride_);
      for (Index k = 0; k < count; ++k) {
        if (reflector[k] != 0) simd::add_multiple(basis(size_ + k), scale * reflector[k], work_.data(), stride_);
      }
    }
    reflector[0] = diagonal;
    inverse_diagonal_[size_++] = 1 / diagonal;
  }

  /// Removes a column and restores the triangle with Givens rotations.
  void remove(Index position) {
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
    }
  }

  /// Writes the least-squares solution, x = inverse(R) Q'e_0.
  void solve(Real* solution) const {
    for (Index i = size_; i-- > 0;) {
      Real rest = basis(i)[0];
      for (Index k = size_; --k > i;) rest -= triangle(k)[i] * solution[k];
      solution[i] = rest * inverse_diagonal_[i];
    }
  }

  /// Writes e_0 - Ax and returns its squared length.
  Real residual(Real* result) {
    Real squares = 0;
    for (Index i = size_; i < rows_; ++i) {
      work_[i - size_] = basis(i)[0];
      squares += basis(i)[0] * basis(i)[0];
    }
    simd::combine(
        result, Real{0}, work_.data(), rows_ - size_, [this](Index k) { return basis(size_ + k); }, stride_);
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
    simd::combine(
        result, Real{0}, work_.data(), size_, [this](Index k) { return basis(k); }, stride_);
  }

 private:
  Real* basis(Index i) { return basis_.data() + i * stride_; }
  [[nodiscard]] const Real* basis(Index i) const { return basis_.data() + i * stride_; }
  Real* triangle(Index column) { return triangle_.data() + column * stride_; }
  [[nodiscard]] const Real* triangle(Index column) const { return triangle_.data() + column * stride_; }

  Index rows_ = 0;
  Index stride_ = 0;
  Index size_ = 0;
  std::vector<Real> basis_;     // the columns of Q, one after another
  std::vector<Real> triangle_;  // the columns of R
  std::vector<Real> inverse_diagonal_;
  std::vector<Real> work_;
};

}  // namespace synthctl
