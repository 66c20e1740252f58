#include "panel/panel_builder.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "base/limits.hpp"

namespace synthctl {
namespace {

constexpr Index kLargePanel = 20'000'000;  // cells

// Turns a unit's code "7.0" or "7,0" into "7". pandas and Stata may write whole numbers that way.
std::string plain_code(const std::string& name) {
  const std::size_t mark = name.find_first_not_of("0123456789");
  const bool whole = mark != 0 && mark != std::string::npos && (name[mark] == '.' || name[mark] == ',') &&
                     name.size() == mark + 2 && name.back() == '0';
  return whole ? name.substr(0, mark) : name;
}

}  // namespace

Index PanelBuilder::unit(std::string_view name) {
  auto known = spellings_.find(name);
  if (!known) {
    Index unit = panel_.blocks.size();
    if (std::ranges::any_of(rules_, &VariableRule::adds)) {
      const std::string folded = fold(plain_code(std::string(name)));
      unit = folded_names_.find(folded).value_or(unit);
      if (unit == panel_.blocks.size()) folded_names_.add(folded);
    }
    if (unit == panel_.blocks.size()) panel_.blocks.emplace_back();
    known = spellings_.add(name);
    spelling_uses_.push_back({.unit = unit});
  }
  ++spelling_uses_[*known].rows;
  return spelling_uses_[*known].unit;
}

// Returns each unit's spelling with the most rows, and notes its other spellings.
Names PanelBuilder::commonest_spellings() {
  const Names& texts = spellings_.texts();
  Indices order = first_indices(texts.size());
  std::ranges::sort(order, [&](Index a, Index b) {
    return std::tie(spelling_uses_[b].rows, texts[a]) < std::tie(spelling_uses_[a].rows, texts[b]);
  });
  Names names(panel_.blocks.size());
  for (const Index spelling : order) {
    std::string& name = names[spelling_uses_[spelling].unit];
    if (!name.empty())
      panel_.notes.push_back(fmt::format("units: {} and {} are one", in_quotes(name), in_quotes(texts[spelling])));
    if (name.empty()) name = texts[spelling];
  }
  return names;
}

// Refuses a panel that is too large, or at the end one that is large and almost empty. Either usually means that the
// wrong columns were named as unit and time.
void PanelBuilder::check_size(bool at_end) const {
  if (times_.size() > limits::kPeriods) {
    fail("{} has more than the limit of {} periods. Check that \"time\" names the right column.", panel_.source,
         limits::kPeriods);
  }
  const bool too_large = cells_wanted() > limits::kPanelCells;
  const bool mostly_empty = cells_wanted() > kLargePanel && cells_wanted() / 200 > cells_given_;
  if (!too_large && !(at_end && mostly_empty)) return;
  Names reasons;
  if (too_large) reasons.push_back(fmt::format("beyond the limit of {} cells", limits::kPanelCells));
  if (mostly_empty) reasons.emplace_back("almost all empty");
  fail("{}: {} by {} is {}. Check that \"unit\" and \"time\" name the right columns.", panel_.source,
       counted(panel_.blocks.size(), "unit"), counted(times_.size(), "period"), join(reasons, ", and "));
}

void PanelBuilder::grow(Panel::Block& block, Index periods) {
  const Index width = panel_.variables.size();
  cells_allocated_ += (periods - block.lines.size()) * width;
  if (periods > block.lines.capacity()) {
    // In a file sorted by period, every block grows by one period at a time. Growing by an eighth, instead of doubling,
    // keeps the spare memory small.
    const Index room = std::max(periods, block.lines.size() + block.lines.size() / 8);
    block.lines.reserve(room);
    block.values.reserve(room * width);
  }
  block.lines.resize(periods, 0);
  block.values.resize(periods * width, kUnset);
}

std::optional<Index> PanelBuilder::put(const Panel::CellKey& cell, double value, Index line, double weight) {
  ++cells_given_;
  values_given_ += std::isnan(value) ? 0 : 1;
  if (cell[1] >= panel_.blocks[cell[0]].lines.size()) {
    check_size(false);
    // A large and sparse panel gets its memory only once it is known to be within the limits.
    if (cells_allocated_ > kLargePanel / 4 && cells_allocated_ / 4 > values_given_) {
      const auto narrow = [](Index number) { return static_cast<std::uint32_t>(number); };
      if (!std::isnan(value))
        deferred_.push_back({.cell = {narrow(cell[0]), narrow(cell[1]), narrow(cell[2])},
                             .line = narrow(line),
                             .value = value,
                             .weight = weight});
      return std::nullopt;
    }
    grow(panel_.blocks[cell[0]], times_.size());
  }
  return put_now(cell, value, line, weight);
}

std::optional<Index> PanelBuilder::put_now(const Panel::CellKey& cell, double value, Index line, double weight) {
  const auto [unit, period, variable] = cell;
  const VariableRule& rule = rules_[variable];
  if (!rule.adds()) return place(cell, value, line, rule.how);
  if (unit >= totals_.size()) totals_.resize(unit + 1);
  const Index position = period * panel_.variables.size() + variable;
  if (position >= totals_[unit].size()) totals_[unit].resize(panel_.blocks[unit].values.size());
  Terms& terms = terms_[variable];
  if (!terms.are_mixed) {
    terms.has_number |= std::isfinite(value);
    terms.are_mixed = totals_[unit][position].is_mixed_by(value, rule.how);
  }
  totals_[unit][position].add(value, weight);
  has_combined_ |= !is_unset(panel_.value(unit, period, variable));
  // The zero marks the cell as given, until `close_totals` writes the sum or the mean there.
  return place(cell, 0, line, Combination::same);
}

void PanelBuilder::put_text(const Panel::CellKey& cell, std::string_view text, double weight) {
  Categories& categories = categories_[cell[2]];
  if (rules_[cell[2]].adds()) return categories.add(cell[0], cell[1], text, weight);
  categories.put(cell[0], cell[1], text);
}

// Writes a value into the panel. A second value for the same cell must equal the first under Combination::same, and is
// otherwise a duplicate.
std::optional<Index> PanelBuilder::place(const Panel::CellKey& cell, double value, Index line, Combination how) {
  const auto [unit, period, variable] = cell;
  Panel::Block& block = panel_.blocks[unit];
  double& target = block.values[period * panel_.variables.size() + variable];
  // A block keeps one line for each period. If each variable has its own row, that is the line of variable 0.
  const bool has_line = variable == 0 || !panel_.row_per_variable;
  if (is_unset(target)) {
    target = value;
    if (has_line && block.lines[period] == 0) block.lines[period] = static_cast<std::uint32_t>(line);
    return std::nullopt;
  }
  if (how == Combination::same) {
    if (!agree(target, value)) panel_.add_fault(cell, {.kind = Panel::CellFault::Kind::disagreeing, .line = line});
    return std::nullopt;
  }
  target = kInfinity;
  const Index earlier = has_line ? block.lines[period] : 0;
  panel_.add_fault(cell, {.kind = Panel::CellFault::Kind::repeated, .line = line, .earlier_line = earlier});
  return earlier;
}

// Writes the sums and means of combined rows into the panel, and warns if some of their terms were missing.
void PanelBuilder::close_totals() {
  const Index width = panel_.variables.size();
  Index partial = 0;
  std::set<std::string> names;
  for (Index unit = 0; unit < totals_.size(); ++unit) {
    Vector& values = panel_.blocks[unit].values;
    const std::vector<Total> totals = std::move(totals_[unit]);
    for (Index i = 0; i < totals.size(); ++i) {
      const VariableRule& rule = rules_[i % width];
      if (!rule.adds() || is_unset(values[i])) continue;
      values[i] = totals[i].value(rule.how);
      if (rule.weight_sum) values[i - i % width + *rule.weight_sum] = totals[i].weight();
      const bool lacks_texts = totals[i].lacks_some() && std::isinf(values[i]) && !terms_[i % width].has_number &&
                               categories_.contains(i % width);
      if (!(totals[i].is_partial() || lacks_texts) || !rule.warns_of_missing_terms()) continue;
      ++partial;
      names.insert(in_quotes(panel_.variables[i % width]));
    }
  }
  if (partial == 0) return;
  warn(panel_.warnings, WarningCode::partly_missing,
       "In {} of {}, some of the rows to be combined have no value. The rest were used, so a sum may be too small.",
       counted(partial, "cell"), listing({names.begin(), names.end()}));
}

// Moves a unit's cells to their final periods. If the unit has values under two spellings of one period, those values
// become duplicates.
void PanelBuilder::sort_block(Index unit, const Indices& period_of) {
  const Panel::Block old = std::exchange(panel_.blocks[unit], {});
  const Index width = panel_.variables.size();
  grow(panel_.blocks[unit], panel_.axis.size());
  for (Index i = 0; i < old.values.size(); ++i) {
    if (is_unset(old.values[i])) continue;
    place({unit, period_of[i / width], i % width}, old.values[i], old.lines[i / width], Combination::refuse);
  }
}

// Copies the cells of `unit` to the unit `into`, unless some cell was given for both. Returns whether it did.
bool PanelBuilder::merge_if_disjoint(Index unit, Index into) {
  const Panel::Block& source = panel_.blocks[unit];
  Panel::Block& target = panel_.blocks[into];
  for (Index i = 0; i < source.values.size(); ++i) {
    if (!is_unset(source.values[i]) && !is_unset(target.values[i])) return false;
  }
  for (Index i = 0; i < source.values.size(); ++i) {
    if (!is_unset(source.values[i])) target.values[i] = source.values[i];
  }
  for (Index t = 0; t < source.lines.size(); ++t) target.lines[t] = std::max(target.lines[t], source.lines[t]);
  return true;
}

// Names and sorts the panel's units, and returns the final number of each unit as it was read. Names that differ only
// in case or spacing become one unit, under the commonest of them, unless they give the same cell.
Indices PanelBuilder::sort_units(const ValueLabels& labels) {
  const Names texts = commonest_spellings();
  Names names;
  Indices rows;
  for (const std::string& text : texts) {
    const auto label = labels.find(text);
    const auto& lines = panel_.blocks[names.size()].lines;
    rows.push_back(lines.size() - static_cast<Index>(std::ranges::count(lines, 0U)));
    names.push_back(label == labels.end() ? plain_code(text) : label->second);
  }
  Indices order = first_indices(names.size());
  std::ranges::sort(order,
                    [&](Index a, Index b) { return rows[a] != rows[b] ? rows[a] > rows[b] : names[a] < names[b]; });
  Indices merged_into = first_indices(names.size());
  std::unordered_map<std::string, Index> by_folded_name;
  std::erase_if(order, [&](Index unit) {
    const auto [first, is_new] = by_folded_name.emplace(fold(names[unit]), unit);
    if (is_new) return false;
    const std::string both = fmt::format("{} and {}", in_quotes(names[first->second]), in_quotes(names[unit]));
    if (!merge_if_disjoint(unit, first->second)) {
      warn(panel_.warnings, WarningCode::similar_units, "{} share periods, so they are taken as two units.", both);
      return false;
    }
    panel_.notes.push_back(fmt::format("units: {} are one", both));
    merged_into[unit] = first->second;
    return true;
  });
  std::ranges::sort(order, [&](Index a, Index b) { return unit_name_less(names[a], names[b]); });
  std::vector<Panel::Block> blocks;
  Indices position(names.size());
  for (const Index unit : order) {
    if (!panel_.units.empty() && panel_.units.back() == names[unit]) {
      fail("{}: two units have the name {} in the same period. Give each unit a name of its own.", panel_.source,
           in_quotes(names[unit]));
    }
    position[unit] = blocks.size();
    panel_.units.push_back(names[unit]);
    blocks.push_back(std::move(panel_.blocks[unit]));
  }
  panel_.blocks = std::move(blocks);
  for (Index unit = 0; unit < names.size(); ++unit) {
    merged_into[unit] = position[merged_into[unit]];
    if (labels.contains(texts[unit])) panel_.unit_codes[texts[unit]] = merged_into[unit];
  }
  return merged_into;
}

void PanelBuilder::describe(Index unit, const std::string& attribute, std::string_view text) {
  std::vector<Names>& by_unit = panel_.attributes[attribute];
  by_unit.resize(std::max(by_unit.size(), unit + 1));
  keep_two_least(by_unit[unit], text);
}

// Under `frequency`, a dummy is averaged, with the weights of the variable that it comes from.
void PanelBuilder::make_dummies() {
  for (const auto& [variable, categories] : categories_) {
    const VariableRule rule = rules_[variable];
    if (!terms_[variable].has_number) categories.make_dummies(panel_, variable, rule);
    rules_.resize(panel_.variables.size(), {.how = Combination::mean, .weight_sum = rule.weight_sum});
  }
}

void PanelBuilder::sort_labels(const Indices& unit_of) {
  for (Panel::UnitLabel& label : panel_.unit_labels) {
    Names as_read = std::exchange(label.texts, Names(panel_.units.size()));
    for (Index unit = 0; unit < as_read.size(); ++unit) {
      if (as_read[unit] > label.texts[unit_of[unit]]) label.texts[unit_of[unit]] = std::move(as_read[unit]);
    }
  }
}

Panel PanelBuilder::finish(const ValueLabels& labels) {
  if (panel_.blocks.empty() || times_.size() == 0) refuse_table_without_rows(panel_.source);
  check_size(true);
  for (Panel::Block& block : panel_.blocks) grow(block, times_.size());
  for (const auto& [cell, line, value, weight] : std::exchange(deferred_, {}))
    put_now({cell[0], cell[1], cell[2]}, value, line, weight);
  close_totals();
  for (Index variable = 0; variable < terms_.size(); ++variable) {
    if (terms_[variable].are_mixed) panel_.combined[variable] = rules_[variable].how;
  }
  make_dummies();
  const Indices period_of = times_.settle(panel_);
  panel_.move_faults([&](Panel::CellKey cell) { return Panel::CellKey{cell[0], period_of[cell[1]], cell[2]}; });
  if (period_of != first_indices(period_of.size())) {
    for (Index unit = 0; unit < panel_.blocks.size(); ++unit) sort_block(unit, period_of);
  }
  const Indices unit_of = sort_units(labels);
  sort_labels(unit_of);
  for (const auto& [attribute, by_unit] : std::exchange(panel_.attributes, {})) {
    panel_.attributes[attribute].resize(panel_.units.size());
    for (Index unit = 0; unit < by_unit.size(); ++unit) {
      for (const std::string& text : by_unit[unit]) describe(unit_of[unit], attribute, text);
    }
  }
  panel_.move_faults([&](Panel::CellKey cell) { return Panel::CellKey{unit_of[cell[0]], cell[1], cell[2]}; });
  return std::move(panel_);
}

}  // namespace synthctl
