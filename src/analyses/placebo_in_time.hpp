#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

struct EarlierStart {
  Index start = 0;  ///< of the unit that is treated first
  Refit refit;
};

std::vector<EarlierStart> analyse_placebo_in_time(const Baseline& baseline);

}  // namespace synthctl
