#include "search/witness_test.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// A witness longer than 1e11 in the scaled units cannot be told from rounding error, and so does not count.
constexpr Nnls<double>::Tolerances kTolerances{.gradient = tolerance::kWitnessSlope, .residual = tolerance::kCancelled};

}  // namespace

// Each column of the system is one inequality on the witness. Row 0 holds the right-hand sides, and row 1 + m the
// coefficients of u_m. The strict test has a last row for mu.
WitnessTest::WitnessTest(const ScaledProblem& problem, Rigour rigour)
    : predictors_(problem.predictors),
      rigour_(rigour),
      donors_(problem.donors()),
      columns_(unit_columns({&problem.predictors})),
      donor_columns_(columns_.transposed()),
      zeros_(padded(donors_)) {
  rows_.push_back({.values = rigour == Rigour::weak ? columns_.row(0).data() : zeros_.data()});
  for (Index i = 1; i < columns_.rows(); ++i) rows_.push_back({.values = columns_.row(i).data()});
  if (rigour == Rigour::strict) rows_.push_back({.values = columns_.row(0).data(), .weight = -1});
  for (Index j = 0; j < donors_; ++j) {
    if (columns_(0, j) * tolerance::kOutlierSize < 1) outliers_.push_back(j);
  }
  load(Marks(problem.subjects(), Mark::open));
}

void WitnessTest::load(const Marks& marks) {
  // Successive nodes share most of their pivots, so the factorisation is kept. It is renewed now and then to discard
  // its accumulated rounding error.
  if (loads_++ % 16 == 0) {
    solver_.reset(rows_, donors_, kTolerances);
    if (rigour_ == Rigour::strict) {
      solver_.set_lift(rows_.size() - 1, -1);
      solver_.set_domain(solver_.slack(rows_.size() - 1), Domain::nonpositive);
    }
  }
  for (Index j = 0; j < donors_; ++j) {
    const Domain domain = marks[j] == Mark::tight ? Domain::free : Domain::nonnegative;
    if (solver_.domain(j) != domain) solver_.set_domain(j, domain);
  }
  for (Index subject = donors_; subject < marks.size(); ++subject) {
    const Fact fact{subject, marks[subject]};
    if (fact.mark == Mark::plus || fact.mark == Mark::minus) {
      assume(fact);
    } else {
      retract(fact);
    }
  }
}

// The solver's column that a fact controls: a donor's own column, or the slack of a predictor's row.
Index WitnessTest::column_of(Fact fact) const {
  return fact.subject < donors_ ? fact.subject : solver_.slack(1 + fact.subject - donors_);
}

void WitnessTest::assume(Fact fact) {
  if (fact.mark == Mark::tight) {
    solver_.set_domain(fact.subject, Domain::free);
    return;
  }
  if (rigour_ == Rigour::strict) solver_.set_lift(1 + fact.subject - donors_, fact.mark == Mark::plus ? 1 : -1);
  solver_.set_domain(column_of(fact), fact.mark == Mark::plus ? Domain::nonnegative : Domain::nonpositive);
}

void WitnessTest::retract(Fact fact) {
  solver_.set_domain(column_of(fact), fact.subject < donors_ ? Domain::nonnegative : Domain::zero);
}

bool WitnessTest::exists() {
  solver_.solve();
  exact_.reset();
  if (solver_.fits_exactly() ? refutation_holds() : !depends_on_outlier()) return !solver_.fits_exactly();
  exact_ = decide();
  exactly_in_use_ = nonzero_positions(exact_->solution);
  return exact_->solution.empty();
}

