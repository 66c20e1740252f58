#pragma once

#include "numerics/simplex_fit.hpp"

namespace synthctl {

struct BestSubset {
  Vector weights;
  double loss = 0;  ///< of the first objective
  Index nodes = 0;
  bool proved = false;
};

/// The weights on at most `size` of `columns` that minimise the objectives in order, by branch and bound.
BestSubset best_subset(const std::vector<Objective>& objectives, const Indices& columns, Index size, Index node_limit);

}  // namespace synthctl
