#include "design/donor_rules.hpp"

#include <algorithm>

#include "design/data_check.hpp"

namespace synthctl {
namespace {

// Whether `other` may be a not-yet-treated donor of `treated`. It must be unaffected by its own treatment in all
// analysed periods of `treated` and one period after the horizon, and must pass the other rules for donors.
bool is_treated_later(const Design& design, const TreatedUnit& other, const TreatedUnit& treated) {
  const Schedule& own = *treated.schedule;
  return other.schedule->first_affected > std::max(own.start + *design.spec->horizon + 1, own.periods.back()) &&
         are_alike(design, treated.unit, other.unit) && std::ranges::count(design.barred, other.unit) == 0;
}

void warn_of_incomplete_donors(const Design& design, Warnings& warnings) {
  Indices incomplete;
  for (const TreatedUnit& other : design.ever_treated()) {
    const auto would_serve = [&](const TreatedUnit& treated) {
      return is_treated_later(design, other, treated) && !has_data_for(design, other.unit, *treated.schedule);
    };
    if (std::ranges::any_of(design.treated, would_serve)) incomplete.push_back(other.unit);
  }
  if (incomplete.empty()) return;
  warn(warnings, WarningCode::donor_dropped,
       "Though not yet treated, {} cannot be a donor for every earlier start, for lack of data.",
       listing(design.unit_names(incomplete)));
}

// Sorts the treated units into those with a donor and those without, and scales the weights of the first to sum 1.
void leave_out_unmatched(Design& design) {
  if (!design.spec->donors.same && !design.spec->donors.not_yet_treated) {
    if (design.donors.empty()) fail("no donor is left.");
    return;
  }
  std::vector<TreatedUnit> matched;
  std::vector<TreatedUnit> unmatched;
  for (const TreatedUnit& unit : design.ever_treated())
    (donors_of(design, unit).empty() ? unmatched : matched).push_back(unit);
  if (matched.empty()) {
    fail("no treated unit has a donor. {}",
         design.spec->donors.not_yet_treated
             ? "A donor must still be untreated one period after \"horizon\", so lower that."
             : "None shares its value of \"donors.same\" with an untreated unit.");
  }
  Vector weights;
  for (const TreatedUnit& unit : matched) weights.push_back(unit.weight);
  std::ranges::sort(weights);
  design.treated = std::move(matched);
  design.left_out = std::move(unmatched);
  for (auto* units : {&design.treated, &design.left_out}) {
    for (TreatedUnit& unit : *units) unit.weight /= sum(weights);
  }
}

}  // namespace

bool are_alike(const Design& design, Index unit, Index other) {
  if (!design.spec->donors.same) return true;
  const std::vector<Names>& texts = design.panel->attributes.at(*design.spec->donors.same);
  return texts[unit] == texts[other];
}

bool is_alike_to_any(const Design& design, Index unit) {
  return std::ranges::any_of(design.treated,
                             [&](const TreatedUnit& each) { return are_alike(design, each.unit, unit); });
}

Indices donors_of(const Design& design, const TreatedUnit& treated) {
  Indices donors = design.donors;
  if (design.spec->donors.same)
    std::erase_if(donors, [&](Index unit) { return !are_alike(design, treated.unit, unit); });
  if (!design.spec->donors.not_yet_treated) return donors;
  for (const auto* units : {&design.treated, &design.left_out}) {
    for (const TreatedUnit& other : *units) {
      if (is_treated_later(design, other, treated) && has_data_for(design, other.unit, *treated.schedule))
        donors.push_back(other.unit);
    }
  }
  return donors;
}

void apply_donor_rules(Design& design, Warnings& warnings) {
  if (design.spec->donors.not_yet_treated && !design.is_refit) warn_of_incomplete_donors(design, warnings);
  leave_out_unmatched(design);
  if (!design.stages.by_base.empty()) design.use_base_of(*design.schedules().front());
  std::erase_if(design.donors, [&](Index unit) { return !is_alike_to_any(design, unit); });
  if (design.left_out.empty()) return;
  Indices units;
  for (const TreatedUnit& each : design.left_out) units.push_back(each.unit);
  warn(warnings, WarningCode::treated_left_out, "There is no donor for {}, so the effect is that on the other {}.",
       listing(design.unit_names(units), 60), counted(design.treated.size(), "treated unit"));
  if (design.is_staggered()) return;
  // With one start left, the later units are donors like any other.
  std::set<Index> donors;
  for (const TreatedUnit& treated : design.treated)
    std::ranges::copy(donors_of(design, treated), std::inserter(donors, donors.end()));
  design.donors.assign(donors.begin(), donors.end());
  design.left_out.clear();
}

}  // namespace synthctl
