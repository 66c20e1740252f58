#pragma once

#include <cstdint>

#include "search/marks.hpp"

/// Remembers which facts earlier witnesses satisfied, so that the search need not look for the same witnesses again.
namespace synthctl {

/// The latest witnesses, as one row of bits for each fact: bit i says that witness i satisfies it. The witnesses that
/// satisfy several facts are then the AND of their rows. A yes only keeps a fact open, so no proof rests on it.
class WitnessMemory {
 public:
  WitnessMemory(Index donors, Index predictors);

  /// Notes the witness that `test` has just found. Once the memory is full, the oldest witnesses make room.
  template <class Test>
  void remember(const Test& test) {
    start_witness();
    for (Index j = 0; j < donors_; ++j) {
      if (test.witness_satisfies({j, Mark::tight})) note({j, Mark::tight});
    }
    for (Index subject = donors_; subject < subjects_; ++subject) {
      for (const Mark mark : {Mark::plus, Mark::minus}) {
        if (test.witness_satisfies({subject, mark})) note({subject, mark});
      }
    }
  }

  /// Selects the witnesses that satisfy these marks.
  void select(const Marks& marks);
  /// Whether a selected witness satisfies this fact.
  [[nodiscard]] bool any_satisfies(Fact fact) const;
  /// The largest n such that one selected witness satisfies the first n facts.
  [[nodiscard]] Index longest_prefix(const Facts& facts) const;

 private:
  using Word = std::uint64_t;
  struct Selected {
    Index word;
    Word bits;
  };

  void start_witness();
  void note(Fact fact);
  [[nodiscard]] Word bits(Fact fact, Index word) const;

  Index donors_;
  Index subjects_;
  Index count_ = 0;                      // how many witnesses have been noted
  std::vector<std::vector<Word>> rows_;  // by assumption_key; a row ends where only zeros would follow
  std::vector<Word> common_;
  std::vector<Selected> selected_;
};

}  // namespace synthctl
