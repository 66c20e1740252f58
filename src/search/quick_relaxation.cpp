#include "search/quick_relaxation.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// Multipliers up to this size show that a node misses its signs by far more than any tolerance.
constexpr double kLargestClearMultiplier = 1e4;

// With A for the rows of ones and Z, the gradient in x is A'Ax - A'e_0 - X'p, and a mismatch is Xx. A heavy row in
// place of a constraint adds p / penalty^2 to that mismatch.
Matrix optimality_conditions(const Matrix& columns, Index predictors, double penalty) {
  const Index donors = columns.columns();
  const Index first_sign = columns.rows() - predictors;
  Matrix transposed(donors + predictors, donors + predictors);
  Vector own(first_sign);
  simd::run_widest([&] {
    for (Index j = 0; j < donors; ++j) {
      for (Index i = 0; i < first_sign; ++i) own[i] = columns(i, j);
      simd::combine(
          transposed.row(j).data(), 0.0, own.data(), first_sign, [&](Index i) { return columns.row(i).data(); },
          padded(donors));
    }
  });
  for (Index m = 0; m < predictors; ++m) {
    transposed(donors + m, donors + m) = 1 / (penalty * penalty);
    for (Index j = 0; j < donors; ++j) {
      transposed(j, donors + m) = columns(first_sign + m, j);
      transposed(donors + m, j) = -columns(first_sign + m, j);
    }
  }
  return transposed;
}

Vector gradient_at_zero(const Matrix& columns, Index subjects) {
  Vector gradient(padded(subjects));
  for (Index j = 0; j < columns.columns(); ++j) gradient[j] = -columns(0, j);
  return gradient;
}

// The domain of a donor's x, or of a predictor's multiplier.
Domain domain_under(Mark mark, bool is_donor) {
  switch (mark) {
    case Mark::out: return Domain::zero;
    case Mark::minus: return Domain::nonpositive;
    case Mark::zero: return Domain::free;
    case Mark::open: return is_donor ? Domain::nonnegative : Domain::zero;
    default: return Domain::nonnegative;
  }
}

}  // namespace

QuickRelaxation::QuickRelaxation(const ScaledProblem& problem, const Matrix& columns, double penalty)
    : problem_(problem),
      columns_(columns),
      outcomes_by_donor_(problem.short_outcomes.transposed()),
      transposed_(optimality_conditions(columns, problem.predictors.rows(), penalty)),
      constants_(gradient_at_zero(columns, problem.subjects())),
      node_(transposed_, constants_),
      child_(node_) {}

inline void QuickRelaxation::impose(Complementarity& solver, Fact fact) const {
  solver.set_domain(fact.subject, domain_under(fact.mark, fact.subject < problem_.donors()));
}

void QuickRelaxation::keep(Fact fact) { impose(node_, fact); }

void QuickRelaxation::load(const Marks& marks, const SparseWeights& weights) {
  const Index donors = problem_.donors();
  active_.clear();
  for (const DonorWeight& entry : weights) active_.push_back(entry.donor);
  for (Index subject = 0; subject < marks.size(); ++subject) {
    impose(node_, {subject, marks[subject]});
    // As many signs as donors would leave only x = 0.
    if (subject < donors || marks[subject] == Mark::open || active_.size() + 1 >= 2 * weights.size()) continue;
    if (problem_.mismatch(subject - donors, weights) == 0) active_.push_back(subject);
  }
  node_.start_from(active_);
}

std::optional<double> QuickRelaxation::solve(std::optional<Fact> fact, const Marks& marks, DualBound& check,
                                             SparseWeights& weights, Multipliers& multipliers) {
  if (fact) impose(child_ = node_, *fact);
  Complementarity& solver = fact ? child_ : node_;
  const Complementarity::Outcome outcome = solver.solve();
  if (outcome == Complementarity::Outcome::failed) return std::nullopt;
  const Index donors = problem_.donors();
  const Vector& solution = solver.solution();
  const Index periods = outcomes_by_donor_.columns();
  multipliers.cuts.clear();
  multipliers.signs.assign(solution.begin() + static_cast<std::ptrdiff_t>(donors),
                           solution.begin() + static_cast<std::ptrdiff_t>(marks.size()));
  multipliers.gaps.assign(padded(periods), 0);
  weights.clear();
  if (outcome == Complementarity::Outcome::at_origin) {
    // The multipliers alone then show that no weights have these signs.
    multipliers.gaps.resize(periods);
    const bool is_empty =
        norm(multipliers.signs) < kLargestClearMultiplier && check.evaluate(multipliers, marks, {}) == kInfinity;
    return is_empty ? std::optional(kInfinity) : std::nullopt;
  }
  double total = 0;
  weights.reserve(solver.active().size());
  for (const Index j : solver.active()) {
    if (j >= donors || !(solution[j] > 0) || marks[j] == Mark::out) continue;
    weights.push_back({j, solution[j] * columns_(0, j)});
    total += weights.back().weight;
  }
  if (!(total > 0)) return std::nullopt;
  simd::run_widest([&] {
    for (auto& [donor, weight] : weights) {
      weight /= total;
      simd::add_multiple(multipliers.gaps.data(), weight, outcomes_by_donor_.row(donor).data(), padded(periods));
    }
  });
  multipliers.gaps.resize(periods);
  for (double& multiplier : multipliers.signs) multiplier /= total;
  const double bound = check.evaluate(multipliers, marks, {});
  const double loss = norm(multipliers.gaps);
  if (loss < tolerance::kNoLoss || !(bound >= loss * (1 - tolerance::kBoundShortfall))) return std::nullopt;
  return bound;
}

bool QuickRelaxation::find_costs(const Facts& facts, Vector& costs) {
  if (node_.solve() != Complementarity::Outcome::solved) return false;
  for (const Fact fact : facts) costs[fact.subject] = node_.cost_of_zero(fact.subject);
  return true;
}

}  // namespace synthctl
