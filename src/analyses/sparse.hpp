#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

struct SparseControl {
  Index size = 0;
  double loss = 0;  ///< of the inner problem
  Refit refit;      ///< its status is `fixed` if the subset is proved best, else `limit`
};

/// For each size, the donors with the least inner loss at the fitted predictor weights.
std::vector<SparseControl> analyse_sparse(const Baseline& baseline);

}  // namespace synthctl
