#include "panel/frequency.hpp"

#include <algorithm>
#include <utility>

namespace synthctl {
namespace {

// TimeKind has no calendar year. A fiscal year covers January to December, so it stands in until `on_axis` turns it
// into the year's number.
TimeKind kind_of(Frequency frequency) {
  constexpr std::array kKinds{TimeKind::week, TimeKind::month, TimeKind::quarter, TimeKind::fiscal_year};
  return kKinds.at(static_cast<Index>(frequency));
}

// Returns a new period as the panel's axis stores it, where a year is a plain number.
Time on_axis(const Time& time) {
  return time.kind == TimeKind::fiscal_year ? Time{TimeKind::number, time.position()} : time;
}

Time period_holding(TimeKind kind, double day) {
  const auto [year, part] = year_and_part(kind, day);
  const auto time = part_of_year(kind, year, part);
  if (!time) fail("\"frequency\" needs periods within the years 1 to 9999.");
  return *time;
}

// Returns, for each period, the day that decides which coarser period it belongs to. That is its first day, except that
// a week goes by its Thursday, as in ISO 8601.
Vector anchors_of(const Times& periods) {
  Vector days;
  for (const Time& time : periods) days.push_back(time.start + (time.kind == TimeKind::week ? 3 : 0));
  return days;
}

// Returns the day of the period that would come before the first (direction -1) or after the last (+1). If that day
// lies in the same coarser period, the data cover only a part of that coarser period.
double day_beyond(Values days, int direction) {
  const double end = direction < 0 ? days.front() : days.back();
  const double step = usual_step(days);
  if (step >= 28) {
    const int month =
        12 * civil_date(end).year + civil_date(end).month - 1 + direction * static_cast<int>(std::lround(step / 30.44));
    return day_number({month / 12, month % 12 + 1, 15}).value_or(end);
  }
  // Day 2, 3 January 1970, was a Saturday.
  const auto is_weekend = [](double day) { return std::fmod(std::fmod(std::floor(day) - 2, 7) + 7, 7) < 2; };
  // The step is at least a day, so that records with a time of day need not reach midnight to cover their day. Daily
  // data that never have a weekend are not expected to have one here.
  double day = end + direction * std::max(step, 1.0);
  const bool weekdays_only = step <= 1 && std::ranges::none_of(days, is_weekend);
  while (weekdays_only && is_weekend(day)) day += direction;
  return day;
}

// A new period, which is made of the old periods first, ..., last - 1.
struct CoarsePeriod {
  Time time;
  Index first;
  Index last;
};

// Whether the units' rows are already periods of this kind under other dates: no unit has two rows in one new period,
// and most rows are in the period after that of the unit's row before.
bool only_renames_periods(const Panel& panel, const Vector& days, TimeKind kind) {
  Times holding;
  for (const double day : days) holding.push_back(period_holding(kind, day));
  Index steps = 0;
  Index single_steps = 0;
  for (const Panel::Block& block : panel.blocks) {
    const Time* last = nullptr;
    for (Index t = 0; t < holding.size(); ++t) {
      if (block.lines[t] == 0) continue;
      if (last != nullptr && *last == holding[t]) return false;
      steps += last != nullptr ? 1 : 0;
      single_steps += last != nullptr && last->end() == holding[t].start ? 1 : 0;
      last = &holding[t];
    }
  }
  return steps > 0 && 4 * single_steps >= 3 * steps && std::ranges::adjacent_find(holding) != holding.end();
}

// Groups the old periods into new ones of the given kind, and leaves out a first or last group that is only partly
// covered.
std::vector<CoarsePeriod> whole_periods(Panel& panel, const Times& periods, TimeKind kind, bool only_renames) {
  const Vector days = anchors_of(periods);
  std::vector<CoarsePeriod> groups;
  for (Index t = 0; t < days.size(); ++t) {
    const Time time = period_holding(kind, days[t]);
    if (groups.empty() || groups.back().time != time) groups.push_back({.time = time, .first = t, .last = t});
    ++groups.back().last;
  }
  if (only_renames) return groups;
  if (usual_step(days) > 1.2 * (groups.front().time.end() - groups.front().time.start)) {
    fail("\"frequency\" is finer than the data's periods, such as {}. It can only make them coarser.",
         panel.axis.label(0));
  }
  Names partial;
  std::erase_if(groups, [&, first = groups.front().time, last = groups.back().time](const CoarsePeriod& group) {
    const bool is_partial = (group.time == first && day_beyond(days, -1) >= first.start) ||
                            (group.time == last && day_beyond(days, 1) < last.end());
    if (is_partial) partial.push_back(on_axis(group.time).label());
    return is_partial;
  });
  if (groups.empty())
    fail("{}: the data cover no whole period of this \"frequency\". Choose a finer one.", panel.source);
  if (!partial.empty()) {
    warn(panel.warnings, WarningCode::partial_period,
         "The data cover only a part of {}, which \"frequency\" leaves out.", listing(partial));
  }
  return groups;
}

// Combines the cells of the old periods, and counts the new cells that were formed although some values were missing.
class Coarsener {
 public:
  Coarsener(Panel& panel, const std::vector<VariableRule>& rules) : panel_(panel), rules_(rules) {}

