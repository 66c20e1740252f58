#include "search/precise_bound.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/nnls.hpp"

namespace synthctl {
namespace {

using Solver = Nnls<Extended>;

// A row that holds a sign or a cut, with the place to which its multiplier is written.
struct HeavyRow {
  double* multiplier;
  Domain slack;
};

// Solves the node once, with its signs and cuts as rows of weight `penalty`. Returns the weights and the multipliers,
// but does not evaluate the bound.
CheckedBound solve_with_penalty(const ScaledProblem& problem, const Marks& marks, const Cuts& cuts,
                                const SparseWeights& guess, Extended penalty, Values margins) {
  const Matrix& outcomes = problem.short_outcomes;
  const Index donors = problem.donors();
  CheckedBound result{
      .multipliers = {.gaps = {}, .signs = Vector(problem.predictors.rows()), .cuts = Vector(cuts.size())}};
  Matrix rows(1, donors);
  for (Index j = 0; j < donors; ++j) rows(0, j) = 1 + margins[j];
  for (Index t = 0; t < outcomes.rows(); ++t) rows.append_row(outcomes.row(t));
  const Index first_heavy = rows.rows();
  std::vector<HeavyRow> heavy;
  for (Index m = 0; m < problem.predictors.rows(); ++m) {
    if (marks[donors + m] == Mark::open) continue;
    rows.append_row(problem.predictors.row(m));
    heavy.push_back({.multiplier = &result.multipliers.signs[m], .slack = slack_domain(marks[donors + m])});
  }
  for (Index k = 0; k < cuts.size(); ++k) {
    rows.append_row(cuts[k].row(problem.predictors));
    heavy.push_back({.multiplier = &result.multipliers.cuts[k], .slack = slack_domain(Mark::plus)});
  }

  std::vector<Solver::Row> weighted;
  for (Index i = 0; i < rows.rows(); ++i)
    weighted.push_back({.values = rows.row(i).data(), .weight = i < first_heavy ? 1 : penalty});
  Solver solver;
  constexpr double kEpsilon = kPrecision<Extended>;
  solver.reset(weighted, donors, {.gradient = 8 * kEpsilon, .residual = 64 * kEpsilon});
  solver.measure_columns();
  for (Index j = 0; j < donors; ++j) {
    if (marks[j] == Mark::out) solver.set_domain(j, Domain::zero);
  }
  for (Index k = 0; k < heavy.size(); ++k) solver.set_domain(solver.slack(first_heavy + k), heavy[k].slack);
  for (const auto& [donor, weight] : guess) solver.suggest(donor, weight);
  solver.solve();

  Extended total = 0;
  for (Index j = 0; j < donors; ++j) total += solver.value(j);
  if (!(total > 0)) return result;
  for (const Index j : solver.in_use()) {
    if (j < donors) result.weights.push_back({j, static_cast<double>(solver.value(j) / total)});
  }
  for (Index i = 1; i < first_heavy; ++i) {
    result.multipliers.gaps.push_back(static_cast<double>(-solver.residual(i) / total));
  }
  for (Index k = 0; k < heavy.size(); ++k) {
    *heavy[k].multiplier = static_cast<double>(penalty * solver.residual(first_heavy + k) / total);
  }
  return result;
}

}  // namespace

CheckedBound precise_bound(const ScaledProblem& problem, const Marks& marks, const Cuts& cuts,
                           const SparseWeights& guess, double wanted) {
  CheckedBound best;
  DualBound check(problem.predictors, problem.short_outcomes);
  // The bound needs y'Z_j - p'X_j >= c for every donor. For a huge donor, rounding the multipliers can change that sum
  // by more than c. So each solve asks for a margin above c, in proportion to that donor's terms in the previous solve.
  // A huge donor has a tiny weight, so the margin lowers the bound very little.
  Vector margins(problem.donors());
  // A heavier penalty holds constraints that nearly coincide; a lighter one leaves less rounding in the multipliers.
  for (const Extended penalty : {1e7, 1e7, 1e9, 1e11, 1e13, 1e5}) {
    CheckedBound next = solve_with_penalty(problem, marks, cuts, guess, penalty, margins);
    if (next.weights.empty()) continue;
    next.value = check.evaluate(next.multipliers, marks, cuts);
    const double level =
        std::max(dot(next.multipliers.gaps, next.multipliers.gaps), tolerance::kMayTie * tolerance::kMayTie);
    for (Index j = 0; j < margins.size(); ++j) margins[j] = tolerance::kBoundMargin * check.terms(j) / level;
    if (next.value > best.value || best.value == 0) best = std::move(next);
    if (best.value >= wanted) break;
  }
  return best;
}

SearchReport check_outcome_fit(const Matrix& outcomes, Values weights) {
  const Matrix no_predictors(0, outcomes.columns());
  const Marks all_open(outcomes.columns(), Mark::open);
  Multipliers multipliers{.gaps = outcomes.times(weights), .signs = {}, .cuts = {}};
  const double loss = norm(multipliers.gaps);
  double bound = DualBound(no_predictors, outcomes).evaluate(multipliers, all_open, {});
  const double root = sqrt(static_cast<double>(outcomes.rows()));
  if (!is_bound_met(bound, loss, outcomes, weights)) {
    const ScaledProblem scaled({.predictors = {.rows = no_predictors, .owner = {}}, .outcomes = outcomes}, 0,
                               loss / root);
    const double precise =
        precise_bound(scaled, all_open, {}, to_sparse(weights), scaled.loss(weights) * (1 - tolerance::kMayTie)).value;
    bound = std::max(bound, precise * scaled.rmspe_per_loss * root);
  }
  const double rmspe = root_mean_square(multipliers.gaps);
  return {.status = is_bound_met(bound, loss, outcomes, weights) ? SearchStatus::optimal : SearchStatus::heuristic,
          .rmspe = rmspe,
          .lower_bound = std::min(rmspe, bound / root)};
}

}  // namespace synthctl
