#include "search/cell_program.hpp"

#include <algorithm>

#include "numerics/decompositions.hpp"
#include "search/relaxation.hpp"

namespace synthctl {
namespace {

// Beyond this, the fit counts for too little to move the minimiser off its vertex.
constexpr double kStrongestPull = 4e3;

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
    rows_.append_row(predictors.transposed_times(cut));
    slacks_.push_back(slack_domain(Mark::plus));
  }
  best_fit_ = solve(0);
}

CellProgram::Point CellProgram::solve(double pull) {
  const Index first_heavy = 2 + outcomes_.rows();
  std::vector<Nnls<double>::Row> rows{{rows_.row(0).data()}, {rows_.row(1).data(), std::min(pull, 1.0)}};
  for (Index i = 2; i < rows_.rows(); ++i)
    rows.push_back({rows_.row(i).data(), i < first_heavy ? 1 / std::max(pull, 1.0) : kPenalty});
  solver_.reset(rows, members_.size(), {.gradient = tolerance::kLastBits, .residual = tolerance::kSameNumber});
  solver_.measure_columns();
  for (Index k = 0; k < slacks_.size(); ++k) solver_.set_domain(solver_.slack(first_heavy + k), slacks_[k]);
  for (const auto& [variable, value] : last_solution_) solver_.suggest(variable, value);
  solver_.solve();

  Point point{Vector(members_.size()), {}, solver_.in_use()};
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
  Interval pulls{0, kInfinity};
  double pull = radius;
  for (int step = 0; step < 40 && inside.piece != outside.piece && pull < kStrongestPull; ++step) {
    Point point = solve(pull);
    const bool is_within = norm(point.gaps) <= radius;
    (is_within ? inside : outside) = std::move(point);
    (is_within ? pulls.lower : pulls.upper) = pull;
    pull = std::isinf(pulls.upper) ? 4 * pull : (pulls.lower == 0 ? pull / 4 : std::sqrt(pulls.lower * pulls.upper));
  }
  Vector weights = inside.weights;
  if (!outside.weights.empty()) {
    // |g + t d| = radius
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
