#include "search/floor_test.hpp"

#include <algorithm>
#include <cmath>

#include "search/floor_tangent.hpp"

namespace synthctl {

// Each column of the system is one inequality on the witness. It has the right-hand side in row 0, and below that the
// coefficients of u and of mu. The donors' columns come first, and then a lower and an upper limit for each u_m. The
// slack of the last row stands for mu >= 0.
template <class Real>
FloorTest<Real>::FloorTest(const ScaledProblem& problem)
    : problem_(problem), columns_(problem.predictors.rows() + 2, problem.donors() + 2 * problem.predictors.rows()) {
  const UnscaledPredictors unscaled(problem);
  units_ = unscaled.units;
  const Matrix donors = unit_columns({&unscaled.rows});
  for (Index j = 0; j < problem.donors(); ++j) {
    for (Index i = 1; i < donors.rows(); ++i) columns_(i, j) = donors(i, j);
    columns_(donors.rows(), j) = -donors(0, j);
  }
  for (Index i = 0; i < columns_.rows(); ++i) rows_.push_back({.values = columns_.row(i).data()});
}

template <class Real>
Facts FloorTest<Real>::load(const Marks& marks, const SparseWeights& weights, double leeway) {
  const Index donors = problem_.donors();
  leeway_ = leeway;
  mismatches_ = problem_.predictors.times(to_dense(weights, donors));
  Facts assumed;
  problem_.assumptions(weights, marks, assumed);
  std::erase_if(assumed, [](Fact fact) { return fact.mark != Mark::tight; });
  signs_.clear();
  double longest = 0;
  for (Index m = 0; m < mismatches_.size(); ++m) {
    Mark mark = marks[donors + m];
    if (mark == Mark::open) mark = assumed.emplace_back(donors + m, mismatches_[m] < 0 ? Mark::minus : Mark::plus).mark;
    signs_.push_back(mark == Mark::plus ? 1 : -1);
    longest = std::max(longest, units_[m] * (abs(mismatches_[m]) + leeway));
  }
  scale_ = 1 / longest;
  for (Index m = 0; m < mismatches_.size(); ++m) {
    const double size = std::max(0.0, signs_[m] * mismatches_[m]);
    const double upper = scale_ * units_[m] * (size + leeway) / problem_.floor;
    columns_(0, lower_column(m)) = scale_ * units_[m] * std::max(0.0, size - leeway);
    columns_(1 + m, lower_column(m)) = signs_[m];
    columns_(0, upper_column(m)) = -upper / (1 + upper);
    columns_(1 + m, upper_column(m)) = -signs_[m] / (1 + upper);
  }
  solver_.reset(
      rows_, columns_.columns(),
      {.gradient = std::max<Real>(tolerance::kSameNumber, 1024 * kPrecision<Real>), .residual = tolerance::kExactRank});
  solver_.set_domain(solver_.slack(rows_.size() - 1), Domain::nonnegative);
  for (Index j = 0; j < donors; ++j) {
    if (marks[j] == Mark::tight) solver_.set_domain(j, Domain::free);
  }
  for (const Fact fact : assumed) assume(fact);
  return assumed;
}

template <class Real>
void FloorTest<Real>::assume(Fact fact) {
  if (fact.mark == Mark::tight) return solver_.set_domain(fact.subject, Domain::free);
  solver_.set_domain(lower_column(fact.subject - problem_.donors()), Domain::nonnegative);
  solver_.set_domain(upper_column(fact.subject - problem_.donors()), Domain::nonnegative);
}

template <class Real>
void FloorTest<Real>::retract(Fact fact) {
  if (fact.mark == Mark::tight) return solver_.set_domain(fact.subject, Domain::nonnegative);
  solver_.set_domain(lower_column(fact.subject - problem_.donors()), Domain::zero);
  solver_.set_domain(upper_column(fact.subject - problem_.donors()), Domain::zero);
}

template <class Real>
bool FloorTest<Real>::exists() {
  solver_.solve();
  return !solver_.fits_exactly();
}

template <class Real>
bool FloorTest<Real>::refutation_needs(Fact fact) const {
  if (fact.mark == Mark::tight) return solver_.value(fact.subject) < 0;
  const Index m = fact.subject - problem_.donors();
  return solver_.value(lower_column(m)) != 0 || solver_.value(upper_column(m)) != 0;
}

template <class Real>
std::optional<FloorCut> FloorTest<Real>::cut(const Facts& assumed) const {
  const Index count = mismatches_.size();
  FloorCut result{.cut = {.slopes = Vector(count)},
                  .reason = {.donors = {}, .predictors = {}, .has_gamma = false},
                  .assumed = assumed};
  std::erase_if(result.assumed, [this](Fact fact) { return !refutation_needs(fact); });
  std::vector<Real> sums(count + 1);  // the entries of g, followed by -gamma
  Real terms = 0;
  for (const Index j : solver_.in_use()) {
    result.reason.has_gamma |= j >= columns_.columns();
    if (j >= problem_.donors()) continue;
    const Real alpha = solver_.value(j);
    if (alpha < 0 && solver_.domain(j) != Domain::free) return std::nullopt;
    terms += abs(alpha);
    for (Index m = 0; m <= count; ++m) sums[m] += alpha * columns_(1 + m, j);
    result.reason.donors.push_back({j, static_cast<double>(-alpha * columns_(1 + count, j))});
  }
  if (sums[count] > tolerance::kCancelled * terms) return std::nullopt;
  double largest = 0;
  for (Index m = 0; m < count; ++m) {
    const auto sum = static_cast<double>(sums[m]);
    if (!refutation_needs({problem_.donors() + m, Mark::plus})) {
      if (abs(sum) > tolerance::kCancelled * terms) return std::nullopt;
      continue;
    }
    result.reason.predictors.push_back(m);
    if (abs(sum) < tolerance::kLastBits * terms) continue;
    result.cut.slopes[m] = sum * units_[m] * (sum * signs_[m] > 0 ? 1 : problem_.floor);
    largest = std::max(largest, abs(result.cut.slopes[m]));
  }
  for (double& entry : result.cut.slopes) entry /= largest;
  if (!(result.cut.at(mismatches_) < -leeway_ / 2)) return std::nullopt;
  return result;
}

// The witness u is minus the residual, divided by the residual's first entry, which equals its squared length. Then v_m
// = u_m / r_m.
template <class Real>
Vector FloorTest<Real>::predictor_weights() const {
  Vector weights;
  for (Index m = 0; m < mismatches_.size(); ++m) {
    const auto u_size = static_cast<double>(-solver_.residual(1 + m) / solver_.squared_residual()) * signs_[m];
    const double size = std::max(signs_[m] * mismatches_[m], leeway_);
    weights.push_back(std::clamp(u_size / (scale_ * units_[m] * size), 1.0, 1 / problem_.floor));
  }
  return shares(std::move(weights));
}

template class FloorTest<double>;
template class FloorTest<Extended>;

}  // namespace synthctl
