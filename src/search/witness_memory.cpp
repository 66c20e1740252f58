#include "search/witness_memory.hpp"

#include <algorithm>
#include <functional>

namespace synthctl {
namespace {

constexpr Index kWitnessesPerWord = 64;
// With longer rows than this, selecting from them costs more than the older witnesses save.
constexpr Index kMostWords = 1024;

}  // namespace

WitnessMemory::WitnessMemory(Index donors, Index predictors)
    : donors_(donors), subjects_(donors + predictors), rows_(2 * subjects_) {}

void WitnessMemory::start_witness() {
  const Index slot = count_++;
  if (slot % kWitnessesPerWord != 0) return;
  const Index word = slot / kWitnessesPerWord % kMostWords;
  for (std::vector<Word>& row : rows_) {
    if (word < row.size()) row[word] = 0;
  }
  std::erase_if(selected_, [&](const Selected& entry) { return entry.word == word; });
}

void WitnessMemory::note(Fact fact) {
  const Index slot = count_ - 1;
  const Index word = slot / kWitnessesPerWord % kMostWords;
  std::vector<Word>& row = rows_[assumption_key(fact)];
  if (word >= row.size()) row.resize(word + 1);
  row[word] |= Word{1} << (slot % kWitnessesPerWord);
}

WitnessMemory::Word WitnessMemory::bits(Fact fact, Index word) const {
  const std::vector<Word>& row = rows_[assumption_key(fact)];
  return word < row.size() ? row[word] : 0;
}

void WitnessMemory::select(const Marks& marks) {
  common_.assign(std::min(kMostWords, (count_ + kWitnessesPerWord - 1) / kWitnessesPerWord), ~Word{0});
  for (Index subject = 0; subject < marks.size(); ++subject) {
    const Mark mark = marks[subject];
    if (mark != Mark::tight && mark != Mark::plus && mark != Mark::minus) continue;
    const std::vector<Word>& row = rows_[assumption_key({subject, mark})];
    common_.resize(std::min(common_.size(), row.size()));
    std::transform(common_.begin(), common_.end(), row.begin(), common_.begin(), std::bit_and{});
  }
  selected_.clear();
  for (Index word = 0; word < common_.size(); ++word) {
    if (common_[word] != 0) selected_.push_back({.word = word, .bits = common_[word]});
  }
}

bool WitnessMemory::any_satisfies(Fact fact) const {
  return std::ranges::any_of(selected_,
                             [&](const Selected& entry) { return (entry.bits & bits(fact, entry.word)) != 0; });
}

Index WitnessMemory::longest_prefix(const Facts& facts) const {
  Index longest = 0;
  for (Selected entry : selected_) {
    Index length = 0;
    for (; length < facts.size(); ++length) {
      entry.bits &= bits(facts[length], entry.word);
      if (entry.bits == 0) break;
    }
    longest = std::max(longest, length);
  }
  return longest;
}

}  // namespace synthctl
