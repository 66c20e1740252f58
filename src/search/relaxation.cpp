#include "search/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace synthctl {
namespace {

// With more donors and predictors than this, a pivot of the quick solver takes as long as one of the careful solver.
constexpr Index kMostQuickSubjects = 256;
// The quick solver is given up once its failures outnumber its successes by this many, as they do near a perfect fit.
constexpr std::ptrdiff_t kMostFailuresAhead = 16;
// It then gets one more try in this many nodes, as the nodes further down may be far from a perfect fit.
constexpr Index kLoadsBeforeRetry = 32;

std::optional<ScaledProblem> limits_as_predictors(const ScaledProblem& problem) {
  if (problem.limits.rows() == 0) return std::nullopt;
  ScaledProblem extended = problem;
  for (Index k = 0; k < problem.limits.rows(); ++k) extended.predictors.append_row(problem.limits.row(k));
  return extended;
}

}  // namespace

Relaxation::Relaxation(const ScaledProblem& problem, Start start)
    : extended_(limits_as_predictors(problem)),
      problem_(extended_ ? *extended_ : problem),
      columns_(unit_columns({&problem_.short_outcomes, &problem_.predictors})),
      first_sign_(columns_.rows() - problem_.predictors.rows()),
      sign_row_(problem_.predictors.rows()),
      check_(problem_.predictors, problem_.short_outcomes) {
  for (Index i = 0; i < first_sign_; ++i) rows_.push_back({.values = columns_.row(i).data()});
  if (start == Start::quick && problem_.subjects() <= kMostQuickSubjects) quick_.emplace(problem_, columns_, kPenalty);
}

Marks Relaxation::with_limits(Marks marks) const {
  marks.resize(problem_.subjects(), Mark::plus);
  return marks;
}

void Relaxation::set_cuts(const Cuts& cuts) {
  if (cuts.empty() && cuts_.empty()) return;
  cuts_ = cuts;
  for (Cut& cut : cuts_) cut.slopes.resize(sign_row_.size());
  cut_rows_ = Matrix(cuts.size(), problem_.donors());
  simd::run_widest([this] {
    for (Index k = 0; k < cuts_.size(); ++k) {
      simd::combine(
          cut_rows_.row(k).data(), 0.0, cuts_[k].slopes.data(), cuts_[k].slopes.size(),
          [this](Index m) { return columns_.row(first_sign_ + m).data(); }, padded(problem_.donors()));
      simd::add_multiple(cut_rows_.row(k).data(), cuts_[k].constant, columns_.row(0).data(), padded(problem_.donors()));
    }
  });
}

void Relaxation::load(const Marks& marks, const SparseWeights& weights, const Facts& upcoming) {
  marks_ = marks;
  marks_.resize(problem_.subjects(), Mark::plus);
  if (failures_ahead_ >= kMostFailuresAhead && ++loads_given_up_ % kLoadsBeforeRetry == 0) --failures_ahead_;
  is_quick_ = quick_ && cuts_.empty() && failures_ahead_ < kMostFailuresAhead;
  if (!is_quick_) return load_rows(weights, upcoming);
  start_ = weights;
  upcoming_ = upcoming;
  quick_->load(marks_, weights);
}

void Relaxation::turn_careful() {
  is_quick_ = false;
  load_rows(start_, upcoming_);
}

std::optional<double> Relaxation::solve_quickly(std::optional<Fact> fact, SparseWeights& weights) {
  if (!is_quick_) return std::nullopt;
  const auto bound = quick_->solve(fact, marks_, check_, weights, multipliers_);
  failures_ahead_ += bound ? -1 : 1;
  return bound;
}

void Relaxation::load_rows(const SparseWeights& weights, const Facts& upcoming) {
  const Index donors = problem_.donors();
  rows_.resize(first_sign_);
  for (Index k = 0; k < cuts_.size(); ++k) rows_.push_back({.values = cut_rows_.row(k).data(), .weight = kPenalty});
  for (Index m = 0; m < sign_row_.size(); ++m) {
    const bool needed = marks_[donors + m] != Mark::open ||
                        std::ranges::any_of(upcoming, [&](Fact fact) { return fact.subject == donors + m; });
    sign_row_[m] = needed ? rows_.size() : 0;
    if (needed) rows_.push_back({.values = columns_.row(first_sign_ + m).data(), .weight = kPenalty});
  }
  const double noise = rows_.size() > first_sign_ ? tolerance::kLastBits * kPenalty : tolerance::kSameNumber;
  node_.reset(rows_, donors, {.gradient = noise, .residual = tolerance::kNoLoss / 10});
  for (Index j = 0; j < donors; ++j) {
    if (marks_[j] == Mark::out) node_.set_domain(j, Domain::zero);
  }
  for (Index m = 0; m < sign_row_.size(); ++m) {
    if (sign_row_[m] == 0) continue;
    impose(node_, {donors + m, marks_[donors + m]});
    const double mismatch = problem_.mismatch(m, weights);
    if (mismatch != 0) node_.suggest(node_.slack(sign_row_[m]), -mismatch);
  }
  for (Index k = 0; k < cuts_.size(); ++k) {
    node_.set_domain(node_.slack(first_sign_ + k), slack_domain(Mark::plus));
    double room = 0;
    for (const auto& [donor, weight] : weights) room += cut_rows_(k, donor) * weight / columns_(0, donor);
    if (room > tolerance::kNoLoss) node_.suggest(node_.slack(first_sign_ + k), -room);
  }
  for (const auto& [donor, weight] : weights) node_.suggest(donor, weight / columns_(0, donor));
}

