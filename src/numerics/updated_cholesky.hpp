#pragma once

#include <cmath>

#include "numerics/vectors.hpp"

/// The Cholesky factorisation that GramSimplex updates as columns enter and leave.
namespace synthctl {

/// H = LL' for a symmetric matrix that gains and loses one row and column at a time, with the vector inverse(L) 1.
class UpdatedCholesky {
 public:
  [[nodiscard]] Index size() const { return ones_.size(); }
  /// Row i of L. Its last entry is the reciprocal of the diagonal, which spares divisions.
  [[nodiscard]] const double* row(Index i) const { return cells_.data() + i * (i + 1) / 2; }
  /// inverse(L) 1.
  [[nodiscard]] const Vector& ones() const { return ones_; }

  void clear() {
    cells_.clear();
    ones_.clear();
  }

  /// Replaces `values` by inverse(L) values.
  void forward(double* values) const {
    for (Index i = 0; i < size(); ++i) {
      const double* own = row(i);
      double rest = values[i];
      for (Index k = 0; k < i; ++k) rest -= own[k] * values[k];
      values[i] = rest * own[i];
    }
  }

  /// Replaces `values` by inverse(L') values.
  void backward(double* values) const {
    for (Index i = size(); i-- > 0;) {
      const double* own = row(i);
      const double value = values[i] *= own[i];
      for (Index k = 0; k < i; ++k) values[k] -= own[k] * value;
    }
  }

  /// Adds a last row to H, which is `entries` followed by `diagonal`, unless its pivot is no more than `least_pivot`.
  /// In either case `entries` is replaced by inverse(L) entries.
  bool append(double* entries, double diagonal, double least_pivot) {
    forward(entries);
    double pivot = diagonal;
    double one = 1;
    for (Index k = 0; k < size(); ++k) {
      pivot -= entries[k] * entries[k];
      one -= entries[k] * ones_[k];
    }
    if (!(pivot > least_pivot)) return false;
    cells_.insert(cells_.end(), entries, entries + size());
    cells_.push_back(1 / std::sqrt(pivot));
    ones_.push_back(one * cells_.back());
    return true;
  }

  /// Removes a row and column of H. Givens rotations fold that column of L into the later ones. `work` needs room for
  /// 2 size() values.
  void remove(Index position, double* work) {
    double* cosines = work;
    double* sines = work + size();
    // Copies a row of `count` entries without the removed one, rotated, and returns what is left of that entry.
    const auto fold = [&](const double* source, double* target, Index count) {
      double spare = source[position];
      for (Index k = 0; k < position; ++k) target[k] = source[k];
      for (Index k = position + 1; k < count; ++k) {
        const double entry = source[k];
        target[k - 1] = cosines[k] * entry + sines[k] * spare;
        spare = cosines[k] * spare - sines[k] * entry;
      }
      return spare;
    };
    for (Index i = position + 1; i < size(); ++i) {
      double* target = cells_.data() + i * (i - 1) / 2;
      const double reciprocal = row(i)[i];
      const double tangent = fold(row(i), target, i) * reciprocal;
      cosines[i] = 1 / std::sqrt(1 + tangent * tangent);
      sines[i] = tangent * cosines[i];
      target[i - 1] = reciprocal * cosines[i];
    }
    fold(ones_.data(), ones_.data(), size());
    ones_.pop_back();
    cells_.resize(size() * (size() + 1) / 2);
  }

  /// Subtracts vv' from H, where v is `values`, unless that takes nearly all of H in some direction: 1 - v' inverse(H)
  /// v must exceed `least_rest`. With p = inverse(L) v, the new factor is L times that of I - pp', which is known in
  /// closed form. `values` is overwritten, and `work` needs room for 2 size() values.
  bool subtract_square(double* values, double least_rest, double* work) {
    forward(values);
    double* diagonal = work;
    double* below = work + size();  // entry (i, k) of the factor of I - pp' is p_i below_k, for i > k
    double rest = 1;
    for (Index k = 0; k < size(); ++k) {
      const double next = rest - values[k] * values[k];
      if (!(next > least_rest)) return false;
      diagonal[k] = std::sqrt(next / rest);
      below[k] = -values[k] / (rest * diagonal[k]);
      rest = next;
    }
    double carried = 0;
    for (Index i = 0; i < size(); ++i) {
      double* own = cells_.data() + i * (i + 1) / 2;
      double later = values[i] / own[i];
      own[i] /= diagonal[i];
      for (Index k = i; k-- > 0;) {
        const double entry = own[k];
        own[k] = entry * diagonal[k] + later * below[k];
        later += entry * values[k];
      }
      ones_[i] = (ones_[i] - values[i] * carried) / diagonal[i];
      carried += below[i] * ones_[i];
    }
    return true;
  }

 private:
  Vector cells_;  // the rows of L, one after another
  Vector ones_;
};

}  // namespace synthctl
