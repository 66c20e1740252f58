#include "search/propagator.hpp"

#include <algorithm>

namespace synthctl {
namespace {

// With more stored refutations than this, looking through them costs more than testing the fact again.
constexpr Index kMostRefutations = 512;
// Most searches end within this many nodes, and would gain nothing from remembering witnesses.
constexpr Index kNodesBeforeMemory = 48;

std::uint64_t signature_bit(Fact fact) { return std::uint64_t{1} << (assumption_key(fact) % 63); }

// A witness test for reduce_to_conflict that notes the witnesses it finds, as the children of the conflict can use
// them. It does not test the conflict without its last fact, where a witness is known.
struct RememberingTest {
  QuickWitnessTest& test;
  WitnessMemory& memory;
  Fact last;
  bool is_known = false;

  void assume(Fact fact) { test.assume(fact); }
  void retract(Fact fact) {
    is_known = fact.subject == last.subject;
    test.retract(fact);
  }
  [[nodiscard]] bool refutation_needs(Fact fact) const { return test.refutation_needs(fact); }
  bool exists() {
    if (is_known) return true;
    const bool found = test.exists();
    if (found) memory.remember(test);
    return found;
  }
};

}  // namespace

Propagator::Propagator(const ScaledProblem& problem, Rigour rigour, QuickWitnessTest& test)
    : problem_(problem), rigour_(rigour), test_(test), refutations_(2 * problem.subjects()) {}

void Propagator::start_node(const Marks& marks) {
  known_possible_.assign(refutations_.size(), false);
  if (++nodes_ == kNodesBeforeMemory && rigour_ == Rigour::weak)
    memory_.emplace(problem_.donors(), problem_.predictors.rows());
  // A short search has so few refutations that all of them can be looked at.
  signature_ = memory_ ? 0 : ~std::uint64_t{0};
  if (!memory_) return;
  memory_->select(marks);
  for (Index subject = 0; subject < marks.size(); ++subject) {
    if (marks[subject] != Mark::open && marks[subject] != Mark::out)
      signature_ |= signature_bit({subject, marks[subject]});
  }
}

bool Propagator::grow_conflict(const Marks& marks, Facts& assumed) {
  WitnessMemory& memory = memory_.value();
  memory.select(marks);
  Index count = memory.longest_prefix(assumed);
  for (Index i = 0; i < count; ++i) test_.assume(assumed[i]);
  for (bool has_witness = false; count < assumed.size(); has_witness = true) {
    const Fact fact = assumed[count++];
    const bool is_satisfied = has_witness && test_.witness_satisfies(fact);
    test_.assume(fact);
    if (is_satisfied) continue;
    if (!test_.exists()) {
      assumed.erase(assumed.begin() + static_cast<std::ptrdiff_t>(count), assumed.end());
      RememberingTest remembering{.test = test_, .memory = memory, .last = fact};
      reduce_to_conflict(remembering, assumed);
      return true;
    }
    memory.remember(test_);
  }
  return false;
}

void Propagator::propagate(const SparseWeights& weights, Marks& marks, Facts& forced) {
  forced.clear();
  problem_.assumptions(weights, marks, assumed_);
  // Under the strict test, a refuted sign leaves two alternatives, the other sign and zero, and so forces nothing.
  if (rigour_ == Rigour::strict) std::erase_if(assumed_, [](Fact fact) { return fact.mark != Mark::tight; });
  for (const Fact fact : assumed_) {
    if (is_possible(fact, marks)) continue;
    forced.emplace_back(fact.subject, opposite(fact.mark));
    marks[fact.subject] = forced.back().mark;
    if (fact.mark == Mark::tight) continue;
    test_.assume(forced.back());
    signature_ |= signature_bit(forced.back());
  }
}

// Whether a witness satisfies the marks and this fact. Earlier witnesses and refutations spare most of the tests.
bool Propagator::is_possible(Fact fact, const Marks& marks) {
  if (known_possible_[assumption_key(fact)]) return true;
  if (memory_ && memory_->any_satisfies(fact)) return known_possible_[assumption_key(fact)] = true;
  std::vector<Exclusion>& refutations = refutations_[assumption_key(fact)];
  const auto applies = [&](const Exclusion& known) {
    return (known.signature & ~signature_) == 0 &&
           std::ranges::all_of(known.needed, [&](Fact other) { return marks[other.subject] == other.mark; });
  };
  if (std::ranges::any_of(refutations, applies)) return false;

  test_.assume(fact);
  const bool possible = test_.exists();
  if (possible) {
    if (memory_) memory_->remember(test_);
    known_possible_[assumption_key(fact)] = true;
    for (const Fact other : assumed_) {
      if (test_.witness_satisfies(other)) known_possible_[assumption_key(other)] = true;
    }
  } else {
    if (refutations.size() == kMostRefutations) {
      refutations.erase(refutations.begin(), refutations.begin() + kMostRefutations / 2);
    }
    Exclusion& found = refutations.emplace_back(Exclusion{.needed = test_.needed_marks(marks)});
    for (const Fact needed : found.needed) found.signature |= signature_bit(needed);
  }
  test_.retract(fact);
  return possible;
}

}  // namespace synthctl
