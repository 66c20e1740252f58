#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "numerics/matrix.hpp"

/// The terms in which the exact search describes a node: marks, facts and cuts. The mismatches are r = Xw, and a
/// witness has u_m = v_m r_m and mu = u'r. See docs/exact-search.md.
namespace synthctl {

/// What a node of the exact search knows about one donor or one predictor.
enum class Mark : std::uint8_t {
  open,   ///< nothing is known yet
  tight,  ///< a donor with u'X_j = mu, which may therefore have weight
  out,    ///< a donor with w_j = 0
  plus,   ///< a predictor with r_m >= 0 and u_m >= 0; the strict test needs u_m > 0
  minus,  ///< a predictor with r_m <= 0 and u_m <= 0; the strict test needs u_m < 0
  zero,   ///< a predictor with r_m = 0, whose u_m may have any value
};

/// One mark for each donor, followed by one for each predictor. Donors and predictors together are called subjects.
using Marks = std::vector<Mark>;

/// The statement that one subject has one mark.
struct Fact {
  std::uint32_t subject;  ///< a position in Marks
  Mark mark;

  Fact(Index position, Mark value) : subject(static_cast<std::uint32_t>(position)), mark(value) {}
};
using Facts = std::vector<Fact>;

/// A number below twice the count of subjects, which differs between any two facts that weights can assume.
inline Index assumption_key(Fact fact) { return 2 * Index{fact.subject} + (fact.mark == Mark::minus ? 1 : 0); }

/// The mark of the branch in which an assumption (tight, plus or minus) fails.
inline Mark opposite(Mark mark) {
  if (mark == Mark::tight) return Mark::out;
  return mark == Mark::plus ? Mark::minus : Mark::plus;
}

struct DonorWeight {
  Index donor;
  double weight;
};
/// Donor weights as a list of the donors that have any.
using SparseWeights = std::vector<DonorWeight>;

/// An inequality c'r + b >= 0 that a weight floor implies under some marks.
struct Cut {
  Vector slopes;        ///< c, whose largest entry has size 1
  double constant = 0;  ///< b
  /// If the cut is a tangent, the donors' multipliers from which it follows, for X in its original units.
  std::shared_ptr<const SparseWeights> alpha{};

  [[nodiscard]] bool is_tangent() const { return alpha != nullptr; }
  /// The left-hand side at these mismatches.
  [[nodiscard]] double at(Values mismatches) const { return dot(slopes, mismatches) + constant; }
  /// The left-hand side at each donor's column of X. As weights sum to 1, the cut says that row'w >= 0.
  [[nodiscard]] Vector row(const Matrix& predictors) const {
    Vector result = predictors.transposed_times(slopes);
    for (double& value : result) value += constant;
    return result;
  }
};
using Cuts = std::vector<Cut>;

}  // namespace synthctl