void Relaxation::keep(Fact fact) {
  is_quick_ ? quick_->keep(fact) : impose(node_, fact);
  marks_[fact.subject] = fact.mark;
}

void Relaxation::impose(Nnls<double>& solver, Fact fact) const {
  if (fact.subject < problem_.donors()) {
    if (fact.mark == Mark::out) solver.set_domain(fact.subject, Domain::zero);
    return;
  }
  solver.set_domain(solver.slack(sign_row_[fact.subject - problem_.donors()]), slack_domain(fact.mark));
}

// The rise in the squared loss if w_j or r_m were forced to zero, assuming that the columns in use stayed the same.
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
  if (is_quick_ && !quick_->find_costs(facts, costs_)) turn_careful();
  if (!is_quick_) {
    node_.solve();
    for (const Fact fact : facts) costs_[fact.subject] = cost_of_negating(fact);
  }
  std::ranges::stable_sort(facts, [&](Fact left, Fact right) { return costs_[left.subject] > costs_[right.subject]; });
}

double Relaxation::solve(SparseWeights& weights) {
  if (const auto bound = solve_quickly(std::nullopt, weights)) return *bound;
  if (is_quick_) turn_careful();
  return solve(node_, weights);
}

double Relaxation::solve_with(Fact fact, SparseWeights& weights) {
  const Mark before = std::exchange(marks_[fact.subject], fact.mark);
  auto bound = solve_quickly(fact, weights);
  if (!bound) {
    if (is_quick_) {
      load_rows(start_, upcoming_);  // with the fact, and only for this child
    } else {
      impose(child_ = node_, fact);
    }
    bound = solve(is_quick_ ? node_ : child_, weights);
  }
  marks_[fact.subject] = before;
  return *bound;
}

// The solver minimises (sum x - 1)^2 + |Zx|^2. With x = t w and f = |Zw|, that is (t - 1)^2 + t^2 f^2, whose least
// value is f^2 / (1 + f^2), at t = 1 / (1 + f^2). So f^2 is the squared residual divided by t, which is `total` below.
double Relaxation::solve(Nnls<double>& solver, SparseWeights& weights) {
  solver.solve();
  weights.clear();
  double total = 0;
  for (const Index j : solver.in_use()) {
    if (j >= problem_.donors()) continue;
    weights.push_back({j, solver.value(j) * columns_(0, j)});
    total += weights.back().weight;
  }
  if (!(total > 0)) {
    const auto donors = std::span(marks_).first(problem_.donors());
    return std::ranges::count(donors, Mark::out) == std::ssize(donors) ? kInfinity : 0;
  }
  for (auto& entry : weights) entry.weight /= total;
  const double claimed = std::sqrt(solver.squared_residual() / total);
  if (claimed < tolerance::kNoLoss) return 0;

  // The multipliers are the residuals, times their rows' weights and divided by t.
  const double scale = 1 / total;
  multipliers_.gaps.resize(first_sign_ - 1);
  multipliers_.signs.resize(sign_row_.size());
  multipliers_.cuts.resize(cuts_.size());
  for (Index i = 1; i < first_sign_; ++i) multipliers_.gaps[i - 1] = -scale * solver.residual(i);
  for (Index k = 0; k < cuts_.size(); ++k) multipliers_.cuts[k] = kPenalty * scale * solver.residual(first_sign_ + k);
  for (Index m = 0; m < sign_row_.size(); ++m) {
    multipliers_.signs[m] = sign_row_[m] == 0 ? 0 : kPenalty * scale * solver.residual(sign_row_[m]);
  }
  const double bound = check_.evaluate(multipliers_, marks_, cuts_);
  const double wanted = claimed * (1 - tolerance::kBoundShortfall) - tolerance::kNoLoss;
  if (bound >= wanted || bound > enough_) return bound;
  CheckedBound precise = precise_bound(problem_, marks_, cuts_, weights, wanted);
  if (precise.value <= bound) return bound;
  weights = std::move(precise.weights);
  multipliers_ = std::move(precise.multipliers);
  return precise.value;
}

CheckedBound Relaxation::solve_precisely(const Marks& marks, const SparseWeights& guess, double wanted) const {
  return precise_bound(problem_, with_limits(marks), cuts_, guess, wanted);
}

std::optional<SimplexFit> Relaxation::solve_exactly(const Marks& marks, const SparseWeights& guess) const {
  const Marks all = with_limits(marks);
  SimplexRegion region;
  for (Index j = 0; j < problem_.donors(); ++j) {
    if (marks[j] != Mark::out) region.columns.push_back(j);
  }
  for (Index m = 0; m < problem_.predictors.rows(); ++m) {
    const Mark mark = all[problem_.donors() + m];
    if (mark == Mark::open) continue;
    const Sense inequality = mark == Mark::plus ? Sense::at_least : Sense::at_most;
    region.constraints.push_back(
        {.row = problem_.predictors.row(m), .sense = mark == Mark::zero ? Sense::equal : inequality, .scale = 1});
  }
  Matrix cut_rows;
  for (const Cut& cut : cuts_) cut_rows.append_row(cut.row(problem_.predictors));
  for (Index k = 0; k < cuts_.size(); ++k) {
    region.constraints.push_back({.row = cut_rows.row(k), .sense = Sense::at_least, .scale = 1});
  }
  return fit_region(std::move(region), {{.rows = &problem_.outcomes}}, to_dense(guess, problem_.donors()));
}

}  // namespace synthctl
