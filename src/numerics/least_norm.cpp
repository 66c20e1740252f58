#include "numerics/least_norm.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/gram_simplex.hpp"
#include "numerics/least_squares.hpp"
#include "numerics/simd.hpp"
#include "numerics/simplex_fit.hpp"

namespace synthctl {
namespace {

// The Hessian can be singular, so its diagonal is raised by at least this share of the current error, capped at 1.
constexpr double kDampingPerError = 1e-4;

// Newton's method on the dual, which has one variable for each row:
//   minimise  ridge |y|^2 / 2 + |max(B'y, 0)|^2 / 2 - b'y,   and then  x = max(B'y, 0).
class DualNewton {
 public:
  DualNewton(const Matrix& matrix, Values target, double ridge)
      : matrix_(matrix), columns_(matrix.transposed()), target_(target), ridge_(ridge), dual_(matrix.rows()) {}

  std::optional<Vector> solve() {
    const double scale = norm(target_);
    Vector best;
    double best_error = kInfinity;
    for (Index step = 0, idle = 0; step < 40 + 4 * dual_.size() && best_error > tolerance::kSameNumber; ++step) {
      const Vector levels = matrix_.transposed_times(dual_);
      Vector primal = levels;
      for (double& value : primal) value = std::max(value, 0.0);
      Vector descent = matrix_.times(primal);
      for (Index i = 0; i < dual_.size(); ++i) descent[i] = target_[i] - descent[i] - ridge_ * dual_[i];
      const double error = norm(descent) / scale;
      if (error < best_error / 2) idle = 0;
      if (error < best_error) {
        best_error = error;
        best = primal;
      }
      if (best_error < tolerance::kCancelled && ++idle > 3) break;  // rounding error prevents further progress
      const double damping = tolerance::kExactRank + kDampingPerError * std::min(error, 1.0);
      const Vector direction = to_vector(solve_symmetric(to_dense(hessian(levels, damping)), column(descent)));
      const double length = line_search(levels, direction, dot(descent, direction));
      for (Index i = 0; i < dual_.size(); ++i) dual_[i] += length * direction[i];
    }
    if (best_error > tolerance::kCancelled) return std::nullopt;
    return best;
  }

 private:
  // The lower triangle of the dual's Hessian: the sum of B_j B_j' over the columns whose level B_j'y is positive, plus
  // the ridge or the damping on the diagonal.
  [[nodiscard]] Matrix hessian(const Vector& levels, double damping) const {
    Matrix result(dual_.size(), dual_.size());
    for (Index j = 0; j < levels.size(); ++j) {
      if (levels[j] <= 0) continue;
      const Values column = columns_.row(j);
      for (Index i = 0; i < column.size(); ++i) {
        simd::add_multiple(result.row(i).data(), column[i], column.data(), padded(i + 1));
      }
    }
    for (Index i = 0; i < dual_.size(); ++i) result(i, i) += std::max(ridge_, damping);
    return result;
  }

  // The exact step length along `direction`. The derivative along the line is piecewise linear, with a kink wherever a
  // column's level changes sign, so the kinks are passed in order until the derivative reaches zero.
  [[nodiscard]] double line_search(const Vector& levels, const Vector& direction, double initial_descent) const {
    const Vector rates = matrix_.transposed_times(direction);
    Extended curvature = ridge_ * dot(direction, direction);
    std::vector<std::pair<double, Extended>> kinks;
    for (Index j = 0; j < levels.size(); ++j) {
      const Extended square = static_cast<Extended>(rates[j]) * rates[j];
      if (levels[j] > 0) curvature += square;
      if (levels[j] > 0 ? rates[j] < 0 : rates[j] > 0) {
        kinks.emplace_back(-levels[j] / rates[j], levels[j] > 0 ? -square : square);
      }
    }
    std::ranges::sort(kinks);
    Extended descent = initial_descent;
    double position = 0;
    for (const auto& [at, change] : kinks) {
      if (curvature * (at - position) >= descent) break;
      descent -= curvature * (at - position);
      position = at;
      curvature += change;
    }
    return curvature > 0 ? std::min(position + static_cast<double>(descent / curvature), 1e6) : position;
  }

  const Matrix& matrix_;
  Matrix columns_;
  Values target_;
  double ridge_;
  Vector dual_;
};

}  // namespace

std::optional<Vector> nonnegative_ridge(const Matrix& matrix, Values target, double ridge) {
  return DualNewton(matrix, target, ridge).solve();
}

Vector simplex_ridge(const Matrix& matrix, double ridge) {
  const double size = typical_size(matrix.column_norms());
  const Index columns = matrix.columns();
  // A ridge this small only breaks ties, and fit_simplex already breaks them by the least |w|^2.
  if (ridge <= tolerance::kCancelled * size * size) return fit_simplex({{.rows = &matrix}}).weights;
  if (columns > 2 * matrix.rows() && ridge > tolerance::kSameChoice * size * size) {
    // The objective is homogeneous in w, so the x >= 0 that minimises |Ax|^2 + ridge |x|^2 + (sum x - 1)^2 is a
    // multiple of the wanted weights.
    Matrix rows = matrix.scaled(1 / size);
    rows.append_row(Vector(columns, 1.0));
    const Vector target = scatter(Vector{1.0}, {matrix.rows()}, rows.rows());
    if (auto solution = nonnegative_ridge(rows, target, ridge / (size * size))) return shares(std::move(*solution));
  }
  if (auto fit = GramSimplex(GramMatrix(matrix, {}, ridge)).clear_fit()) return std::move(fit->weights);
  // Otherwise the rows of sqrt(ridge) I are appended to A. That is slower, but accurate however small the ridge is.
  Matrix both = matrix;
  for (Index j = 0; j < columns; ++j) both.append_row(scatter(Vector{std::sqrt(ridge)}, {j}, columns));
  return fit_simplex({{.rows = &both}}).weights;
}

}  // namespace synthctl
