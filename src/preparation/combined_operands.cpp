#include "preparation/combined_operands.hpp"

#include <algorithm>

#include "panel/advice.hpp"

namespace synthctl {
namespace {

// What a part of an expression is made from.
struct CombinedPart {
  std::string combined{};  // one of the combined variables in it; empty if it has none
  // How many combined variables it multiplies, less those that it divides by. A ratio of two sums has 0: it is a rate,
  // and may well be multiplied by a third sum.
  double degree = 0;
  std::string weight{};  // the weight, if it is a weighted mean, which times the sum of that weight is a true sum
  std::optional<double> constant{};
};

class CombinedOperands {
 public:
  CombinedOperands(const Spec& spec, const Panel& panel) : spec_(spec), panel_(panel) {}

  // Follows one expression, and returns what it does to combined variables that it should not, if anything.
  std::string follow(const std::string& name, const Expression& expression) {
    finding_.clear();
    std::vector<CombinedPart> stack;
    for (const Expression::Step& step : expression.steps) {
      if (step.operation == Operation::number) {
        stack.push_back({.constant = step.number});
      } else if (step.operation == Operation::variable) {
        stack.push_back(part_for(step.name));
      } else if (step.operation < Operation::add) {
        const bool loses_scale =
            step.operation == Operation::log || step.operation == Operation::exp || step.operation == Operation::growth;
        if (loses_scale) stack.back().degree = 0;
        stack.back().constant.reset();
      } else {
        const CombinedPart right = stack.back();
        stack.pop_back();
        stack.back() = join_parts(step.operation, stack.back(), right);
      }
    }
    derived_.emplace(derived_.begin(), name, stack.back());
    return finding_;
  }

 private:
  [[nodiscard]] CombinedPart part_for(const std::string& name) const {
    for (const auto& [other, part] : derived_) {
      if (find_name({other}, name)) return part;
    }
    const auto variable = find_name(panel_.variables, name);
    if (!variable || !panel_.combined.contains(*variable)) return {};
    const auto own = find_name(spec_.combine_rows.each.names(), name);
    const CombineRule rule =
        own ? spec_.combine_rows.each[*own].second : spec_.combine_rows.common.value_or(CombineRule{});
    const bool is_mean = panel_.combined.at(*variable) == Combination::mean;
    return {.combined = panel_.variables[*variable], .degree = 1, .weight = is_mean ? rule.weight : ""};
  }

  CombinedPart join_parts(Operation operation, const CombinedPart& left, const CombinedPart& right) {
    CombinedPart result{.combined = left.combined.empty() ? right.combined : left.combined};
    if (operation >= Operation::less) {
      if (!result.combined.empty()) finding_ = "compares " + in_quotes(result.combined);
      return {};
    }
    if (operation == Operation::multiply) {
      const bool undoes_mean = find_name({left.weight}, right.combined) || find_name({right.weight}, left.combined);
      if (left.degree > 0 && right.degree > 0 && !undoes_mean)
        finding_ = fmt::format("multiplies {} by {}", in_quotes(left.combined), in_quotes(right.combined));
      result.degree = left.degree + right.degree;
    } else if (operation == Operation::divide) {
      result.degree = left.degree - right.degree;
    } else if (operation == Operation::power) {
      // A power of ten that was added up over the rows is as wrong as any other combined factor.
      result.degree = right.constant ? left.degree * *right.constant : std::max(left.degree, right.degree);
    } else {
      result.degree = std::max(left.degree, right.degree);
    }
    return result;
  }

  const Spec& spec_;
  const Panel& panel_;
  std::vector<std::pair<std::string, CombinedPart>> derived_;  // the latest first
  std::string finding_;
};

}  // namespace

void warn_of_combined_operands(const Spec& spec, Panel& panel) {
  if (panel.combined.empty()) return;
  CombinedOperands operands(spec, panel);
  for (const auto& [name, expression] : spec.derive) {
    const std::string finding = operands.follow(name, expression);
    if (finding.empty()) continue;
    const std::string advice = expression.looks_back()
                                   ? "move that part of it to \"derive_rows\""
                                   : fmt::format(R"(move it from "derive" to "derive_rows": {{{}: {}}})",
                                                 json_string(name), json_string(expression.text));
    warn(panel.warnings, WarningCode::derived_after_combining,
         "{} {} after rows were combined, which differs from doing so in each row. If it is meant for each row, {}{}.",
         in_quotes("derive." + name), finding, advice,
         spec.combine_rows.common ? "" : ", and give it a rule in \"combine_rows\"")
        .doubt = finding.starts_with("multiplies") ? "a product was formed after its rows were combined" : "";
  }
}

}  // namespace synthctl
