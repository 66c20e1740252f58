#include "search/quick_witness_test.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// A pivot passes over the whole table, while NNLS only reads the donors once. With more donors than this for each
// predictor, NNLS is quicker.
constexpr Index kMostDonorsPerPredictor = 32;
// The table is set up afresh after this many pivots for each predictor.
constexpr Index kPivotsBeforeRestart = 12;
// The table's refutation must sum to this share of its terms. One that cancels further is left to the careful test.
constexpr double kLeastRefutingShare = 1e-8;
// A witness of the table that is longer than this owes too much to cancellation to be sure of.
constexpr double kLongestSureWitness = 1e6;

}  // namespace

QuickWitnessTest::QuickWitnessTest(const ScaledProblem& problem, Rigour rigour)
    : problem_(problem), rigour_(rigour), donors_(problem.donors()), marks_(problem.subjects(), Mark::open) {
  const Index predictors = problem.predictors.rows();
  if (rigour == Rigour::weak && donors_ <= kMostDonorsPerPredictor * predictors) {
    const Matrix columns = unit_columns({&problem.predictors});
    if (std::ranges::min(columns.row(0)) * tolerance::kOutlierSize >= 1) {
      Matrix transposed(predictors, donors_);
      for (Index m = 0; m < predictors; ++m) std::ranges::copy(columns.row(1 + m), transposed.row(m).begin());
      donor_columns_ = columns.transposed();
      tableau_.emplace(std::move(transposed),
                       Tableau::Tolerances{.bound = tolerance::kRank, .pivot = tolerance::kCancelled});
      for (Index j = 0; j < donors_; ++j) tableau_->set_bounds(j, columns(0, j), kInfinity);
      return;
    }
  }
  careful_.emplace(problem, rigour);
}

inline void QuickWitnessTest::set_mark(Index subject, Mark mark) {
  if (mark == Mark::out || mark == Mark::zero) mark = Mark::open;  // neither restricts the witness
  if (marks_[subject] == mark) return;
  marks_[subject] = mark;
  Interval range{.lower = -kInfinity, .upper = kInfinity};
  if (subject < donors_) range.lower = donor_columns_(subject, 0);
  if (mark == Mark::tight) range.upper = range.lower;
  if (mark == Mark::plus) range.lower = 0;
  if (mark == Mark::minus) range.upper = 0;
  tableau_->set_bounds(subject, range.lower, range.upper);
}

void QuickWitnessTest::load(const Marks& marks) {
  if (!tableau_) return careful_->load(marks);
  for (Index subject = 0; subject < marks.size(); ++subject) set_mark(subject, marks[subject]);
  if (tableau_->pivots() > kPivotsBeforeRestart * tableau_->unknowns()) tableau_->restart();
}

void QuickWitnessTest::assume(Fact fact) { tableau_ ? set_mark(fact.subject, fact.mark) : careful_->assume(fact); }

void QuickWitnessTest::retract(Fact fact) { tableau_ ? set_mark(fact.subject, Mark::open) : careful_->retract(fact); }

std::optional<bool> QuickWitnessTest::try_tableau() {
  const Tableau::Outcome outcome = tableau_->find_feasible();
  if (outcome == Tableau::Outcome::solved) return true;
  if (outcome == Tableau::Outcome::infeasible && refutation_holds()) return false;
  return std::nullopt;
}

bool QuickWitnessTest::exists() {
  if (!tableau_) return careful_->exists();
  is_careful_answer_ = false;
  if (const auto answer = try_tableau()) return *answer;
  tableau_->restart();
  return ask_careful_test();
}

bool QuickWitnessTest::surely_exists() {
  return exists() && (is_careful_answer_ || witness_holds() || ask_careful_test());
}

// Checks the table's witness against the data, within the tolerance of the careful test.
bool QuickWitnessTest::witness_holds() const {
  Vector witness{-1};
  for (Index subject = donors_; subject < marks_.size(); ++subject) witness.push_back(tableau_->value(subject));
  const double length = norm(witness);
  const double allowed = tolerance::kWitnessSlope * length;
  for (Index subject = 0; subject < marks_.size(); ++subject) {
    const Mark mark = marks_[subject];
    const double room = subject < donors_ ? dot(donor_columns_.row(subject), witness) : tableau_->value(subject);
    if (room < -allowed && (subject < donors_ || mark == Mark::plus)) return false;
    if (room > allowed && (mark == Mark::tight || mark == Mark::minus)) return false;
  }
  return length < kLongestSureWitness;  // false for NaN too
}

