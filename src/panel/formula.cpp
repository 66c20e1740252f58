#include "panel/formula.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/portable_math.hpp"
#include "numerics/vectors.hpp"

namespace synthctl {
namespace {

// base^exponent. Whole exponents are done by repeated squaring, so that 10^3 is exact.
double raised(double base, double exponent) {
  if (exponent != std::floor(exponent) || std::abs(exponent) > 1e6) {
    if (base > 0) return portable::exp(exponent * portable::log(base));
    return base == 0 && exponent > 0 ? 0 : kMissing;
  }
  double result = 1;
  for (auto left = static_cast<Index>(std::abs(exponent)); left > 0; left /= 2, base *= base) {
    if (left % 2 == 1) result *= base;
  }
  return exponent < 0 ? 1 / result : result;
}

}  // namespace

Names Expression::variables() const {
  Names names;
  for (const Step& step : steps) {
    if (step.operation == Operation::variable && std::ranges::count(names, step.name) == 0) names.push_back(step.name);
  }
  return names;
}

bool Expression::looks_back() const {
  return std::ranges::any_of(
      steps, [](const Step& step) { return step.operation >= Operation::lag && step.operation <= Operation::growth; });
}

double computed(Operation operation, double left, double right) {
  const auto truth = [](bool holds) { return holds ? 1.0 : 0.0; };
  switch (operation) {
    case Operation::negate: return -left;
    case Operation::logical_not: return truth(left == 0);
    case Operation::log: return left > 0 ? portable::log(left) : kMissing;
    case Operation::exp: return portable::exp(left);
    case Operation::sqrt: return std::sqrt(left);
    case Operation::abs: return std::abs(left);
    case Operation::growth: return left / right - 1;
    case Operation::add: return left + right;
    case Operation::diff:
    case Operation::subtract: return left - right;
    case Operation::multiply: return left * right;
    case Operation::divide: return left / right;
    case Operation::power: return raised(left, right);
    case Operation::less: return truth(left < right);
    case Operation::at_most: return truth(left <= right);
    case Operation::greater: return truth(left > right);
    case Operation::at_least: return truth(left >= right);
    case Operation::equal: return truth(left == right);
    case Operation::unequal: return truth(left != right);
    case Operation::logical_and: return truth(left != 0 && right != 0);
    case Operation::logical_or: return truth(left != 0 || right != 0);
    default: return right;
  }
}

std::string why_undefined(Operation operation, double left, double right) {
  if (operation == Operation::log) return "takes the log of " + exact_text(left);
  if (operation == Operation::sqrt) return "takes the square root of " + exact_text(left);
  if (operation == Operation::power)
    return fmt::format("raises {} to the power {}", exact_text(left), exact_text(right));
  if (operation == Operation::growth && right == 0) return "takes the growth from 0";
  return operation == Operation::divide && right == 0 ? "divides by 0" : "gives a number that is too large";
}

}  // namespace synthctl
