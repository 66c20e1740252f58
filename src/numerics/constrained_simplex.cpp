#include "numerics/constrained_simplex.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/decompositions.hpp"
#include "numerics/nnls.hpp"

namespace synthctl {
namespace {

// The objective as rows of a least-squares problem, scaled so that a typical column has length 1.
struct ScaledRows {
  const Matrix* rows = nullptr;
  Indices used;    // the rows whose weight is not zero
  Vector weights;  // the factor of each used row: the square root of its weight, over a typical column's length
  Vector targets;
  bool stiff = false;  // whether the problem needs extended precision: its weights differ widely, or it has targets
};

ScaledRows scale_rows(const Objective& objective) {
  ScaledRows result;
  const Matrix& rows = *(result.rows = objective.rows);
  Vector squares(padded(rows.columns()));
  result.used.reserve(rows.rows());
  result.weights.reserve(rows.rows());
  result.targets.reserve(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) {
    const double weight = objective.weights.empty() ? 1 : objective.weights[i];
    if (weight == 0) continue;
    result.used.push_back(i);
    result.weights.push_back(sqrt(weight));
    result.targets.push_back(objective.targets.empty() ? 0 : objective.targets[i]);
    const double* cells = rows.row(i).data();
    for (Index j = 0; j < squares.size(); j += 4)
      simd::at(&squares[j]).lanes += weight * simd::at(cells + j).lanes * simd::at(cells + j).lanes;
  }
  squares.resize(rows.columns());
  for (double& square : squares) square = sqrt(square);
  const double size = typical_size(squares);
  for (double& weight : result.weights) weight /= size;
  if (!result.used.empty()) {
    const auto [lightest, heaviest] = std::ranges::minmax(result.weights);
    result.stiff = heaviest > 100 * lightest || !objective.targets.empty();
  }
  return result;
}

// The domain of the slack s in the equation row w + s = target.
Domain slack_domain_for_sense(Sense sense) {
  if (sense == Sense::equal) return Domain::zero;
  return sense == Sense::at_least ? Domain::nonpositive : Domain::nonnegative;
}

// Solves the problem as non-negative least squares: minimise |[1'; A; M C] x - e_0| over x >= 0, where A is the
// objective's rows and C the constraints' rows, each less its target, and M is a large penalty. The solution is a
// multiple of the wanted weights, so w = x / sum x.
template <class Real>
class PenaltySolver {
 public:
  PenaltySolver(const SimplexRegion& region, const ScaledRows& objective, Real penalty)
      : region_(region), objective_(objective), columns_(objective.rows->columns()), ones_(padded(columns_), 1.0) {
    rows_.reserve(1 + objective.used.size() + region.constraints.size());
    rows_.push_back({.values = ones_.data()});
    for (Index k = 0; k < objective.used.size(); ++k) {
      rows_.push_back({.values = objective.rows->row(objective.used[k]).data(),
                       .weight = objective.weights[k],
                       .offset = objective.targets[k]});
    }
    first_constraint_ = rows_.size();
    for (const Constraint& constraint : region.constraints) {
      rows_.push_back(
          {.values = constraint.row.data(), .weight = penalty / constraint.scale, .offset = constraint.target});
    }
  }

  Vector solve(Values guess) {
    constexpr double kEpsilon = kPrecision<Real>;
    solver_.reset(rows_, columns_, {.gradient = 32 * kEpsilon, .residual = 64 * kEpsilon});
    solver_.measure_columns();
    if (region_.columns.size() < columns_) {
      for (Index j = 0; j < columns_; ++j) solver_.set_domain(j, Domain::zero);
      for (const Index j : region_.columns) solver_.set_domain(j, Domain::nonnegative);
    }
    for (Index k = 0; k < region_.constraints.size(); ++k) {
      const Constraint& constraint = region_.constraints[k];
      const Index slack = solver_.slack(first_constraint_ + k);
      solver_.set_domain(slack, slack_domain_for_sense(constraint.sense));
      const double room = guess.empty() ? 0 : constraint.target - dot(constraint.row, guess);
      if (abs(room) > tolerance::kNoMismatch * constraint.scale) solver_.suggest(slack, room);
    }
    for (Index j = 0; j < guess.size(); ++j) {
      if (guess[j] != 0) solver_.suggest(j, guess[j]);
    }
    solver_.solve();

    total_ = 0;
    for (const Index j : solver_.in_use()) total_ += j < columns_ ? solver_.value(j) : 0;
    Vector weights(columns_);
    for (const Index j : solver_.in_use()) {
      if (j < columns_) weights[j] = static_cast<double>(solver_.value(j) / total_);
    }
    return weights;
  }

