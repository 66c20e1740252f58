// Parses the formulas of the spec's keys `derive` and `derive_rows`, such as "log(gdp / population)".
#pragma once

#include "panel/formula.hpp"

namespace synthctl {

/// Parses a formula. If it is invalid, the InputError starts with `key` and shows where parsing stopped.
Expression parse_expression(std::string text, const std::string& key);

}  // namespace synthctl
