#pragma once

#include "analyses/result.hpp"

namespace synthctl {

inline constexpr int kFormatVersion = 1;

/// The text of result.json.
std::string result_json(const Result& result);

}  // namespace synthctl
