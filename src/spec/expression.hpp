// Parses the formulas of the spec's key `derive`, such as "log(gdp / population)".
#pragma once

#include "base/text.hpp"

namespace synthctl {

/// What one step of an expression does. Code relies on this order, in which operations are grouped by their number of
/// operands.
enum class Operation : std::uint8_t {
  number,
  variable,
  // These take one operand.
  negate,
  logical_not,
  log,
  exp,
  sqrt,
  abs,
  lag,
  diff,
  growth,
  // These take two operands.
  add,
  subtract,
  multiply,
  divide,
  power,
  less,
  at_most,
  greater,
  at_least,
  equal,
  unequal,
  logical_and,
  logical_or,
};

/// A formula of `derive`. Its steps are in postfix order, so "a / 2" has the steps a, 2 and divide.
struct Expression {
  struct Step {
    Operation operation;
    double number = 0;   ///< a constant's value, or how many periods lag, diff or growth looks back
    std::string name{};  ///< a variable's name
  };

  std::string text;
  std::vector<Step> steps;

  /// The variables that the formula reads, each once, from left to right.
  [[nodiscard]] Names variables() const;
};

/// Parses a formula. If it is invalid, the InputError starts with `key` and shows where parsing stopped.
Expression parse_expression(std::string text, const std::string& key);

}  // namespace synthctl
