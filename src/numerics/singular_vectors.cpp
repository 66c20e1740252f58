// The Lanczos iteration on AA', where A is the matrix or its transpose, whichever has fewer rows. One iteration sees a
// repeated eigenvalue only once, and loses the digits of those far below the largest. So what it has found is taken off
// A, and further iterations from new starts search the rest, until that holds nothing larger than the last value
// wanted.
#include "numerics/singular_vectors.hpp"

#include <algorithm>
#include <optional>

#include "base/random.hpp"
#include "numerics/least_squares.hpp"

namespace synthctl {
namespace {

// AA'x, in one pass over A.
Column gram_times(const Dense& matrix, const Column& vector) {
  Column result = Column::Zero(matrix.rows());
  for (Eigen::Index j = 0; j < matrix.cols(); ++j) result += matrix.col(j) * matrix.col(j).dot(vector);
  return result;
}

// An orthonormal basis Q of x, AA'x, (AA')^2 x, ..., in which AA' is tridiagonal.
class LanczosBasis {
 public:
  LanczosBasis(const Dense& matrix, Index seed) : matrix_(matrix), next_(matrix.rows()) {
    Random random(seed);
    for (double& entry : next_) entry = random.uniform() - 0.5;
  }

  [[nodiscard]] Index size() const { return basis_.size(); }
  /// Whether AA' maps the basis into its own span, so that its eigenvectors there are exact.
  [[nodiscard]] bool is_complete() const { return is_complete_; }

  void grow() {
    basis_.emplace_back(next_.normalized());
    next_ = gram_times(matrix_, basis_.back());
    diagonal_.push_back(next_.dot(basis_.back()));
    // One pass leaves rounding error of the size of what it removes, and the second removes that.
    for (int pass = 0; pass < 2; ++pass) {
      for (const Column& earlier : basis_) next_ -= earlier * earlier.dot(next_);
    }
    lengths_.push_back(next_.norm());
    is_complete_ = size() == rows_of(matrix_) || lengths_.back() <= tolerance::kLastBits * std::ranges::max(diagonal_);
  }

  /// The eigenvectors of AA' that have converged, for its largest eigenvalues. There are none until all of the first
  /// `wanted` have, apart from those too small for this iteration and those up to `known`, which are not needed.
  [[nodiscard]] std::optional<std::vector<Column>> converged(Index wanted, double known) const {
    const GramSpectrum spectrum = tridiagonal_spectrum(column(diagonal_), column(lengths_).head(size() - 1));
    Index count = 0;
    for (; count < std::min(wanted, size()); ++count) {
      const double value = spectrum.values[count];
      if (value < tolerance::kLanczosRange * spectrum.values[0]) break;
      const double residual = is_complete_ ? 0 : lengths_.back() * std::abs(spectrum.vectors(size() - 1, count));
      if (value + residual <= known && residual <= tolerance::kSameSingularValue * value) break;
      if (residual > tolerance::kLanczosResidual * value) return std::nullopt;
    }
    std::vector<Column> vectors(count, Column::Zero(matrix_.rows()));
    for (Index k = 0; k < count; ++k) {
      for (Index i = 0; i < size(); ++i) vectors[k] += basis_[i] * spectrum.vectors(i, k);
    }
    return vectors;
  }

 private:
  const Dense& matrix_;
  std::vector<Column> basis_;
  Column next_;
  Vector diagonal_;  // of Q'AA'Q
  Vector lengths_;   // the entries beside that diagonal, and last the length of `next_`
  bool is_complete_ = false;
};

// A test of convergence costs the cube of the basis's size, so the tests grow further apart.
std::vector<Column> largest_eigenvectors(const Dense& matrix, Index wanted, double known, Index seed) {
  constexpr Index kLeastSteps = 12;
  LanczosBasis basis(matrix, seed);
  while (true) {
    const Index size = basis.size() + std::max(kLeastSteps, basis.size() / 4);
    while (basis.size() < size && !basis.is_complete()) basis.grow();
    if (auto vectors = basis.converged(wanted, known)) return std::move(*vectors);
  }
}

struct SingularPair {
  double value;
  Column left;
  Column right;
};

// Takes one singular pair off the matrix. Both vectors are made from its cells, so equal rows or columns get equal
// entries to the last bit.
SingularPair take_off_pair(Dense& matrix, const Column& eigenvector) {
  const Column left = gram_times(matrix, eigenvector).normalized();
  Column right(matrix.cols());
  for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
    right[j] = matrix.col(j).dot(left);
    matrix.col(j) -= left * right[j];
  }
  return {.value = right.norm(), .left = left, .right = right.normalized()};
}

}  // namespace

SingularVectors leading_singular_vectors(const Dense& matrix, Index count, double noise) {
  const bool is_turned = matrix.rows() > matrix.cols();
  const double scale = matrix.cwiseAbs().maxCoeff();  // fourth powers of the cells must not overflow
  if (scale == 0 || count == 0) return {.values = {}, .right = Dense(matrix.cols(), 0)};
  Dense rest = is_turned ? Dense(matrix.transpose() / scale) : Dense(matrix / scale);
  const double least = std::max(noise / scale, tolerance::kSameNumber * rest.norm());

  std::vector<SingularPair> pairs;
  for (Index seed = 0; rest.norm() > least; ++seed) {
    const double known = pairs.size() < count ? least : pairs.back().value;
    const Index wanted = pairs.size() < count ? count - pairs.size() : 1;
    bool has_found = false;
    for (const Column& eigenvector : largest_eigenvectors(rest, wanted, known * known, seed)) {
      SingularPair pair = take_off_pair(rest, eigenvector);
      if (pair.value <= known * (1 + tolerance::kLevel)) continue;
      pairs.push_back(std::move(pair));
      has_found = true;
    }
    if (!has_found) break;
    std::ranges::stable_sort(pairs, std::greater{}, &SingularPair::value);
    pairs.resize(std::min(pairs.size(), count));
  }

  SingularVectors result{.values = {}, .right = Dense(matrix.cols(), pairs.size())};
  for (Index k = 0; k < pairs.size(); ++k) {
    result.values.push_back(scale * pairs[k].value);
    result.right.col(k) = is_turned ? pairs[k].left : pairs[k].right;
  }
  return result;
}

}  // namespace synthctl
