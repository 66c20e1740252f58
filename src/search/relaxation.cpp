#include "search/relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/decompositions.hpp"

namespace synthctl {
namespace {

// Violations shrink with its square and rounding grows with it; here both are near 1e-11.
constexpr double kPenalty = 0x1p17;

Matrix stacked_columns(const ScaledProblem& problem) {
  const Matrix outcomes = shortened(problem.outcomes);
  return unit_columns({&outcomes, &problem.predictors});
}

}  // namespace

Relaxation::Relaxation(const ScaledProblem& problem)
    : problem_(problem),
      columns_(stacked_columns(problem)),
      first_sign_(columns_.rows() - problem.predictors.rows()),
      sign_row_(problem.predictors.rows()) {
  for (Index i = 0; i < first_sign_; ++i) rows_.push_back({columns_.row(i).data()});
}

void Relaxation::load(const Marks& marks, const SparseWeights& weights, const Facts& upcoming) {
  const Index donors = problem_.donors();
  rows_.resize(first_sign_);
  for (Index m = 0; m < sign_row_.size(); ++m) {
    const bool needed = marks[donors + m] != Mark::open ||
                        std::ranges::any_of(upcoming, [&](Fact fact) { return fact.subject == donors + m; });
    sign_row_[m] = needed ? rows_.size() : 0;
    if (needed) rows_.push_back({.values = columns_.row(first_sign_ + m).data(), .weight = kPenalty});
  }
  const double noise = rows_.size() > first_sign_ ? 1e-15 * kPenalty : 1e-14;
  node_.reset(rows_, donors, {.gradient = noise, .residual = 1e-10});
  for (Index j = 0; j < donors; ++j) {
    if (marks[j] == Mark::out) node_.set_domain(j, Domain::zero);
  }
  for (Index m = 0; m < sign_row_.size(); ++m) {
    if (sign_row_[m] == 0) continue;
    impose(node_, {donors + m, marks[donors + m]});
    const double mismatch = problem_.mismatch(m, weights);
    if (mismatch != 0) node_.suggest(node_.slack(sign_row_[m]), -mismatch);
  }
  for (const auto& [donor, weight] : weights) node_.suggest(donor, weight / columns_(0, donor));
}

// A sign row is  r_m + slack = 0.
void Relaxation::impose(Nnls<double>& solver, Fact fact) const {
  if (fact.subject < problem_.donors()) {
    if (fact.mark == Mark::out) solver.set_domain(fact.subject, Domain::zero);
    return;
  }
  const Index slack = solver.slack(sign_row_[fact.subject - problem_.donors()]);
  switch (fact.mark) {
    case Mark::plus: solver.set_domain(slack, Domain::nonpositive); break;
    case Mark::minus: solver.set_domain(slack, Domain::nonnegative); break;
    case Mark::zero: solver.set_domain(slack, Domain::zero); break;
    default: solver.set_domain(slack, Domain::free);
  }
}

// The rise in squared loss from driving w_j or r_m to zero, if the columns in use stayed as they are.
double Relaxation::cost_of_negating(Fact fact) {
  const Indices& in_use = node_.in_use();
  const Index donors = problem_.donors();
  direction_.assign(in_use.size(), 0);
  double value = 0;
  for (Index k = 0; k < in_use.size(); ++k) {
    const Index j = in_use[k];
    if (j == fact.subject && j < donors) direction_[k] = 1;
    if (j < donors && fact.subject >= donors) {
      direction_[k] = columns_(first_sign_ + fact.subject - donors, j);
    }
    value += direction_[k] * node_.value(j);
  }
  return value == 0 ? 0 : value * value / node_.leverage(direction_.data());
}

void Relaxation::sort_by_cost(Facts& facts) {
  costs_.resize(problem_.subjects());
  for (const Fact fact : facts) costs_[fact.subject] = cost_of_negating(fact);
  std::ranges::stable_sort(facts, [&](Fact left, Fact right) { return costs_[left.subject] > costs_[right.subject]; });
}

double Relaxation::solve_with(Fact fact, SparseWeights& weights) {
  child_ = node_;
  impose(child_, fact);
  return solve(child_, weights);
}

// With x = t w and f = |Zw|, the least (t - 1)^2 + t^2 f^2 is f^2 / (1 + f^2), at t = 1 / (1 + f^2).
double Relaxation::solve(Nnls<double>& solver, SparseWeights& weights) const {
  solver.solve();
  weights.clear();
  double total = 0;
  for (const Index j : solver.in_use()) {
    if (j >= problem_.donors()) continue;
    weights.push_back({j, solver.value(j) * columns_(0, j)});
    total += weights.back().weight;
  }
  if (!(total > 0)) return kInfinity;
  for (auto& entry : weights) entry.weight /= total;
  const double bound = std::sqrt(solver.squared_residual() / total);
  return bound < 1e-9 ? 0 : bound;
}

std::optional<SimplexFit> Relaxation::solve_exactly(const Marks& marks, const SparseWeights& guess) const {
  SimplexRegion region;
  for (Index j = 0; j < problem_.donors(); ++j) {
    if (marks[j] != Mark::out) region.columns.push_back(j);
  }
  for (Index m = 0; m < problem_.predictors.rows(); ++m) {
    const Mark mark = marks[problem_.donors() + m];
    if (mark == Mark::open) continue;
    const Sense inequality = mark == Mark::plus ? Sense::at_least : Sense::at_most;
    region.constraints.push_back(
        {.row = problem_.predictors.row(m), .sense = mark == Mark::zero ? Sense::equal : inequality, .scale = 1});
  }
  return fit_region(std::move(region), {{&problem_.outcomes}}, to_dense(guess, problem_.donors()));
}

}  // namespace synthctl
