#include "search/witness_test.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// A witness longer than 1e9 in the scaled units could not be told from rounding, and counts as none.
constexpr Nnls<double>::Tolerances kTolerances{.gradient = 1e-12, .residual = 1e-9};

}  // namespace

// Row 0 holds the right-hand sides, and row 1 + m the coefficients of u_m. The strict test has a last row for mu.
WitnessTest::WitnessTest(const ScaledProblem& problem, Rigour rigour)
    : rigour_(rigour),
      donors_(problem.donors()),
      columns_(unit_columns({&problem.predictors})),
      zeros_(padded(donors_)) {
  rows_.push_back({rigour == Rigour::weak ? columns_.row(0).data() : zeros_.data()});
  for (Index i = 1; i < columns_.rows(); ++i) rows_.push_back({columns_.row(i).data()});
  if (rigour == Rigour::strict) rows_.push_back({.values = columns_.row(0).data(), .weight = -1});
  load(Marks(problem.subjects(), Mark::open));
}

void WitnessTest::load(const Marks& marks) {
  // Successive nodes share most of their pivots, so the factorisation is renewed only to shed rounding.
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
  return !solver_.fits_exactly();
}

bool WitnessTest::certificate_needs(Fact fact) const {
  const double multiplier = solver_.value(column_of(fact));
  return fact.subject < donors_ ? multiplier < 0 : multiplier != 0;
}

Facts WitnessTest::certificate(const Marks& marks) const {
  Facts needed;
  for (const Index column : solver_.in_use()) {
    const Index subject = column < donors_ ? column : column - 1;  // slacks follow the donors, after that of row 0
    if (subject >= marks.size() || marks[subject] == Mark::open) continue;
    if (certificate_needs({subject, marks[subject]})) needed.emplace_back(subject, marks[subject]);
  }
  return needed;
}

void WitnessTest::reduce_to_conflict(Facts& assumed) {
  bool have_certificate = true;
  for (Index i = assumed.size(); i-- > 0;) {
    const Fact fact = assumed[i];
    const bool spare = have_certificate && !certificate_needs(fact);
    retract(fact);
    have_certificate = spare || !exists();
    if (have_certificate) {
      assumed.erase(assumed.begin() + static_cast<std::ptrdiff_t>(i));
    } else {
      assume(fact);
    }
  }
}

// The witness is the residual, negated and scaled.
bool WitnessTest::witness_satisfies(Fact fact) const {
  if (fact.mark == Mark::tight) {
    return std::abs(solver_.gradient(fact.subject)) <= 1e-10 * std::sqrt(solver_.squared_residual());
  }
  const double residual = solver_.residual(1 + fact.subject - donors_);
  return fact.mark == Mark::plus ? residual <= 0 : residual >= 0;
}

}  // namespace synthctl
