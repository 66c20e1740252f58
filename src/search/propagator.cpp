#include "search/propagator.hpp"

#include <algorithm>

namespace synthctl {
namespace {

// With more stored refutations than this, looking through them costs more than testing the fact again.
constexpr Index kMostRefutations = 512;

}  // namespace

Propagator::Propagator(const ScaledProblem& problem, Rigour rigour, QuickWitnessTest& test)
    : problem_(problem), rigour_(rigour), test_(test), refutations_(2 * problem.subjects()) {}

void Propagator::start_node() { known_possible_.assign(refutations_.size(), false); }

void Propagator::propagate(const SparseWeights& weights, Marks& marks, Facts& forced) {
  forced.clear();
  problem_.assumptions(weights, marks, assumed_);
  // Under the strict test, a refuted sign leaves two alternatives, the other sign and zero, and so forces nothing.
  if (rigour_ == Rigour::strict) std::erase_if(assumed_, [](Fact fact) { return fact.mark != Mark::tight; });
  for (const Fact fact : assumed_) {
    if (is_possible(fact, marks)) continue;
    forced.emplace_back(fact.subject, opposite(fact.mark));
    marks[fact.subject] = forced.back().mark;
    if (fact.mark != Mark::tight) test_.assume(forced.back());
  }
}

// Whether a witness satisfies the marks and this fact. Earlier witnesses and refutations spare most of the tests.
bool Propagator::is_possible(Fact fact, const Marks& marks) {
  if (known_possible_[assumption_key(fact)]) return true;
  std::vector<Facts>& refutations = refutations_[assumption_key(fact)];
  const auto applies = [&](const Facts& needed) {
    return std::ranges::all_of(needed, [&](Fact other) { return marks[other.subject] == other.mark; });
  };
  if (std::ranges::any_of(refutations, applies)) return false;

  test_.assume(fact);
  const bool possible = test_.exists();
  if (possible) {
    known_possible_[assumption_key(fact)] = true;
    for (const Fact other : assumed_) {
      if (test_.witness_satisfies(other)) known_possible_[assumption_key(other)] = true;
    }
  } else {
    if (refutations.size() == kMostRefutations) {
      refutations.erase(refutations.begin(), refutations.begin() + kMostRefutations / 2);
    }
    refutations.push_back(test_.needed_marks(marks));
  }
  test_.retract(fact);
  return possible;
}

}  // namespace synthctl
