#include "panel/row_derivation.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {

RowDerivation::RowDerivation(TableHead& head, const PanelRequest& request)
    : line_word_(head.line_word), first_column_(head.header.size()) {
  if (request.rows.derived.empty()) return;
  plan(head, request);
  parser_.emplace(head, request, input_columns_.size());
  inputs_.resize(input_columns_.size());
  results_.resize(formulas_.size());
}

void RowDerivation::plan(TableHead& head, const PanelRequest& request) {
  for (const auto& [name, expression] : request.rows.derived) {
    Formula formula{.key = in_quotes("derive_rows." + name), .expression = &expression};
    if (find_name(request.unit, name) || find_name(request.time, name))
      fail("{} has the name of the column of units or periods. Give it another.", formula.key);
    for (const Expression::Step& step : expression.steps) {
      Operand& operand = formula.operands.emplace_back();
      if (step.operation != Operation::variable) continue;
      const auto column = head.find(step.name);
      if (!column) {
        fail("{}: there is no column {} ({}).{} A variable that has no column of its own can be used in \"derive\".",
             head.source, in_quotes(step.name), formula.key, suggestion(step.name, head.header));
      }
      if (makes(*column)) {
        operand.position = *column - first_column_;
        formula.inputs.insert(formulas_[operand.position].inputs.begin(), formulas_[operand.position].inputs.end());
        continue;
      }
      if (!reads(*column)) {
        input_columns_.push_back(*column);
        input_names_.push_back(head.column_name(*column));
      }
      operand = {.is_input = true,
                 .position = static_cast<Index>(std::ranges::find(input_columns_, *column) - input_columns_.begin())};
      formula.inputs.insert(operand.position);
    }
    for (std::string& old : head.header) {
      if (find_name({old}, name)) old += " (as read)";
    }
    head.reserved.push_back(head.header.size());
    head.header.push_back(name);
    head.decimals.emplace_back('.');
    formulas_.push_back(std::move(formula));
  }
}

bool RowDerivation::compute(Row& row) {
  added_.assign(row.added.begin(), row.added.end());
  added_.resize(added_.size() + formulas_.size());
  row.added = added_;
  // Constants alone, such as the 1 that counts rows, cannot tell data from notes. A row of full width counts as data.
  bool has_number = inputs_.empty() && row.fields.size() >= row.width && count_filled(row.fields) > 1;
  for (Index k = 0; k < inputs_.size(); ++k) {
    const std::string_view text = row[input_columns_[k]];
    Value& input = inputs_[k];
    input.cell = parser_->parse(text, input_columns_[k], k, row.line);
    has_number |= std::isfinite(input.cell.value);
    if (input.cell.fault) input.text = text;
    if (!std::isinf(input.cell.value)) continue;
    input.cell.fault = Panel::CellFault::Kind::derived;
    input.text = fmt::format(
        "{} {}: {} is {}, which is not a finite number.\nCorrect such cells, or list such texts in read.missing or "
        "read.zero.",
        line_word_, row.line, in_quotes(input_names_[k]), in_quotes(text));
  }
  for (Index k = 0; k < formulas_.size(); ++k) evaluate(formulas_[k], row.line, results_[k]);
  return has_number;
}

// As in `derive`, an unusable operand makes the result unusable, and otherwise a missing one makes it missing.
void RowDerivation::evaluate(const Formula& formula, Index line, Value& result) {
  stack_.clear();
  result.cell.fault.reset();
  for (Index k = 0; k < formula.operands.size(); ++k) {
    const Expression::Step& step = formula.expression->steps[k];
    if (step.operation == Operation::number) {
      stack_.push_back(step.number);
    } else if (step.operation == Operation::variable) {
      const Value& operand = (formula.operands[k].is_input ? inputs_ : results_)[formula.operands[k].position];
      if (operand.cell.fault) result = operand;  // A remark, such as a flag, stays with the result.
      if (std::isinf(operand.cell.value)) return;
      stack_.push_back(operand.cell.value);
    } else {
      const double right = stack_.back();
      if (step.operation >= Operation::add) stack_.pop_back();
      const double left = stack_.back();
      const bool is_missing = std::isnan(left) || std::isnan(right);
      stack_.back() = is_missing ? kMissing : computed(step.operation, left, right) + 0.0;
      if (is_missing || std::isfinite(stack_.back())) continue;
      result = {.cell = {.value = kInfinity, .fault = Panel::CellFault::Kind::derived},
                .text = fmt::format("{} {}: {} {}.\nCorrect the row, or leave it out with \"where\".", line_word_, line,
                                    formula.key, why_undefined(step.operation, left, right))};
      return;
    }
  }
  result.cell.value = stack_.back();
}

void RowDerivation::finish(Panel& panel, const TableShape& shape) const {
  if (!parser_) return;
  Panel of_inputs;
  of_inputs.line_word = line_word_;
  of_inputs.variables = input_names_;
  parser_->finish(of_inputs, true);
  merge_warnings(panel.warnings, of_inputs.warnings);
  panel.notes.insert(panel.notes.end(), of_inputs.notes.begin(), of_inputs.notes.end());
  for (const Formula& formula : formulas_)
    panel.notes.push_back(fmt::format("{}: {}, on each row", formula.key, printable(formula.expression->text)));
  for (const TableShape::ValueColumn& value : shape.values) {
    if (!makes(value.column)) continue;
    for (const auto& [input, fault] : of_inputs.variable_faults) {
      if (!formulas_[value.column - first_column_].inputs.contains(input)) continue;
      for (Index variable = 0; variable < shape.variables.size(); ++variable) {
        if (value.variable.value_or(variable) == variable)
          panel.variable_faults.emplace(variable, fmt::format("in {}, {}", in_quotes(input_names_[input]), fault));
      }
    }
  }
}

}  // namespace synthctl
