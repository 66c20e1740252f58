#pragma once

#include "numerics/matrix.hpp"

/// The products of a matrix's columns with each other, for solvers whose pivots must not grow with the number of rows.
namespace synthctl {

/// G = A'VA + ridge I, where the diagonal matrix V holds the weights of A's rows. A fit uses few of the columns, so
/// each row of G is computed when it is first needed.
class GramMatrix {
 public:
  /// `rows` must outlive this object. If `row_weights` is empty, every row has the weight 1.
  explicit GramMatrix(const Matrix& rows, Vector row_weights = {}, double ridge = 0);

  [[nodiscard]] const Matrix& rows() const { return rows_; }
  [[nodiscard]] Index size() const { return rows_.columns(); }
  [[nodiscard]] Values row_weights() const { return row_weights_; }
  [[nodiscard]] double ridge() const { return ridge_; }
  [[nodiscard]] double diagonal(Index column) const { return diagonal_[column]; }
  /// A row of G, padded as a row of a Matrix is. It stays valid until the next call of `trim`.
  const double* row(Index column) {
    return (products_[column].empty() ? compute_row(column) : products_[column]).data();
  }
  /// Forgets the rows of G if they take much memory.
  void trim();

  /// The first of the adjacent columns of A that equal this one. A study sorts its donors by their values, so the
  /// copies of a donor in a resample are adjacent. With a ridge, G tells them apart, and each is its own first.
  [[nodiscard]] Index first_twin(Index column) const { return first_twins_[column]; }

 private:
  const Vector& compute_row(Index column);

  const Matrix& rows_;
  Vector row_weights_;
  double ridge_;
  Vector diagonal_;
  Indices first_twins_;
  std::vector<Vector> products_;
  Index rows_kept_ = 0;
  Vector factors_;
};

}  // namespace synthctl
