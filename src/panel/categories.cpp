#include "panel/categories.hpp"

#include <algorithm>

#include "base/limits.hpp"

namespace synthctl {

void Categories::put(Index unit, Index period, std::string_view text) {
  if (texts_.size() > limits::kCategories) return;
  const auto known = texts_.find(text);
  const auto code = static_cast<std::uint8_t>(known ? *known : texts_.add(text));
  codes_.resize(std::max(codes_.size(), unit + 1));
  codes_[unit].resize(std::max(codes_[unit].size(), period + 1), kNone);
  std::uint8_t& cell = codes_[unit][period];
  cell = cell == kNone || cell == code ? code : kSeveral;
}

void Categories::make_dummies(Panel& panel, Index variable) const {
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
  for (Index unit = 0; unit < codes_.size(); ++unit) {
    for (Index period = 0; period < codes_[unit].size(); ++period) {
      const std::uint8_t code = codes_[unit][period];
      for (Index k = 0; k < names.size() && code != kNone; ++k) {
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
  panel.notes.push_back(fmt::format("{}: text, so one dummy for each of its {}", in_quotes(panel.variables[variable]),
                                    counted(names.size(), "value")));
}

}  // namespace synthctl
