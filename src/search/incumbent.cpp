#include "search/incumbent.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

bool fit_equally(double left, double right) {
  return std::abs(left - right) <= tolerance::kSameFit * left + tolerance::kCancelled;
}

}  // namespace

Incumbent::Incumbent(const ScaledProblem& problem, double ceiling)
    : problem_(problem),
      strict_(problem, Rigour::strict),
      relaxation_(problem),
      all_open_(problem.subjects(), Mark::open),
      loss_(ceiling) {
  if (problem.floor > 0) floor_.emplace(problem);
}

// The tie rule: a better fit wins, and between equal fits the smaller sum of squared weights.
bool Incumbent::is_beaten_by(Values weights) const {
  const double loss = problem_.loss(weights);
  if (!fit_equally(loss, loss_)) return loss < loss_;
  return dot(weights, weights) < dot(weights_, weights_) - tolerance::kSameStatistic;
}

bool Incumbent::may_be_changed_by(Values weights) const {
  return is_beaten_by(weights) || (!tied_ && fit_equally(problem_.loss(weights), loss_));
}

bool Incumbent::fits_as_well(Values weights) const { return exists() && fit_equally(problem_.loss(weights), loss_); }

bool Incumbent::is_attainable(const SparseWeights& weights) {
  if (floor_) return floor_->attaining_weights(weights).has_value();
  problem_.assumptions(weights, all_open_, facts_);
  strict_.load(all_open_);
  for (const Fact fact : facts_) strict_.assume(fact);
  return strict_.exists();
}

bool Incumbent::offer(const SimplexFit& fit) {
  if (!is_attainable(to_sparse(fit.weights))) return false;
  if (!problem_.meets_limits(fit.weights)) return true;
  const double loss = problem_.loss(fit.weights);
  if (exists() && fit_equally(loss, loss_)) {
    tied_ |= !fit.unique || largest_difference(fit.weights, weights_) > tolerance::kSameWeights;
  } else if (loss < loss_) {
    tied_ = !fit.unique;
  }
  if (is_beaten_by(fit.weights)) {
    weights_ = fit.weights;
    loss_ = loss;
  }
  return true;
}

// Starts from the facts that w assumes. Then it marks further donors as tight, the most promising first, and gives
// signs to the matched predictors, keeping each new fact under which a witness still exists.
bool Incumbent::widest_cell(const SparseWeights& weights, Marks& cell) {
  if (!is_attainable(weights)) return false;
  const Index donors = problem_.donors();
  cell.assign(donors, Mark::out);
  cell.resize(problem_.subjects(), Mark::zero);
  if (floor_) {
    problem_.assumptions(weights, all_open_, facts_);
    for (Index m = 0; m < problem_.predictors.rows(); ++m)
      cell[donors + m] = dot(problem_.predictors.row(m), to_dense(weights, donors)) < 0 ? Mark::minus : Mark::plus;
  }
  for (const Fact fact : facts_) cell[fact.subject] = fact.mark;
  if (floor_) return true;
  const auto try_fact = [&](Fact fact) {
    strict_.assume(fact);
    const bool holds = strict_.exists();
    if (holds) cell[fact.subject] = fact.mark;
    if (!holds) strict_.retract(fact);
    return holds;
  };

  // The slope of the loss towards each donor tells which donors promise the most.
  const Vector gaps = problem_.outcomes.times(to_dense(weights, donors));
  Vector slopes = problem_.outcomes.transposed_times(gaps);
  const double level = dot(gaps, gaps);
  for (Index j = 0; j < donors; ++j) slopes[j] = (slopes[j] - level) / problem_.donor_sizes[j];
  const Indices steepest = ascending_order(slopes);
  for (Index k = 0; k < std::min<Index>(donors, 48); ++k) {
    if (cell[steepest[k]] == Mark::out) try_fact({steepest[k], Mark::tight});
  }
  for (Index subject = donors; subject < cell.size(); ++subject) {
    if (cell[subject] == Mark::zero && !try_fact({subject, Mark::plus})) try_fact({subject, Mark::minus});
  }
  return true;
}

void Incumbent::descend_from(SparseWeights weights) {
  if (floor_) return;
  Marks cell;
  Marks best_cell;
  SparseWeights best;
  double loss = kInfinity;
  while (widest_cell(weights, cell)) {
    relaxation_.load(cell, weights, {});
    const double next = relaxation_.solve(weights);
    if (!(next < loss * (1 - tolerance::kSameOptimum))) break;
    loss = next;
    best_cell = cell;
    best = weights;
  }
  if (best.empty() || loss > cutoff()) return;
  if (const auto fit = relaxation_.solve_exactly(best_cell, best)) offer(*fit);
}

}  // namespace synthctl
