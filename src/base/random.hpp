// Seeded random numbers that are the same on every platform.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/portable_math.hpp"

namespace synthctl {

/// The generator SplitMix64, with distributions of our own. The standard library's distributions differ between
/// implementations, and seeded results would differ with them.
class Random {
 public:
  /// `stream` is the index of a task, so that its draws do not depend on which thread runs it.
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) : state_(seed) { state_ = next() ^ stream; }

  /// Returns 64 random bits.
  std::uint64_t next() {
    std::uint64_t bits = state_ += 0x9E3779B97F4A7C15ULL;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9ULL;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBULL;
    return bits ^ (bits >> 31U);
  }

  /// Returns a uniform draw from the open interval (0, 1).
  double uniform() { return (static_cast<double>(next() >> 12U) + 0.5) * 0x1p-52; }

  /// Returns a whole number from 0 to count - 1.
  std::size_t below(std::size_t count) { return next() % count; }

  /// Returns a standard normal draw, by the Box-Muller transform.
  double normal() {
    const double radius = std::sqrt(-2 * portable::log(uniform()));
    return radius * portable::cos_of_turns(uniform());
  }

  /// Puts the items in a random order, by the Fisher-Yates shuffle.
  template <class Item>
  void shuffle(std::vector<Item>& items) {
    for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  std::uint64_t state_;
};

}  // namespace synthctl
