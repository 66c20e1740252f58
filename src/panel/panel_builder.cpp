#include "panel/panel_builder.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "base/limits.hpp"

namespace synthctl {
namespace {

// A NaN of its own tells a cell that was never given from one given as missing.
constexpr std::uint64_t kUnsetBits = 0x7FF8000000000001ULL;
constexpr double kUnset = std::bit_cast<double>(kUnsetBits);
constexpr Index kMostFaultsKept = 100'000;

bool is_unset(double value) { return std::bit_cast<std::uint64_t>(value) == kUnsetBits; }

// pandas and Stata write the code 7 as 7.0.
std::string plain_code(const std::string& name) {
  const std::size_t mark = name.find_first_not_of("0123456789");
  const bool whole = mark != 0 && mark != std::string::npos && (name[mark] == '.' || name[mark] == ',') &&
                     name.size() == mark + 2 && name.back() == '0';
  return whole ? name.substr(0, mark) : name;
}

}  // namespace

std::optional<Index> Dictionary::find(std::string_view text) {
  if (last_ < texts_.size() && texts_[last_] == text) return last_;
  if (last_ + 1 < texts_.size() && texts_[last_ + 1] == text) return ++last_;
  const auto found = numbers_.find(std::string(text));
  if (found == numbers_.end()) return std::nullopt;
  return last_ = found->second;
}

Index Dictionary::add(std::string_view text) {
  numbers_.emplace(text, last_ = texts_.size());
  texts_.emplace_back(text);
  return last_;
}

Index PanelBuilder::unit(std::string_view name) {
  if (const auto known = units_.find(name)) return *known;
  panel_.blocks.emplace_back();
  return units_.add(name);
}

std::optional<Index> PanelBuilder::time(std::string_view text, char decimal, Index line) {
  if (const auto known = times_.find(text)) return known;
  const TimeReading reading = parse_time(text, decimal);
  if (!reading.is_time()) return std::nullopt;
  if (seen_times_.size() == limits::kPeriods) {
    fail("{} has more than the limit of {} periods. Check that \"time\" names the right column.", panel_.source,
         limits::kPeriods);
  }
  seen_times_.push_back({reading, line});
  return times_.add(text);
}

void PanelBuilder::grow(Panel::Block& block, Index periods) {
  const Index width = panel_.variables.size();
  cells_allocated_ += (periods - block.lines.size()) * width;
  const bool mostly_empty = cells_allocated_ > 20'000'000 && cells_allocated_ / 200 > cells_filled_;
  if (mostly_empty || cells_allocated_ > limits::kPanelCells) {
    fail("{}: {} by {} is {}. Check that \"unit\" and \"time\" name the right columns.", panel_.source,
         counted(panel_.blocks.size(), "unit"), counted(seen_times_.size(), "period"),
         mostly_empty ? "almost all empty" : fmt::format("beyond the limit of {} cells", limits::kPanelCells));
  }
  if (periods > block.lines.capacity()) {
    // Slow growth, so that a file sorted by period takes little more memory than one sorted by unit.
    const Index room = std::max(periods, block.lines.size() + block.lines.size() / 8);
    block.lines.reserve(room);
    block.values.reserve(room * width);
  }
  block.lines.resize(periods, 0);
  block.values.resize(periods * width, kUnset);
}

void PanelBuilder::put(const Panel::CellKey& cell, double value, Index line) {
  const auto [unit, period, variable] = cell;
  Panel::Block& block = panel_.blocks[unit];
  if (period >= block.lines.size()) grow(block, seen_times_.size());
  double& target = block.values[period * panel_.variables.size() + variable];
  // Where each variable has a row of its own, only the first one's line is kept.
  const bool has_line = variable == 0 || !panel_.row_per_variable;
  if (is_unset(target)) {
    target = value;
    ++cells_filled_;
    if (has_line) block.lines[period] = static_cast<std::uint32_t>(line);
    return;
  }
  target = kInfinity;
  if (panel_.faults.size() < kMostFaultsKept) {
    panel_.faults[cell] = {Panel::CellFault::Kind::repeated, "", line, has_line ? block.lines[period] : 0};
  }
}

void PanelBuilder::put_unusable(const Panel::CellKey& cell, Panel::CellFault fault) {
  put(cell, kInfinity, fault.line);
  if (panel_.faults.size() < kMostFaultsKept) panel_.faults.emplace(cell, std::move(fault));
}

std::optional<DateOrder> PanelBuilder::settle_date_order(std::optional<DateOrder> given) {
  std::optional<DateOrder> order = given;
  std::optional<Index> ambiguous;
  const auto shown = [&](Index i) {
    return fmt::format("{} ({} {})", in_quotes(times_.texts()[i]), panel_.line_word, seen_times_[i].line);
  };
  for (Index i = 0; i < seen_times_.size(); ++i) {
    const TimeReading& reading = seen_times_[i].reading;
    if (reading.is_ambiguous() && !ambiguous) ambiguous = i;
    if (reading.day_first && reading.month_first) continue;
    const DateOrder needed = reading.day_first ? DateOrder::day_first : DateOrder::month_first;
    if (order && order != needed) {
      fail("{}: the date {} has the {} first, unlike {}. Write all dates in one way.", panel_.source, shown(i),
           reading.day_first ? "day" : "month", given ? "read.date_order" : "earlier dates");
    }
    order = needed;
  }
  if (ambiguous && !order) {
    fail(
        "{}: in the date {} the day could come first or the month, and no other date settles it. Set read.date_order "
        "to \"dmy\" or \"mdy\".",
        panel_.source, shown(*ambiguous));
  }
  if (order && !given) {
    panel_.notes.emplace_back(order == DateOrder::day_first ? "dates: day first" : "dates: month first");
  }
  return order;
}

// Fills the panel's axis, and returns the period of each text.
Indices PanelBuilder::sort_times(std::optional<DateOrder> date_order) {
  panel_.axis.date_order = settle_date_order(date_order);
  std::vector<Time> times;
  for (const auto& [reading, line] : seen_times_) {
    times.push_back(reading.under(panel_.axis.date_order.value_or(DateOrder::day_first)).value());
    if (times.back().kind != times.front().kind) {
      fail("{}: the periods mix {} ({}) and {} ({}, {} {}). Write them all in one way.", panel_.source,
           plural_name(times.front().kind), in_quotes(times_.texts().front()), plural_name(times.back().kind),
           in_quotes(times_.texts()[times.size() - 1]), panel_.line_word, line);
    }
  }
  std::vector<Time>& sorted = panel_.axis.times = times;
  std::ranges::sort(sorted, {}, &Time::start);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  if (std::ranges::any_of(seen_times_, [](const SeenTime& seen) { return seen.reading.short_year; })) {
    warn(panel_.warnings, "two_digit_years",
         "Years have two digits and were read as 1930 to 2029, so the data run from {} to {}. If that is wrong, write "
         "them with four.",
         sorted.front().label(), sorted.back().label());
  }
  Indices period_of;
  for (const Time& time : times) {
    period_of.push_back(
        static_cast<Index>(std::ranges::lower_bound(sorted, time.start, {}, &Time::start) - sorted.begin()));
  }
  return period_of;
}

// Puts a unit's cells again under their final periods, where two spellings of one period meet as duplicates.
void PanelBuilder::sort_block(Index unit, const Indices& period_of) {
  const Panel::Block old = std::exchange(panel_.blocks[unit], {});
  const Index width = panel_.variables.size();
  cells_allocated_ -= old.values.size();
  grow(panel_.blocks[unit], panel_.axis.size());
  for (Index i = 0; i < old.values.size(); ++i) {
    if (!is_unset(old.values[i])) put({unit, period_of[i / width], i % width}, old.values[i], old.lines[i / width]);
  }
}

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

// Fills the panel's units, and returns the unit of each text. Spellings that differ only in case or spacing are one
// unit, named by the commonest, unless they share a period.
Indices PanelBuilder::sort_units(const std::map<std::string, std::string>& labels) {
  Names names;
  Indices rows;
  for (const std::string& text : units_.texts()) {
    const auto label = labels.find(text);
    const auto& lines = panel_.blocks[names.size()].lines;
    rows.push_back(lines.size() - static_cast<Index>(std::ranges::count(lines, 0U)));
    names.push_back(label == labels.end() ? plain_code(text) : label->second);
  }
  Indices order = first_indices(names.size());
  std::ranges::sort(order,
                    [&](Index a, Index b) { return rows[a] != rows[b] ? rows[a] > rows[b] : names[a] < names[b]; });
  Indices home = first_indices(names.size());
  std::unordered_map<std::string, Index> by_folded_name;
  std::erase_if(order, [&](Index unit) {
    const auto [first, is_new] = by_folded_name.emplace(fold(names[unit]), unit);
    if (is_new) return false;
    const std::string both = fmt::format("{} and {}", in_quotes(names[first->second]), in_quotes(names[unit]));
    if (!merge_if_disjoint(unit, first->second)) {
      warn(panel_.warnings, "similar_units", "{} share periods, so they are taken as two units.", both);
      return false;
    }
    panel_.notes.push_back(fmt::format("units: {} are one", both));
    home[unit] = first->second;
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
    home[unit] = position[home[unit]];
    if (labels.contains(units_.texts()[unit])) panel_.unit_codes[units_.texts()[unit]] = home[unit];
  }
  return home;
}

void PanelBuilder::describe(Index unit, const std::string& attribute, std::string_view text) {
  std::vector<Names>& by_unit = panel_.attributes[attribute];
  by_unit.resize(std::max(by_unit.size(), unit + 1));
  Names& texts = by_unit[unit];
  if (std::ranges::count(texts, text) > 0 || text.empty()) return;
  texts.emplace(std::ranges::lower_bound(texts, text), text);
  texts.resize(std::min<Index>(texts.size(), 2));
}

Panel PanelBuilder::finish(std::optional<DateOrder> date_order, const std::map<std::string, std::string>& labels) {
  if (panel_.blocks.empty() || seen_times_.empty()) fail("{} has no rows of data below its header.", panel_.source);
  const Indices period_of = sort_times(date_order);
  for (auto& [cell, fault] : std::exchange(panel_.faults, {})) {
    panel_.faults[{cell[0], period_of[cell[1]], cell[2]}] = std::move(fault);
  }
  const bool in_order = period_of == first_indices(period_of.size());
  for (Index unit = 0; unit < panel_.blocks.size(); ++unit) {
    if (in_order) {
      grow(panel_.blocks[unit], panel_.axis.size());
    } else {
      sort_block(unit, period_of);
    }
  }
  const Indices unit_of = sort_units(labels);
  for (const auto& [attribute, by_unit] : std::exchange(panel_.attributes, {})) {
    panel_.attributes[attribute].resize(panel_.units.size());
    for (Index unit = 0; unit < by_unit.size(); ++unit) {
      for (const std::string& text : by_unit[unit]) describe(unit_of[unit], attribute, text);
    }
  }
  for (auto& [cell, fault] : std::exchange(panel_.faults, {})) {
    panel_.faults[{unit_of[cell[0]], cell[1], cell[2]}] = std::move(fault);
  }
  return std::move(panel_);
}

}  // namespace synthctl
