#pragma once

#include <cstdint>
#include <vector>

#include "numerics/matrix.hpp"

namespace synthctl {

/// What a node of the exact search knows of one donor or one predictor. With r = Xw and u = v * r:
enum class Mark : std::uint8_t {
  open,
  tight,  ///< donor: u'X_j = mu, so it may be in use
  out,    ///< donor: w_j = 0
  plus,   ///< predictor: r_m and u_m are both positive, or at their limit
  minus,
  zero,  ///< predictor: r_m = 0, and u_m is free
};

/// Donors first, then predictors.
using Marks = std::vector<Mark>;

struct Fact {
  std::uint32_t subject;  ///< a position in Marks
  Mark mark;

  Fact(Index position, Mark value) : subject(static_cast<std::uint32_t>(position)), mark(value) {}
};
using Facts = std::vector<Fact>;

inline Mark opposite(Mark mark) {
  if (mark == Mark::tight) return Mark::out;
  return mark == Mark::plus ? Mark::minus : Mark::plus;
}

/// normal'r >= 0: what a weight floor demands of the mismatches, given some marks. Its largest entry has size 1.
using Cut = Vector;
using Cuts = std::vector<Cut>;

struct DonorWeight {
  Index donor;
  double weight;
};
using SparseWeights = std::vector<DonorWeight>;

}  // namespace synthctl