bool QuickWitnessTest::ask_careful_test() {
  if (!careful_) careful_.emplace(problem_, rigour_);
  careful_->load(marks_);
  is_careful_answer_ = true;
  return careful_->exists();
}

// The culprit's row of the table is a linear identity among the variables, whose coefficients on the donors are the
// refutation's alpha. If that misses, one step of iterative refinement cancels what it leaves of each basic u_m.
bool QuickWitnessTest::refutation_holds() {
  const Tableau& table = *tableau_;
  const Index culprit = table.culprit();
  const double sign = table.value(culprit) < table.bounds(culprit).lower ? 1 : -1;
  multipliers_.resize(table.unknowns() + 1);
  for (Index k = 0; k < table.unknowns(); ++k) multipliers_[k] = -sign * table.rate(culprit, k);
  multipliers_.back() = sign;
  if (sums_refute()) return true;
  for (Index m = 0; m < table.unknowns(); ++m) {
    const Index variable = table.unknown(m);
    if (!table.is_basic(variable)) continue;
    const double left = sums_[1 + m] + (variable == culprit ? sign : 0);
    for (Index k = 0; k < table.unknowns(); ++k) multipliers_[k] -= left * table.rate(variable, k);
  }
  return sums_refute();
}

// Sums alpha_j (1, X_j) from the data. The first sum must be positive. Each other must vanish, or else have the sign
// opposite to its predictor's mark. What counts as vanishing is no more than WitnessTest allows.
bool QuickWitnessTest::sums_refute() {
  const Tableau& table = *tableau_;
  sums_.assign(padded(donor_columns_.columns()), 0);
  needed_.clear();
  double terms = 0;
  simd::run_widest([&] {
    for (Index k = 0; k < multipliers_.size(); ++k) {
      const Index j = k < table.unknowns() ? table.non_basic(k) : table.culprit();
      const double alpha = multipliers_[k];
      if (j >= donors_ || (alpha < 0 && marks_[j] != Mark::tight)) continue;
      if (alpha < 0) needed_.push_back(j);
      simd::add_multiple(sums_.data(), alpha, donor_columns_.row(j).data(), sums_.size());
      terms += std::abs(alpha) * donor_columns_(j, 0);
    }
  });
  if (!(sums_[0] > kLeastRefutingShare * terms)) return false;
  const double allowed = std::max(tolerance::kCancelled * sums_[0], tolerance::kSameNumber * terms);
  for (Index m = 0; m < table.unknowns(); ++m) {
    const double total = sums_[1 + m];
    if (std::abs(total) <= allowed) continue;
    if (marks_[donors_ + m] != (total < 0 ? Mark::plus : Mark::minus) || std::isnan(total)) return false;
    needed_.push_back(donors_ + m);
  }
  return true;
}

bool QuickWitnessTest::refutation_needs(Fact fact) const {
  return is_careful_answer_ ? careful_->refutation_needs(fact) : std::ranges::count(needed_, Index{fact.subject}) > 0;
}

Facts QuickWitnessTest::needed_marks(const Marks& marks) const {
  if (is_careful_answer_) return careful_->needed_marks(marks);
  Facts needed;
  needed.reserve(needed_.size());
  for (const Index subject : needed_) {
    if (marks[subject] != Mark::open) needed.emplace_back(subject, marks[subject]);
  }
  return needed;
}

double QuickWitnessTest::room(Index donor) const {
  return is_careful_answer_ ? 0 : tableau_->value(donor) - donor_columns_(donor, 0);
}

bool QuickWitnessTest::witness_satisfies(Fact fact) const {
  if (is_careful_answer_) return careful_->witness_satisfies(fact);
  const double value = tableau_->value(fact.subject);
  if (fact.mark == Mark::tight) return value <= donor_columns_(fact.subject, 0) + tolerance::kRank;
  return fact.mark == Mark::plus ? value >= 0 : value <= 0;
}

}  // namespace synthctl
