#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

struct StandardError {
  double value;
  Interval interval;  ///< 95%, from the normal distribution
  Index placebos;
};

/// The spread of the average effect when donors are treated in place of the treated units, on the other donors
/// (Arkhangelsky et al. 2021, algorithm 4): each donor in turn for one treated unit, seeded draws for several.
StandardError placebo_standard_error(const Baseline& baseline);

}  // namespace synthctl
