#include "design/suspect_donors.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <mutex>

#include "design/relatives.hpp"
#include "panel/advice.hpp"

namespace synthctl {
namespace {

constexpr Index kReasonsShown = 4;
constexpr Index kExclusionsShown = 300;
constexpr Index kOverlapsKept = 128;

// Such as the week of the year, or a flag for holidays.
bool is_calendar_column(const Design& design, Index unit) {
  const auto is_calendar_word = [](const std::string& word) {
    return is_among(word,
                    "|year|quarter|month|week|day|date|time|period|weekday|weekend|dow|holiday|season|trend|index|id|"
                    "post|treated|treatment|");
  };
  const std::string& name = design.unit_name(unit);
  const auto has_small_steps = [&](Index each) {
    const Vector values = design.outcomes_of(each, design.schedule().periods);
    const auto is_odd = [](double value, double next) {
      return value != std::floor(value) || !(next == value || next == value + 1 || next == 0 || next == 1);
    };
    return std::ranges::adjacent_find(values, is_odd) == values.end();
  };
  const Names words = words_in(name);
  const bool by_name = std::ranges::any_of(words, is_calendar_word) &&
                       std::ranges::none_of(words_in(design.unit_name(design.treated.front().unit)), is_calendar_word);
  return by_name || (has_small_steps(unit) && !has_small_steps(design.treated.front().unit));
}

std::string quoted_units(const Design& design, const Indices& units) {
  Names names;
  for (const Index unit : units) names.push_back(in_quotes(design.unit_name(unit)));
  return listing(names, 60);
}

// The key that leaves out these donors, as it goes into a spec.
std::string exclusion_of(const Design& design, const Indices& units) {
  if (units.size() > kExclusionsShown) return R"("donors": {"exclude": [...]}, as `synthctl init` does)";
  Names names;
  for (const Index unit : units) names.push_back(design.unit_name(unit));
  return fmt::format(R"("donors": {{"exclude": {}}})", json_list(names));
}

// The specs of a batch share their panel, and mostly their units and periods too. The search for overlaps takes as long
// as a fit, so its latest results are kept, each with all that it depends on.
std::map<Index, std::string> remembered_overlaps(const std::shared_ptr<const Panel>& as_read,
                                                 const OverlapSearch& search) {
  using Reasons = std::map<Index, std::string>;
  struct Entry {
    std::weak_ptr<const Panel> panel;
    std::array<Indices, 3> units_and_periods;
    Reasons twins;  // the search reads the prepared panel only to find these
    Reasons found{};
  };
  static std::mutex mutex;
  static std::deque<Entry> entries;

  Relatives twins(*as_read, search.treated);
  find_twins(*search.prepared, search.outcome, search.periods, twins);
  Entry own{
      .panel = as_read, .units_and_periods = {search.treated, search.donors, search.periods}, .twins = twins.reasons()};
  std::unique_lock lock(mutex);
  std::erase_if(entries, [](const Entry& entry) { return entry.panel.expired(); });
  for (const Entry& entry : entries) {
    if (entry.units_and_periods == own.units_and_periods && entry.twins == own.twins && entry.panel.lock() == as_read)
      return entry.found;
  }
  lock.unlock();
  own.found = overlapping_donors(*as_read, search);
  lock.lock();
  if (entries.size() == kOverlapsKept) entries.pop_front();
  return entries.emplace_back(std::move(own)).found;
}

void warn_of_overlaps(const Design& design, Warnings& warnings) {
  Indices treated = design.all_units();
  treated.resize(design.treated.size());
  const Schedule& earliest = *design.schedules().front();
  const auto found = remembered_overlaps(
      design.stages.as_read,
      {.treated = treated,
       .donors = design.donors,
       .periods = {earliest.periods.begin(), earliest.periods.begin() + static_cast<long>(earliest.pre_periods())},
       .prepared = design.panel.get(),
       .outcome = design.outcomes.front()});
  if (found.empty()) return;
  Indices units;
  for (const auto& each : found) units.push_back(each.first);
  const std::string way_out = units.size() == design.donors.size() ? "no donor is left, and the study needs other units"
                                                                   : "add " + exclusion_of(design, units);
  warn(warnings, WarningCode::total_as_donor,
       "A donor that overlaps with a treated unit shares its treatment, which hides the effect. {}. If so, {}.",
       describe_overlaps(*design.panel, found), way_out)
      .doubt = "a donor seems to include the treated unit, or to be a part of it";
}

}  // namespace

std::map<Index, std::string> overlapping_donors(const Panel& as_read, const OverlapSearch& search) {
  Relatives relatives(as_read, search.treated);
  find_relatives_by_name(as_read, relatives);
  find_relatives_by_code(as_read, relatives);
  Indices pool = search.donors;
  pool.insert(pool.end(), search.treated.begin(), search.treated.end());
  find_twins(*search.prepared, search.outcome, search.periods, relatives);
  find_relatives_by_sums(as_read, pool, search.periods, relatives);
  std::map<Index, std::string> found;
  for (const Index donor : search.donors) {
    if (const auto reason = relatives.reasons().find(donor); reason != relatives.reasons().end()) found.insert(*reason);
  }
  return found;
}

std::string describe_overlaps(const Panel& panel, const std::map<Index, std::string>& donors) {
  Names groups;
  Names clauses;
  for (const auto& [unit, reason] : donors) {
    (reason.empty() ? groups : clauses).push_back(in_quotes(panel.units[unit]) + (reason.empty() ? "" : " " + reason));
  }
  if (clauses.size() > kReasonsShown) {
    const Index more = clauses.size() - kReasonsShown;
    clauses.resize(kReasonsShown);
    clauses.push_back(fmt::format("{} more are alike", more));
  }
  if (!groups.empty()) {
    clauses.insert(clauses.begin(),
                   listing(groups, kReasonsShown) +
                       (groups.size() == 1 ? " looks like a total or a group" : " look like totals or groups"));
  }
  return join(clauses, "; ");
}

void warn_of_donors(const Design& design, Warnings& warnings) {
  warn_of_overlaps(design, warnings);
  if (design.panel->layout != Layout::column_per_unit) return;
  Indices columns = design.donors;
  std::erase_if(columns, [&](Index unit) { return !is_calendar_column(design, unit); });
  if (columns.empty()) return;
  warn(warnings, WarningCode::not_a_unit,
       "Every column but the period's is taken as a unit, but these donors look like counters or flags: {}. If so, "
       "add {}.",
       quoted_units(design, columns), exclusion_of(design, columns))
      .doubt = "a column that is no unit seems to be a donor";
}

}  // namespace synthctl