  // One step of the method of multipliers. A penalty leaves each constraint slightly violated, so the constraint's
  // target is moved the other way by that amount. Returns the largest relative violation of the last solve.
  double correct_targets() {
    if (!(total_ > 0)) return kInfinity;
    Real worst = 0;
    for (Index k = 0; k < region_.constraints.size(); ++k) {
      auto& row = rows_[first_constraint_ + k];
      const Real aim = region_.constraints[k].target + solver_.residual(first_constraint_ + k) / (row.weight * total_);
      worst = std::max(worst, abs(aim - row.offset) / region_.constraints[k].scale);
      row.offset = aim;
    }
    return static_cast<double>(worst);
  }

  // Completes the result of the last solve. By complementary slackness, any other minimiser can use only the columns
  // whose gradient is zero here, and can leave only the inequalities whose multiplier is zero.
  [[nodiscard]] RegionMinimum describe(Vector weights) const {
    RegionMinimum result{.weights = std::move(weights), .candidates = {}, .misses = Vector(objective_.rows->rows())};
    for (Index k = 0; k < objective_.used.size(); ++k) {
      result.misses[objective_.used[k]] =
          static_cast<double>(-solver_.residual(1 + k) / (objective_.weights[k] * total_));
    }
    const bool perfect = solver_.fits_exactly() || fits_every_row(result.weights);
    const Real noise = 4096 * kPrecision<Real> * sqrt(solver_.squared_residual());
    result.candidates.reserve(region_.columns.size());
    for (const Index j : region_.columns) {
      if (perfect || result.weights[j] > 0 || -solver_.gradient(j) <= noise * solver_.length(j) ||
          (-solver_.gradient(j) <= tolerance::kNoMultiplier * solver_.length(j) &&
           -solver_.gradient(j) <= tolerance::kSameStatistic * gradient_terms(j))) {
        result.candidates.push_back(j);
      }
    }
    for (Index k = 0; k < region_.constraints.size(); ++k) {
      const Index row = first_constraint_ + k;
      const Real multiplier = abs(solver_.residual(row)) * rows_[row].weight * region_.constraints[k].scale;
      result.loose_slack |= region_.constraints[k].sense != Sense::equal && solver_.value(solver_.slack(row)) == 0 &&
                            (perfect || multiplier <= tolerance::kNoMultiplier * sqrt(solver_.squared_residual()));
    }
    return result;
  }

 private:
  // The sum of the absolute terms of a column's gradient. The gradient's rounding error is proportional to this sum.
  [[nodiscard]] Real gradient_terms(Index column) const {
    Real total = 0;
    for (Index i = 0; i < rows_.size(); ++i) {
      total += abs(solver_.residual(i) * rows_[i].weight * (rows_[i].values[column] - rows_[i].offset));
    }
    return total;
  }

  // Whether the objective is zero at these weights, up to rounding.
  [[nodiscard]] bool fits_every_row(const Vector& weights) const {
    for (Index k = 0; k < objective_.used.size(); ++k) {
      const Values row = objective_.rows->row(objective_.used[k]);
      const double miss = abs(dot(row, weights) - objective_.targets[k]);
      if (miss * objective_.weights[k] > tolerance::kNoLoss || miss > tolerance::kCancelled * typical_size(row))
        return false;
    }
    return true;
  }

  const SimplexRegion& region_;
  const ScaledRows& objective_;
  Index columns_;
  Vector ones_;
  std::vector<typename Nnls<Real>::Row> rows_;
  Index first_constraint_ = 0;
  Nnls<Real> solver_;
  Real total_ = 0;  // the sum of x in the last solve
};

}  // namespace

std::optional<RegionMinimum> minimise_over(const SimplexRegion& region, const Objective& objective, Values guess) {
  if (region.columns.empty()) return std::nullopt;
  if (is_tall(objective.rows->rows(), objective.rows->columns()) && objective.weights.empty() &&
      objective.targets.empty()) {
    const Matrix factor = triangular_factor(*objective.rows);
    auto minimum = minimise_over(region, {.rows = &factor}, guess);
    if (minimum) minimum->misses = objective.rows->times(minimum->weights);
    return minimum;
  }
  const ScaledRows rows = scale_rows(objective);
  const bool needs_precision = rows.stiff || !region.constraints.empty();
  Vector weights(guess.begin(), guess.end());
  if (weights.empty() || !needs_precision) {
    PenaltySolver<double> quick(region, rows, 1e5);
    weights = quick.solve(guess);
    if (!needs_precision) return quick.describe(std::move(weights));
  }
  PenaltySolver<Extended> precise(region, rows, 1e7);
  double violation = kInfinity;
  for (int round = 0; round < 12; ++round) {
    weights = precise.solve(weights);
    const double previous = violation;
    violation = precise.correct_targets();
    if (violation < tolerance::kConstraintMet || violation > 0.9 * previous || std::isinf(violation)) break;
  }
  if (violation > tolerance::kNoWeight) return std::nullopt;
  return precise.describe(std::move(weights));
}

}  // namespace synthctl
