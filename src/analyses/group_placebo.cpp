#include "analyses/group_placebo.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "estimators/averages.hpp"

namespace synthctl {
namespace {

// One treated unit's place in the averages, and the placebos that can take it.
struct Seat {
  const UnitEstimate* unit;
  std::vector<const Path*> placebos;
  Indices rows;  // in the event study, of each of its periods
};

std::vector<Seat> fill_seats(const Baseline& baseline, std::vector<PlaceboRun>& runs,
                             const std::vector<MeanPoint>& events) {
  std::vector<Seat> seats;
  for (const Index k : treated_by_value(baseline.estimate)) {
    Seat& seat = seats.emplace_back(Seat{&baseline.estimate.units[k], {}, {}});
    const Schedule& schedule = seat.unit->schedule();
    for (PlaceboRun& run : runs) {
      if (!run.refit.estimate || &run.fitted().schedule() != &schedule) continue;
      if (!passes_fit_filter(*baseline.design.spec->analyses.placebo, run.fitted().path().effects,
                             seat.unit->path().effects)) {
        continue;
      }
      run.counted = true;
      seat.placebos.push_back(&run.fitted().path());
    }
    if (seat.placebos.empty()) {
      throw NotApplicable(fmt::format("no placebo could be fitted for {}, or none passes max_pre_mspe_ratio",
                                      in_quotes(baseline.design.unit_name(seat.unit->treated.unit))));
    }
    std::ranges::stable_sort(seat.placebos, {}, &Path::actual);  // not by name
    for (const Index period : schedule.periods) {
      const long event = static_cast<long>(period) - static_cast<long>(schedule.start);
      seat.rows.push_back(
          static_cast<Index>(std::ranges::lower_bound(events, event, {}, &MeanPoint::time) - events.begin()));
    }
  }
  return seats;
}

// One column for each average: a row for each event time, and last the mean over all treated unit-periods.
Matrix placebo_averages(const std::vector<Seat>& seats, Index events, const GroupPlacebo& plan, Index seed) {
  Vector weights(events + 1);
  Matrix averages(events + 1, plan.averages);
  Random random(seed);
  for (Index draw = 0; draw < plan.averages; ++draw) {
    Vector totals(events + 1);
    Index digits = draw;
    for (const Seat& seat : seats) {
      const Index count = seat.placebos.size();
      const Path& path = *seat.placebos[plan.exhaustive ? digits % count : random.below(count)];
      digits /= count;
      const double weight = seat.unit->treated.weight;
      const double post_weight = weight * static_cast<double>(seat.rows.size() - seat.unit->schedule().pre_periods());
      for (Index t = 0; t < seat.rows.size(); ++t) totals[seat.rows[t]] += weight * path.gap[t];
      totals.back() += post_weight * path.effects.average_effect;
      for (Index t = 0; draw == 0 && t < seat.rows.size(); ++t) weights[seat.rows[t]] += weight;
      if (draw == 0) weights.back() += post_weight;
    }
    for (Index row = 0; row <= events; ++row) averages(row, draw) = totals[row] / weights[row];
  }
  return averages;
}

}  // namespace

GroupPlacebo analyse_group_placebo(const Baseline& baseline) {
  const Design& design = baseline.design;
  const PlaceboSpec& options = *design.spec->analyses.placebo;
  const auto schedules = design.schedules();
  GroupPlacebo result;
  result.runs = parallel_map(baseline.workers, "placebo", schedules.size() * design.donors.size(), [&](Index k) {
    const Index unit = design.donors[k % design.donors.size()];
    const auto treated = std::ranges::find(design.treated, schedules[k / design.donors.size()],
                                           [](const TreatedUnit& each) { return each.schedule.get(); });
    const std::string label =
        fmt::format("{} from {}", design.unit_name(unit), design.panel->axis.label(treated->schedule->start));
    return PlaceboRun{
        .unit = unit,
        .refit = refit(design, label, [&](Design& copy, Warnings&) { treat_donor(copy, unit, treated->schedule); }),
        .start = treated->schedule->start};
  });
  report_runs("placebo", result.runs, baseline.warnings);

  if (5 * design.treated.size() > design.donors.size()) {
    warn(baseline.warnings, "many_treated",
         "placebo: the {} share the noise of only {}, and averages of separate placebos leave that out. The p-values "
         "are "
         "likely too small.",
         counted(design.treated.size(), "treated unit"), counted(design.donors.size(), "donor"));
  }

  const std::vector<MeanPoint> events = mean_path(baseline.estimate, Clock::event);
  const std::vector<Seat> seats = fill_seats(baseline, result.runs, events);
  double combinations = 1;
  for (const Seat& seat : seats) combinations *= static_cast<double>(seat.placebos.size());
  result.exhaustive = combinations <= static_cast<double>(options.draws);
  result.averages = result.exhaustive ? static_cast<Index>(combinations) : options.draws;
  result.level = options.level;

  Matrix averages = placebo_averages(seats, events.size(), result, options.seed);
  const Effects effects = baseline.estimate.effects();
  const auto rank_of = [&](double effect, Values others) {
    return 1 + static_cast<Index>(std::ranges::count_if(
                   others, [&](double other) { return at_least(std::abs(other), std::abs(effect), effects.noise); }));
  };
  result.rank = rank_of(effects.average_effect, averages.row(events.size()));
  const auto tail = static_cast<Index>((1 - options.level) / 2 * static_cast<double>(result.averages));
  for (Index row = 0; row < events.size(); ++row) {
    const std::span<double> values = averages.row(row);
    std::ranges::sort(values);
    const double p_value =
        static_cast<double>(rank_of(events[row].gap(), values)) / static_cast<double>(result.averages + 1);
    result.by_event_time[events[row].time] = {p_value, {values[tail], values[values.size() - 1 - tail]}};
  }
  return result;
}

}  // namespace synthctl
