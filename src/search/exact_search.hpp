#pragma once

#include <functional>

#include "search/nested_problem.hpp"

namespace synthctl {

struct ExactSolution {
  Vector weights;          ///< attainable; empty only if rounding defeated every candidate
  double lower_bound = 0;  ///< on the RMSPE; always a checked one
  Index nodes = 0;
  bool proved = false;
  bool reached_limit = false;
  bool inside_hull = false;  ///< every predictor can be matched at once
  bool unique = true;        ///< no other attainable w fits as well
  bool ties_settled = true;  ///< false if the limit ended the search among equally good w
};

/// Given the best w of a search that is cut short, proposes another attainable one.
using Improver = std::function<Vector(const NestedProblem& problem, Values weights)>;

struct ExactOptions {
  std::optional<Index> node_limit{};
  double floor = 0;  ///< the least ratio of the smallest to the largest predictor weight
  Improver improve{};
};

/// Branch and bound over the faces of the donors' hull and the signs of the mismatches; see docs/exact-search.md.
/// Every row of X counts as a predictor of its own.
ExactSolution search_exactly(const NestedProblem& problem, const ExactOptions& options);

/// Some predictor weights that give attainable donor weights, read off a witness.
std::optional<TieredWeights> witness_weights(const NestedProblem& problem, Values donor_weights, double floor);

}  // namespace synthctl