  Panel::Block merge_unit(Index unit, const std::vector<CoarsePeriod>& groups) {
    Panel::Block block;
    for (const CoarsePeriod& group : groups) {
      std::uint32_t& line = block.lines.emplace_back(0);
      for (Index t = group.first; t < group.last && line == 0; ++t) line = panel_.blocks[unit].lines[t];
      for (Index variable = 0; variable < rules_.size(); ++variable)
        block.values.push_back(merge_cell(unit, group, variable));
    }
    return block;
  }

  void warn_of_gaps() {
    if (partial_cells_ == 0) return;
    warn(panel_.warnings, WarningCode::partly_missing,
         "Under \"frequency\", {} lack some of their values, and were formed from the rest; one is {}. If an absent "
         "row means zero, say so with \"fill\".",
         counted(partial_cells_, "cell"), example_);
  }

 private:
  double merge_cell(Index unit, const CoarsePeriod& group, Index variable) {
    const VariableRule& rule = rules_[variable];
    Total total;
    double common = kMissing;
    for (Index t = group.first; t < group.last; ++t) {
      const double value = panel_.value(unit, t, variable);
      if (rule.adds()) {
        if (total.is_mixed_by(value, rule.how)) panel_.combined.emplace(variable, rule.how);
        total.add(value, rule.weight_sum ? panel_.value(unit, t, *rule.weight_sum) : 1);
      } else if (!agree(common, value)) {
        panel_.add_fault({unit, t, variable},
                         {.kind = Panel::CellFault::Kind::disagreeing, .line = panel_.line(unit, t)});
      }
    }
    if (total.is_partial() && rule.warns_of_missing_terms() && partial_cells_++ == 0) {
      example_ = fmt::format("{} of {} in {}", in_quotes(panel_.variables[variable]), printable(panel_.units[unit]),
                             on_axis(group.time).label());
    }
    return rule.adds() ? total.value(rule.how) : common;
  }

  Panel& panel_;
  const std::vector<VariableRule>& rules_;
  Index partial_cells_ = 0;
  std::string example_;
};

// Warns if a new period has fewer weeks or months than it should. When no unit has a row for some week, that week is
// not on the axis, so a sum comes out too small although no cell is missing.
void warn_of_short_groups(Panel& panel, const Times& periods, const std::vector<CoarsePeriod>& groups) {
  const double step = usual_step(anchors_of(periods));
  Names short_ones;
  for (const auto& [time, first, last] : groups) {
    const double expected = std::floor((time.end() - time.start) / step + (step >= 28 ? 0.5 : 0));
    if (step >= 7 && static_cast<double>(last - first) < expected) short_ones.push_back(on_axis(time).label());
  }
  if (short_ones.empty()) return;
  warn(panel.warnings, WarningCode::partly_missing,
       "The file lacks some of the periods within {}; \"frequency\" used the rest.", listing(short_ones, 4));
}

}  // namespace

double usual_step(Values days) {
  Vector steps;
  for (Index k = 1; k < days.size(); ++k) steps.push_back(days[k] - days[k - 1]);
  if (steps.empty()) return 1;
  std::ranges::sort(steps);
  return steps[(steps.size() - 1) / 2];
}

std::optional<Frequency> aligning_frequency(const Panel& panel) {
  const auto periods = panel.axis.calendar();
  if (!periods) return std::nullopt;
  for (const Frequency frequency : {Frequency::week, Frequency::month, Frequency::quarter, Frequency::year}) {
    if (only_renames_periods(panel, anchors_of(*periods), kind_of(frequency))) return frequency;
  }
  return std::nullopt;
}

void coarsen(Panel& panel, Frequency frequency, const std::vector<VariableRule>& rules) {
  const auto periods = panel.axis.calendar();
  if (!periods) {
    const auto is_whole_year = [](const Time& time) {
      return time.start == std::floor(time.start) && are_years({&time.start, 1});
    };
    if (frequency == Frequency::year && std::ranges::all_of(panel.axis.times, is_whole_year)) return;
    fail("\"frequency\" needs finer periods of the calendar, but those of {} are numbers from {} to {}.", panel.source,
         panel.axis.label(0), panel.axis.label(panel.axis.size() - 1));
  }
  if (periods->front().kind == kind_of(frequency) && panel.axis.times.front().kind != TimeKind::number) return;
  const bool only_renames = only_renames_periods(panel, anchors_of(*periods), kind_of(frequency));
  const std::vector<CoarsePeriod> groups = whole_periods(panel, *periods, kind_of(frequency), only_renames);
  if (!only_renames) warn_of_short_groups(panel, *periods, groups);
  Coarsener coarsener(panel, rules);
  for (Index unit = 0; unit < panel.blocks.size(); ++unit) panel.blocks[unit] = coarsener.merge_unit(unit, groups);
  if (!only_renames) coarsener.warn_of_gaps();
  panel.move_faults([&](Panel::CellKey cell) -> std::optional<Panel::CellKey> {
    const auto group = std::ranges::upper_bound(groups, cell[1], {}, &CoarsePeriod::last);
    if (group == groups.end() || cell[1] < group->first) return std::nullopt;
    return Panel::CellKey{cell[0], static_cast<Index>(group - groups.begin()), cell[2]};
  });
  panel.notes.push_back(fmt::format("frequency: {} became {}", counted(panel.axis.size(), "period"), groups.size()));
  panel.axis = {.times = {}, .date_order = panel.axis.date_order};
  for (const CoarsePeriod& group : groups) panel.axis.times.push_back(on_axis(group.time));
}

}  // namespace synthctl
