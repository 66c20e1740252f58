#include "search/cell_program.hpp"

#include <algorithm>

#include "numerics/decompositions.hpp"
#include "search/relaxation.hpp"

namespace synthctl {
namespace {

// Beyond this value of s, the fit counts for too little to move the minimiser away from its vertex.
constexpr double kLargestCostWeight = 4e3;

}  // namespace

CellProgram::CellProgram(const ScaledProblem& problem, const Marks& marks, const Cuts& cuts)
    : donors_(problem.donors()), members_(first_indices(donors_)) {
  std::erase_if(members_, [&](Index j) { return marks[j] == Mark::out; });
  outcomes_ = shortened(problem.short_outcomes.select_columns(members_));
  const Matrix predictors = problem.predictors.select_columns(members_);
  rows_.append_row(Vector(members_.size(), 1.0));
  rows_.append_row(Vector(members_.size()));
  for (Index t = 0; t < outcomes_.rows(); ++t) rows_.append_row(outcomes_.row(t));
  for (Index m = 0; m < predictors.rows(); ++m) {
    rows_.append_row(predictors.row(m));
    slacks_.push_back(slack_domain(marks[donors_ + m]));
  }
  for (const Cut& cut : cuts) {
    rows_.append_row(cut.row(predictors));
    slacks_.push_back(slack_domain(Mark::plus));
  }
  best_fit_ = solve(0);
}

// Minimises |Zw|^2 + s^2 (c'w)^2 for s = `cost_weight`. For s > 1 the loss is divided by s^2, so that the heavy rows
// stay heavy.
CellProgram::Point CellProgram::solve(double cost_weight) {
  const Index first_heavy = 2 + outcomes_.rows();
  std::vector<Nnls<double>::Row> rows{{.values = rows_.row(0).data()},
                                      {.values = rows_.row(1).data(), .weight = std::min(cost_weight, 1.0)}};
  for (Index i = 2; i < rows_.rows(); ++i)
    rows.push_back(
        {.values = rows_.row(i).data(), .weight = i < first_heavy ? 1 / std::max(cost_weight, 1.0) : kPenalty});
  solver_.reset(rows, members_.size(), {.gradient = tolerance::kLastBits, .residual = tolerance::kSameNumber});
  solver_.measure_columns();
  for (Index k = 0; k < slacks_.size(); ++k) solver_.set_domain(solver_.slack(first_heavy + k), slacks_[k]);
  for (const auto& [variable, value] : last_solution_) solver_.suggest(variable, value);
  solver_.solve();

  Point point{.weights = Vector(members_.size()), .gaps = {}, .piece = solver_.in_use()};
  last_solution_.clear();
  for (const Index variable : point.piece) {
    last_solution_.emplace_back(variable, solver_.value(variable));
    if (variable < members_.size()) point.weights[variable] = solver_.value(variable);
  }
  std::ranges::sort(point.piece);
  point.weights = shares(std::move(point.weights));
  point.gaps = outcomes_.times(point.weights);
  return point;
}

Vector CellProgram::least(Values costs, double radius) {
  if (!(norm(best_fit_.gaps) <= radius)) return {};
  std::ranges::copy(select(costs, members_), rows_.row(1).begin());
  Point inside = best_fit_;
  Point outside;
  Interval bracket{0, kInfinity};
  double cost_weight = radius;
  for (int step = 0; step < 40 && inside.piece != outside.piece && cost_weight < kLargestCostWeight; ++step) {
    Point point = solve(cost_weight);
    const bool is_within = norm(point.gaps) <= radius;
    (is_within ? inside : outside) = std::move(point);
    (is_within ? bracket.lower : bracket.upper) = cost_weight;
    if (std::isinf(bracket.upper)) {
      cost_weight *= 4;
    } else if (bracket.lower == 0) {
      cost_weight /= 4;
    } else {
      cost_weight = std::sqrt(bracket.lower * bracket.upper);
    }
  }
  Vector weights = inside.weights;
  if (!outside.weights.empty()) {
    // Solves |g + share d| = radius, where g is the gaps of the inner point and d their change towards the outer point.
    Vector change = outside.gaps;
    for (Index t = 0; t < change.size(); ++t) change[t] -= inside.gaps[t];
    const double room = std::max(0.0, radius * radius - dot(inside.gaps, inside.gaps));
    const double slope = dot(inside.gaps, change);
    const double share = room / (slope + std::sqrt(slope * slope + room * dot(change, change)));
    for (Index j = 0; share > 0 && j < weights.size(); ++j) weights[j] += share * (outside.weights[j] - weights[j]);
  }
  return scatter(weights, members_, donors_);
}

}  // namespace synthctl
