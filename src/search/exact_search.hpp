#pragma once

#include <functional>

#include "search/nested_problem.hpp"

namespace synthctl {

struct ExactSolution {
  Vector weights;          ///< attainable; empty only if rounding defeated every candidate
  double lower_bound = 0;  ///< on the RMSPE
  Index nodes = 0;
  bool proved = false;
  bool inside_hull = false;  ///< every predictor can be matched at once
  bool unique = true;        ///< no other attainable w fits as well
  bool ties_settled = true;  ///< false if the limit ended the search among equally good w
};

/// Given the best w of a search that is cut short, proposes another attainable one.
using Improver = std::function<Vector(const NestedProblem& problem, Values weights)>;

/// Branch and bound over the faces of the donors' hull and the signs of the mismatches; see docs/exact-search.md.
/// Every row of X counts as a predictor of its own.
ExactSolution search_exactly(const NestedProblem& problem, std::optional<Index> node_limit,
                             const Improver& improve = {});

}  // namespace synthctl
