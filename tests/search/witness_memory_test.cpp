#include "search/witness_memory.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "base/random.hpp"

namespace synthctl::testing {
namespace {

// A witness, given by the facts that it satisfies.
struct ListedWitness {
  Marks marks;

  [[nodiscard]] bool witness_satisfies(Fact fact) const { return marks[fact.subject] == fact.mark; }
};

TEST(WitnessMemory, AnswersAsASearchOfTheLatestWitnessesDoes) {
  constexpr Index kDonors = 40;
  constexpr Index kSubjects = 46;
  Random random(1);
  const auto random_mark = [&](Index subject) {
    if (subject < kDonors) return Mark::tight;
    return random.below(2) == 0 ? Mark::plus : Mark::minus;
  };
  WitnessMemory memory(kDonors, kSubjects - kDonors);
  std::vector<ListedWitness> all;
  // The last count is beyond what the memory holds, and fills its newest word.
  for (const Index count : {1U, 70U, 3000U, 65'536U + 100 * 64}) {
    while (all.size() < count) {
      Marks marks(kSubjects, Mark::open);
      for (Index subject = 0; subject < kSubjects; ++subject) {
        if (subject >= kDonors || random.below(8) == 0) marks[subject] = random_mark(subject);
      }
      memory.remember(all.emplace_back(ListedWitness{marks}));
    }
    for (int trial = 0; trial < 30; ++trial) {
      Facts facts;
      while (facts.size() < 12) {
        const Index subject = random.below(kSubjects);
        facts.emplace_back(subject, random_mark(subject));
      }
      Index longest = 0;
      for (const ListedWitness& witness : std::span(all).last(std::min<Index>(count, 65'536))) {
        const auto unmet = std::ranges::find_if(facts, [&](Fact fact) { return !witness.witness_satisfies(fact); });
        longest = std::max(longest, static_cast<Index>(unmet - facts.begin()));
      }
      Marks marks(kSubjects, Mark::open);
      memory.select(marks);
      ASSERT_EQ(memory.longest_prefix(facts), longest);
      for (Index i = 0; i <= std::min(longest, facts.size() - 1); ++i) {
        memory.select(marks);
        EXPECT_EQ(memory.any_satisfies(facts[i]), i < longest);
        marks[facts[i].subject] = facts[i].mark;
      }
    }
  }
}

}  // namespace
}  // namespace synthctl::testing
