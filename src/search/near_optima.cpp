#include "search/near_optima.hpp"

#include <algorithm>

#include "numerics/algebra.hpp"
#include "search/branch_and_bound.hpp"
#include "search/limited_search.hpp"

namespace synthctl {
namespace {

constexpr int kMostRounds = 200;

// The costs, shifted so that the least is 1, and scaled so that a typical cost exceeds the least by 1.
struct ScaledCosts {
  explicit ScaledCosts(Vector costs) : values(std::move(costs)), least(std::ranges::min(values)) {
    for (double& value : values) value = clean_difference(value, least);
    unit = typical_size(values);
    for (double& value : values) value = 1 + value / unit;
  }
  [[nodiscard]] double unscaled(double value) const { return least + (value - 1) * unit; }

  Vector values;
  double least;
  double unit = 1;
};

}  // namespace

NearOptima::NearOptima(const NestedProblem& problem, Values optimum, double floor)
    : all_donors_(problem.donors()),
      donors_(first_indices(all_donors_)),
      problem_(problem, floor, problem.rmspe(optimum)),
      is_inside_(problem.predictors.count() == 0 || is_inside_hull(problem_)) {
  if (!is_inside_) {
    Vector wanted(optimum.begin(), optimum.end());
    for (const Index j : visible_donors(problem_)) wanted[j] = 1;
    donors_ = nonzero_positions(wanted);
    problem_ = problem_.with_only(donors_);
    judge_.emplace(problem_);
  }
  known_.push_back(select(optimum, donors_));
}

// Minimises the costs within a cell of attainable weights that contains `weights`. The result is empty if rounding
// error has made it unattainable.
Vector NearOptima::least_around(const Vector& weights, Values costs, double radius) {
  Marks cell = all_matched(problem_);
  if (!is_inside_) {
    Facts facts;
    problem_.assumptions(to_sparse(weights), Marks(cell.size(), Mark::open), facts);
    Indices key;
    for (const Fact fact : facts) key.push_back(assumption_key(fact));
    if (!cells_around_.contains(key) && !judge_->widest_cell(to_sparse(weights), cell)) return {};
    cell = cells_around_.try_emplace(key, cell).first->second;
  }
  Vector found = cells_.try_emplace(cell, problem_, cell, Cuts{}).first->second.least(costs, radius);
  if (problem_.floor > 0 && !is_inside_) {
    FloorCutter cutter(problem_);
    Relaxation prices(problem_);
    for (Cuts cuts; !found.empty() && cuts.size() < kMostRounds;) {
      auto cut = cutter.separate(cell, cuts, to_sparse(found), Solution::exact, prices);
      if (!cut) break;
      cuts.push_back(std::move(cut->cut));
      found = CellProgram(problem_, cell, cuts).least(costs, radius);
    }
  }
  if (found.empty()) return {};
  for (Index j = 0; j < found.size(); ++j)
    found[j] *= found[j] * problem_.donor_sizes[j] > tolerance::kNoWeight ? 1 : 0;
  const bool holds = is_inside_
                         ? problem_.violation(problem_.predictors.times(found), cell, {}) <= tolerance::kNoMismatch
                         : judge_->is_attainable(to_sparse(found));
  return holds ? shares(std::move(found)) : Vector{};
}

// A local search, which moves from cell to cell while the cost falls.
Vector NearOptima::descend(Vector weights, Values costs, double radius) {
  for (int round = 0; round < kMostRounds; ++round) {
    Vector next = least_around(weights, costs, radius);
    const double gain = next.empty() ? 0 : dot(costs, weights) - dot(costs, next);
    if (gain > 0) weights = std::move(next);
    if (gain < tolerance::kSameStatistic || is_inside_) break;
  }
  return weights;
}

// A lower bound on the scaled cost over all weights that fit well enough, attainable or not. If none can be proved, it
// is 1, the least cost of any donor.
double NearOptima::outer_bound(Values costs, double radius) const {
  ScaledProblem relaxed = problem_;
  relaxed.predictors = Matrix(0, problem_.donors());
  const Vector weights = CellProgram(relaxed, all_matched(relaxed), {}).least(costs, radius);
  if (weights.empty()) return 1;
  const double level = std::max(1.0, dot(costs, weights) - tolerance::kCoarseExtreme);
  relaxed.limit(costs, level);
  const LimitedSolution beyond = search_within_limits(relaxed, radius, true, {});
  return beyond.is_settled && beyond.weights.empty() ? level : 1;
}

// Each round asks the tree for weights that fit well enough and cost at least `step` less than the best so far. If the
// tree shows that there are none, the best is proved.
Extreme NearOptima::least(Values costs, double rmspe, std::optional<Index> node_limit) {
  const ScaledCosts scaled(select(costs, donors_));
  const auto value_of = [&](const Vector& weights) { return dot(scaled.values, weights); };
  const double radius = std::max(rmspe / problem_.rmspe_per_loss, tolerance::kProofGap);
  Vector best = descend(std::ranges::min(known_, {}, value_of), scaled.values, radius);
  Extreme result;
  double step = tolerance::kFineExtreme;
  for (int round = 0; round < kMostRounds && step <= tolerance::kCoarseExtreme; ++round) {
    const double level = value_of(best) - step;
    result.proved = level < 1;
    if (result.proved || (node_limit && result.nodes >= *node_limit && !is_inside_)) break;
    ScaledProblem limited = problem_;
    limited.limit(scaled.values, level);
    const LimitedSolution found = search_within_limits(
        limited, radius, is_inside_, node_limit ? std::optional(*node_limit - result.nodes) : std::nullopt);
    result.nodes += found.nodes;
    result.proved = found.is_settled && found.weights.empty();
    if (result.proved || (!found.is_settled && !node_limit && found.nodes >= default_node_limit(problem_))) break;
    if (found.is_settled) best = descend(found.weights, scaled.values, radius);
    // If the round gained less than two steps, rounding error is probably in the way, and the step grows.
    if (value_of(best) > level - step) step *= 4;
  }
  known_.push_back(best);
  result.weights = scatter(best, donors_, all_donors_);
  result.value = dot(costs, result.weights);
  result.bound = result.proved || node_limit == 0 ? result.value : scaled.unscaled(outer_bound(scaled.values, radius));
  return result;
}

}  // namespace synthctl
