#include "panel/categories.hpp"

#include <algorithm>

#include "base/limits.hpp"

namespace synthctl {

// Returns the text's number, or nothing once there are too many texts for dummies.
std::optional<std::uint8_t> Categories::code_of(std::string_view text) {
  if (texts_.size() > limits::kCategories) return std::nullopt;
  const auto known = texts_.find(text);
  return static_cast<std::uint8_t>(known ? *known : texts_.add(text));
}

void Categories::add(Index unit, Index period, std::string_view text, double weight) {
  const auto code = code_of(text);
  if (!code) return;
  weights_.resize(std::max(weights_.size(), unit + 1));
  weights_[unit].resize(std::max(weights_[unit].size(), period + 1));
  std::vector<LongSum>& cell = weights_[unit][period];
  cell.resize(std::max(cell.size(), Index{*code} + 1));
  cell[*code].add(weight);
}

void Categories::put(Index unit, Index period, std::string_view text) {
  const auto code = code_of(text);
  if (!code) return;
  codes_.resize(std::max(codes_.size(), unit + 1));
  codes_[unit].resize(std::max(codes_[unit].size(), period + 1), kNone);
  std::uint8_t& cell = codes_[unit][period];
  cell = cell == kNone || cell == *code ? *code : kSeveral;
}

// The dummies are the panel's last variables, from `first` on. `position` has each text's place among them.
void Categories::write_dummies(Panel& panel, Index first, const Indices& position) const {
  for (Index unit = 0; unit < codes_.size(); ++unit) {
    for (Index period = 0; period < codes_[unit].size(); ++period) {
      const std::uint8_t code = codes_[unit][period];
      for (Index k = 0; first + k < panel.variables.size() && code != kNone; ++k) {
        double& cell = panel.cell(unit, period, first + k) = kInfinity;
        if (code == kSeveral) {
          panel.add_fault({unit, period, first + k},
                          {.kind = Panel::CellFault::Kind::disagreeing, .line = panel.line(unit, period)});
        } else {
          cell = position[code] == k ? 1 : 0;
        }
      }
    }
  }
}

void Categories::write_shares(Panel& panel, Index variable, Index first, const Indices& position,
                              const VariableRule& rule) const {
  for (Index unit = 0; unit < weights_.size(); ++unit) {
    for (Index period = 0; period < weights_[unit].size(); ++period) {
      std::vector<LongSum> parts(panel.variables.size() - first);
      LongSum whole;
      for (Index code = 0; code < weights_[unit][period].size(); ++code) {
        parts[position[code]].add(weights_[unit][period][code].value());
        whole.add(weights_[unit][period][code].value());
      }
      if (whole.value() == 0) continue;
      if (rule.weight_sum) panel.cell(unit, period, *rule.weight_sum) = whole.value();
      // A row whose weight is unusable has the weight infinity here. It makes the shares unusable too.
      const auto fault =
          std::isfinite(whole.value()) ? panel.faults.end() : panel.faults.find({unit, period, variable});
      for (Index k = 0; k < parts.size(); ++k) {
        panel.cell(unit, period, first + k) =
            std::isfinite(whole.value()) ? parts[k].value() / whole.value() : kInfinity;
        if (fault != panel.faults.end()) panel.add_fault({unit, period, first + k}, fault->second);
      }
    }
  }
}

void Categories::make_dummies(Panel& panel, Index variable, const VariableRule& rule) const {
  if (texts_.size() == 0) return;
  for (const Panel::Block& block : panel.blocks) {
    for (Index i = variable; i < block.values.size(); i += panel.variables.size()) {
      if (std::isfinite(block.values[i])) return;
    }
  }
  const std::string example = in_quotes(std::ranges::min(texts_.texts()));
  if (texts_.size() > limits::kCategories) {
    panel.variable_faults[variable] = fmt::format(
        "it holds text, such as {}, with more than the limit of {} values for dummies.", example, limits::kCategories);
    return;
  }
  panel.variable_faults[variable] = fmt::format("it holds text, such as {}, which only a predictor may.", example);
  // Spellings that differ only in case or spacing get one dummy. It is named by the spelling that sorts first, so that
  // the order of the rows does not matter.
  std::map<std::string, std::string> values;
  for (const std::string& text : texts_.texts()) {
    std::string& least = values.try_emplace(fold(text), text).first->second;
    least = std::min(least, text);
  }
  Names names;
  for (const auto& value : values) names.push_back(panel.variables[variable] + "=" + value.second);
  Indices position;
  for (const std::string& text : texts_.texts())
    position.push_back(std::distance(values.begin(), values.find(fold(text))));
  const Index first = panel.add_variables(names);
  for (Index k = 0; k < names.size(); ++k) panel.dummies[variable].push_back(first + k);
  write_dummies(panel, first, position);
  write_shares(panel, variable, first, position, rule);
  panel.notes.push_back(fmt::format("{}: text, so one {} for each of its {}", in_quotes(panel.variables[variable]),
                                    weights_.empty() ? "dummy" : "share", counted(names.size(), "value")));
}

}  // namespace synthctl
