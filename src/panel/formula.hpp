// A parsed formula, and the arithmetic of its steps. spec/expression.hpp has the parser.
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

/// A formula of `derive` or `derive_rows`. Its steps are in postfix order, so "a / 2" has the steps a, 2 and divide.
struct Expression {
  struct Step {
    Operation operation;
    double number = 0;   ///< a constant's value, or how many periods lag, diff or growth looks back
    std::string name{};  ///< a variable's name
    bool operator==(const Step&) const = default;
  };

  std::string text;
  std::vector<Step> steps;

  /// The variables that the formula reads, each once, from left to right.
  [[nodiscard]] Names variables() const;
  /// Whether the formula reads earlier periods, with lag, diff or growth.
  [[nodiscard]] bool looks_back() const;
  bool operator==(const Expression&) const = default;
};

/// Applies an operation to finite operands. For a look back, `right` is the earlier value. The result is not finite
/// where the operation is undefined.
double computed(Operation operation, double left, double right);
/// Completes a sentence on an undefined result, as with "divides by 0".
std::string why_undefined(Operation operation, double left, double right);

}  // namespace synthctl
