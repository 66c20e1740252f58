#include "design/relatives.hpp"

#include <algorithm>
#include <unordered_set>

namespace synthctl {

Relatives::Relatives(const Panel& panel, Indices treated)
    : panel_(panel), treated_(std::move(treated)), is_treated_(panel.units.size()) {
  for (const Index unit : treated_) is_treated_[unit] = true;
}

void Relatives::add(Index unit, std::string reason) {
  if (!is_treated_[unit]) reasons_.emplace(unit, std::move(reason));
}

void Relatives::link(Index whole, Index part, std::string_view evidence) {
  if (is_treated_[whole] == is_treated_[part] || reasons_.contains(is_treated_[part] ? whole : part)) return;
  if (is_treated_[part]) {
    add(whole, fmt::format("holds {}, by {}", in_quotes(panel_.units[part]), evidence));
  } else {
    add(part, fmt::format("is a part of {}, by {}", in_quotes(panel_.units[whole]), evidence));
  }
}

bool identifies_units(const Panel::UnitLabel& label) {
  std::unordered_set<std::string_view> seen;
  Index repeats = 0;
  for (const std::string& text : label.texts) repeats += text.empty() || seen.insert(text).second ? 0 : 1;
  return 2 * seen.size() > label.texts.size() && repeats <= (label.texts.size() + 14) / 20;
}

}  // namespace synthctl
