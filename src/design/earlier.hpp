#pragma once

#include "design/design.hpp"

namespace synthctl {

/// The design as if every treatment had started `distance` periods earlier. All periods move back with it, unless a
/// predictor's `in_time` says otherwise, and nothing from the true start on is used. A predictor that is left without
/// data is dropped, with a warning.
Design move_earlier(const Design& design, Index distance, Warnings& warnings);

}  // namespace synthctl
