// A hash table that gives each distinct text a number.
#pragma once

#include <cstring>

#include "base/text.hpp"
#include "numerics/vectors.hpp"

namespace synthctl {

/// Numbers texts 0, 1, ... in the order in which they are added. Every row of a file looks up several short texts, so
/// for speed the table is one array with linear probing.
class Dictionary {
 public:
  /// Returns the text's number, or nothing if it has not been added.
  [[nodiscard]] std::optional<Index> find(std::string_view text) const {
    const Index number = slots_[slot_of(text)];
    return number == kFree ? std::nullopt : std::optional(number);
  }
  /// Adds a text that is not in the dictionary yet, and returns its number.
  Index add(std::string_view text) {
    texts_.emplace_back(text);
    const bool grows = 4 * size() > slots_.size();
    if (grows) slots_.assign(2 * slots_.size(), kFree);
    for (Index number = grows ? 0 : size() - 1; number < size(); ++number)
      slots_[slot_of(texts_[number])] = static_cast<std::uint32_t>(number);
    return size() - 1;
  }
  /// All texts, in the order of their numbers.
  [[nodiscard]] const Names& texts() const { return texts_; }
  [[nodiscard]] Index size() const { return texts_.size(); }

 private:
  static constexpr std::uint32_t kFree = ~std::uint32_t{0};

  // A multiplicative hash that takes eight bytes at a time.
  static std::uint64_t hash_of(std::string_view text) {
    std::uint64_t hash = text.size();
    const auto mix = [&](std::uint64_t word) { hash = (hash ^ (hash >> 32U) ^ word) * 0x9E3779B97F4A7C15ULL; };
    std::uint64_t word = 0;
    for (; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
      std::memcpy(&word, text.data(), sizeof word);
      mix(word);
    }
    word = 0;
    for (const char letter : text) word = word << 8U | static_cast<unsigned char>(letter);
    mix(word);
    mix(0);
    return hash >> 32U;
  }
  // Returns the slot that holds the text's number, or else the free slot where that number would go.
  [[nodiscard]] Index slot_of(std::string_view text) const {
    const Index mask = slots_.size() - 1;
    Index slot = hash_of(text) & mask;
    while (slots_[slot] != kFree && texts_[slots_[slot]] != text) slot = (slot + 1) & mask;
    return slot;
  }

  Names texts_;
  std::vector<std::uint32_t> slots_ = std::vector(64, kFree);  // the size is always a power of two
};

}  // namespace synthctl
