#pragma once

#include "numerics/simplex_fit.hpp"

/// The best fit that uses no more than a given number of donors, for the analysis `sparse`.
namespace synthctl {

struct BestSubset {
  Vector weights;
  double loss = 0;  ///< the value of the first objective
  Index nodes = 0;
  bool proved = false;  ///< false if the search reached its node limit
};

/// The weights that minimise the objectives in order while using at most `size` of `columns`, by branch and bound.
BestSubset best_subset(const std::vector<Objective>& objectives, const Indices& columns, Index size, Index node_limit);

}  // namespace synthctl