// Checks the solver's refutation by summing alpha_j (1, X_j) again from the data. With the slacks added, every
// predictor's sum must vanish. The first sum, gamma, must not be negative, and together with the strict test's slacks
// it must be positive. Each cell may be off by a tiny share of its own size, or of a typical size.
bool WitnessTest::refutation_holds() {
  sums_.assign(padded(columns_.rows()), 0);
  double terms = 0;
  double strict_part = 0;
  bool signs_hold = true;
  simd::run_widest([&] {
    for (const Index column : solver_.in_use()) {
      const double value = solver_.value(column);
      signs_hold &= allows(solver_.domain(column), value);
      if (column < donors_) {
        simd::add_multiple(sums_.data(), value, donor_columns_.row(column).data(), sums_.size());
        terms += std::abs(value) * donor_columns_(column, 0);
      } else if (column - donors_ < columns_.rows()) {
        sums_[column - donors_] += value;
        if (rigour_ == Rigour::strict) strict_part += std::abs(value);
      }
    }
  });
  for (Index i = 1; i < columns_.rows(); ++i) {
    if (std::abs(sums_[i]) <= tolerance::kCancelled * terms) continue;
    double own_terms = 0;
    for (const Index j : solver_.in_use()) own_terms += j < donors_ ? std::abs(solver_.value(j) * columns_(i, j)) : 0;
    if (std::abs(sums_[i]) > tolerance::kCancelled * own_terms) return false;
  }
  return signs_hold && terms < tolerance::kLargestTerms && sums_[0] >= -tolerance::kCancelled * terms &&
         sums_[0] + strict_part > 0.5;
}

// Whether an outlier's inequality is tight or nearly so at the witness, in which case the solver's answer is in doubt.
bool WitnessTest::depends_on_outlier() const {
  const double noise = 1e3 * kTolerances.gradient * std::sqrt(solver_.squared_residual());
  return std::ranges::any_of(outliers_, [&](Index j) { return solver_.gradient(j) > -noise; });
}

// Solves the same system in exact arithmetic. The donors' columns are not scaled to length 1, as that would round them.
Feasibility WitnessTest::decide() const {
  Matrix system(rows_.size(), donors_ + rows_.size());
  std::vector<Domain> domains;
  for (Index column = 0; column < system.columns(); ++column) domains.push_back(solver_.domain(column));
  const bool strict = rigour_ == Rigour::strict;
  std::ranges::fill(system.row(strict ? rows_.size() - 1 : 0).first(donors_), strict ? -1 : 1);
  for (Index m = 0; m < predictors_.rows(); ++m) std::ranges::copy(predictors_.row(m), system.row(1 + m).begin());
  for (Index i = 1; i < rows_.size(); ++i) {
    system(i, solver_.slack(i)) = rows_[i].weight;
    if (strict) system(0, solver_.slack(i)) = domains[solver_.slack(i)] == Domain::nonnegative ? 1 : -1;
  }
  return decide_exactly(system, domains);
}

Refutation WitnessTest::refutation() const {
  Refutation result{.donors = {}, .predictors = {}, .has_gamma = rigour_ == Rigour::weak};
  for (const Index column : in_use()) {
    if (column < donors_) {
      result.donors.push_back({column, multiplier(column) * (exact_ ? 1 : columns_(0, column))});
    } else if (column - donors_ < columns_.rows()) {
      result.predictors.push_back(column - donors_ - 1);
    } else {
      result.has_gamma = true;
    }
  }
  return result;
}

bool WitnessTest::refutation_needs(Fact fact) const {
  const double value = multiplier(column_of(fact));
  return fact.subject < donors_ ? value < 0 : value != 0;
}

Facts WitnessTest::needed_marks(const Marks& marks) const {
  Facts needed;
  for (const Index column : in_use()) {
    // The slacks follow the donors' columns. The first belongs to row 0, and has no predictor.
    const Index subject = column < donors_ ? column : column - 1;
    if (subject >= marks.size() || marks[subject] == Mark::open) continue;
    if (refutation_needs({subject, marks[subject]})) needed.emplace_back(subject, marks[subject]);
  }
  return needed;
}

// The witness is a positive multiple of minus the residual.
Vector WitnessTest::witness() const {
  Vector result;
  for (Index i = 1; i < columns_.rows(); ++i) result.push_back(-(exact_ ? exact_->separator[i] : solver_.residual(i)));
  return result;
}

bool WitnessTest::witness_satisfies(Fact fact) const {
  if (exact_) return false;
  if (fact.mark == Mark::tight) {
    return std::abs(solver_.gradient(fact.subject)) <= tolerance::kRank * std::sqrt(solver_.squared_residual());
  }
  const double residual = solver_.residual(1 + fact.subject - donors_);
  return fact.mark == Mark::plus ? residual <= 0 : residual >= 0;
}

}  // namespace synthctl
