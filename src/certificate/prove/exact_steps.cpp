#include "certificate/prove/exact_steps.hpp"

#include <algorithm>
#include <cmath>

#include "certificate/prove/proof_tree.hpp"
#include "numerics/row_basis.hpp"

namespace synthctl {
namespace {

// A linear program in exact arithmetic takes time in about its columns times the cube of its rows. This much of that
// work takes some seconds.
constexpr Index kMostExactWork = 200'000'000;

// The sign that a mark gives to u_m, or 0 if it gives none.
int marked_sign(Mark mark) {
  if (mark == Mark::plus) return 1;
  return mark == Mark::minus ? -1 : 0;
}

}  // namespace

Indices order_for_checker(Refutation& refutation) {
  std::ranges::stable_sort(refutation.donors, {}, &DonorWeight::weight);
  std::ranges::sort(refutation.predictors);
  Indices donors;
  for (const DonorWeight& entry : refutation.donors) donors.push_back(entry.donor);
  return donors;
}

// The combination that the checker will find for this refutation, or nothing if its multipliers break the rules.
std::optional<checker::Combination> ExactSteps::combine(const Marks& marks, Refutation& refutation) const {
  const Indices donors = order_for_checker(refutation);
  if (donors.empty()) return std::nullopt;
  checker::Combination found = problem_.combination(donors, refutation.predictors, refutation.has_gamma);
  for (Index k = 0; k < donors.size(); ++k) {
    if (found.alpha[k] < 0 && marks[donors[k]] != Mark::tight) return std::nullopt;
  }
  if (found.gamma < 0 || found.alpha.back() == 0) return std::nullopt;
  return found;
}

bool ExactSteps::is_conflict(const Marks& marks, Rigour rigour, Refutation& refutation) const {
  const auto found = combine(marks, refutation);
  if (!found) return false;
  bool is_strict = found->gamma > 0;
  for (Index m = 0; m < found->g.size(); ++m) {
    if (found->g[m] == 0) continue;
    if (sgn(found->g[m]) != -marked_sign(marks[problem_.donors + m])) return false;
    is_strict |= rigour == Rigour::strict;
  }
  return is_strict;
}

// The unknowns are alpha, a slack s_m = -g_m for each predictor, and gamma. Row 0 sets their scale: gamma, and under
// the strict test the slacks' sizes too, sum to 1. Then come the rows X alpha + s = 0, and sum alpha - gamma = 0. For a
// row of X that an identity gives, the slacks obey that identity instead, which keeps every coefficient a double.
std::optional<Refutation> ExactSteps::solve(const Marks& marks, Rigour rigour) const {
  const Index donors = problem_.donors;
  const Index predictors = data_.rows.rows();
  const Index gamma = donors + predictors;
  Matrix system(predictors + 2, gamma + 1);
  std::vector<Domain> domains(gamma + 1, Domain::nonnegative);
  for (Index j = 0; j < donors; ++j) {
    system(predictors + 1, j) = 1;
    if (marks[j] == Mark::tight) domains[j] = Domain::free;
  }
  system(0, gamma) = 1;
  system(predictors + 1, gamma) = -1;
  for (Index m = 0; m < predictors; ++m) {
    std::ranges::copy(data_.rows.row(m), system.row(1 + m).begin());
    system(1 + m, donors + m) = 1;
    const int sign = marked_sign(marks[donors + m]);
    if (rigour == Rigour::strict) system(0, donors + m) = sign;
    if (sign <= 0) domains[donors + m] = sign == 0 ? Domain::zero : Domain::nonpositive;
  }
  for (const auto& [row, coefficients] : data_.derived) {
    std::ranges::fill(system.row(1 + row), 0);
    for (Index m = 0; m < predictors; ++m) system(1 + row, donors + m) = m == row ? 1 : -coefficients[m];
  }
  const Vector solution = decide_exactly(system, domains).solution;
  if (solution.empty()) return std::nullopt;
  return Refutation{.donors = to_sparse(Values(solution).first(donors)),
                    .predictors = nonzero_positions(Values(solution).subspan(donors, predictors)),
                    .has_gamma = solution[gamma] != 0};
}

std::optional<Refutation> ExactSteps::refute(const Marks& marks, Rigour rigour, Refutation rough) {
  if (is_conflict(marks, rigour, rough)) return rough;
  const Index rows = data_.rows.rows() + 2;
  if (work_ > kMostExactWork) throw NotCertified("too many steps of its proof are too close to call in floating point");
  work_ += marks.size() * rows * rows * rows;
  return solve(marks, rigour);
}

// The cancelled predictors whose equations, on the refutation's donors, follow from the others up to rounding. The
// equation farthest from those already taken is taken next, until only one combination of the donors is left.
Indices ExactSteps::dependent_equations(const Refutation& refutation) const {
  Indices donors;
  for (const DonorWeight& entry : refutation.donors) donors.push_back(entry.donor);
  const Matrix rows = data_.rows.select_columns(donors);
  Indices left = first_indices(rows.rows());
  std::erase_if(left, [&](Index m) { return std::ranges::count(refutation.predictors, m) > 0; });
  RowBasis basis;
  if (!refutation.has_gamma) basis.add(basis.fit(Vector(donors.size(), 1.0)));
  for (Index taken = refutation.has_gamma ? 0 : 1; taken + 1 < donors.size() && !left.empty(); ++taken) {
    const auto farthest = std::ranges::max_element(left, {}, [&](Index m) { return basis.fit(rows.row(m)).squares; });
    basis.add(basis.fit(rows.row(*farthest)));
    left.erase(farthest);
  }
  return left;
}

// A cut needs no entry of g to be exactly zero, if the sign of that predictor is known. So the equations that hold only
// up to rounding are given up, and so are the multipliers that are only rounding error.
std::optional<Refutation> ExactSteps::mend_cut(const Marks& marks, Refutation rough) const {
  auto found = combine(marks, rough);
  if (!found && !rough.donors.empty()) {
    const double largest = std::max(-rough.donors.front().weight, rough.donors.back().weight);
    const double noise = tolerance::kCancelled * largest;
    std::erase_if(rough.donors, [&](const DonorWeight& entry) { return std::abs(entry.weight) < noise; });
    double gamma = 0;
    for (const DonorWeight& entry : rough.donors) gamma += entry.weight;
    rough.has_gamma &= gamma > noise;
    for (const Index m : dependent_equations(rough)) rough.predictors.push_back(m);
    found = combine(marks, rough);
  }
  if (!found) return std::nullopt;
  // An equation that holds anyway may be kept, and then its predictor needs no sign.
  std::erase_if(rough.predictors, [&](Index m) { return found->g[m] == 0; });
  return rough;
}

SettledWitnessTest::SettledWitnessTest(const ScaledProblem& problem, Rigour rigour, ExactSteps* exact)
    : rough_(problem, rigour),
      rigour_(rigour),
      exact_(exact),
      donors_(problem.donors()),
      marks_(problem.subjects(), Mark::open) {}

void SettledWitnessTest::load(const Marks& marks) {
  rough_.load(marks);
  marks_ = marks;
}

void SettledWitnessTest::assume(Fact fact) {
  rough_.assume(fact);
  marks_[fact.subject] = fact.mark;
}

void SettledWitnessTest::retract(Fact fact) {
  rough_.retract(fact);
  marks_[fact.subject] = Mark::open;
}

// A witness that floating point finds is not checked. If it is false, the tree only branches further.
bool SettledWitnessTest::exists() {
  if (rough_.exists()) return true;
  if (exact_ == nullptr) return false;
  settled_ = exact_->refute(marks_, rigour_, rough_.refutation());
  return !settled_;
}

bool SettledWitnessTest::refutation_needs(Fact fact) const {
  if (!settled_) return rough_.refutation_needs(fact);
  if (fact.subject >= donors_) return std::ranges::count(settled_->predictors, fact.subject - donors_) > 0;
  return std::ranges::any_of(
      settled_->donors, [&](const DonorWeight& entry) { return entry.donor == fact.subject && entry.weight <= 0; });
}

}  // namespace synthctl
