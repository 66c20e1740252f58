#include "search/propagator.hpp"

#include <algorithm>

namespace synthctl {
namespace {

// Beyond this, looking through a fact's refutations costs more than testing it again.
constexpr Index kMostRefutations = 512;

}  // namespace

Propagator::Propagator(const ScaledProblem& problem, Rigour rigour, WitnessTest& test)
    : problem_(problem), rigour_(rigour), test_(test), refutations_(2 * problem.subjects()) {}

void Propagator::start_node() { known_possible_.assign(refutations_.size(), false); }

void Propagator::propagate(const SparseWeights& weights, Marks& marks, Facts& forced) {
  forced.clear();
  problem_.assumptions(weights, marks, assumed_);
  // Under the strict test a sign has two alternatives, so refuting it forces nothing.
  if (rigour_ == Rigour::strict) std::erase_if(assumed_, [](Fact fact) { return fact.mark != Mark::tight; });
  for (const Fact fact : assumed_) {
    if (is_possible(fact, marks)) continue;
    forced.emplace_back(fact.subject, opposite(fact.mark));
    marks[fact.subject] = forced.back().mark;
    if (fact.mark != Mark::tight) test_.assume(forced.back());
  }
}

bool Propagator::is_possible(Fact fact, const Marks& marks) {
  if (known_possible_[key(fact)]) return true;
  std::vector<Facts>& refutations = refutations_[key(fact)];
  const auto applies = [&](const Facts& needed) {
    return std::ranges::all_of(needed, [&](Fact other) { return marks[other.subject] == other.mark; });
  };
  if (std::ranges::any_of(refutations, applies)) return false;

  test_.assume(fact);
  const bool possible = test_.exists();
  if (possible) {
    known_possible_[key(fact)] = true;
    for (const Fact other : assumed_) {
      if (test_.witness_satisfies(other)) known_possible_[key(other)] = true;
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
