#pragma once

#include "base/text.hpp"

namespace synthctl {

enum class Operation : std::uint8_t {
  number,
  variable,
  // Of one operand.
  negate,
  logical_not,
  log,
  exp,
  sqrt,
  abs,
  lag,
  diff,
  growth,
  // Of two.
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

/// A formula of `derive`, with its steps in postfix order.
struct Expression {
  struct Step {
    Operation operation;
    double number = 0;  ///< the number itself, or how many periods to look back
    std::string name{};
  };

  std::string text;
  std::vector<Step> steps;

  /// Each once, from left to right.
  [[nodiscard]] Names variables() const;
};

/// Throws an InputError that starts with `key` and shows the place.
Expression parse_expression(std::string text, const std::string& key);

}  // namespace synthctl
