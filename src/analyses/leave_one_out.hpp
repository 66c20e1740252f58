#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

struct Omission {
  Index unit = 0;
  double weight = 0;  ///< that it had
  Refit refit;
};

/// Refits without each donor in use, the heaviest first.
std::vector<Omission> analyse_leave_one_out(const Baseline& baseline);

}  // namespace synthctl
