#include "output/analysis_tables.hpp"

#include "estimators/averages.hpp"

namespace synthctl {
namespace {

template <class Run, class Labels>
RefitSet gather(std::string name, Names columns, const std::vector<Run>& runs, Labels labels_of) {
  RefitSet set{std::move(name), {std::move(columns)}};
  for (const Run& run : runs) {
    set.labels.rows.push_back(labels_of(run));
    set.refits.push_back(&run.refit);
  }
  return set;
}

RefitSet placebo_set(const Result& result) {
  const auto& runs = result.placebo->runs;
  RefitSet set = gather("placebo", {"unit", "treated", "counted"}, runs, [&](const PlaceboRun& run) {
    return Cells{result.design.unit_name(run.unit), run.is_treated, run.counted};
  });
  const auto add_range = [&](const std::string& name, std::optional<Interval> PlaceboRun::*range) {
    set.labels.add_column(name + "_min", [&](Index i) { return (runs[i].*range).value_or(Interval{}).lower; });
    set.labels.add_column(name + "_max", [&](Index i) { return (runs[i].*range).value_or(Interval{}).upper; });
  };
  if (result.placebo->rank_range) {
    add_range("rmspe_ratio", &PlaceboRun::ratio_range);
    add_range("average_effect", &PlaceboRun::effect_range);
  }
  return set;
}

RefitSet group_placebo_set(const Result& result) {
  RefitSet set =
      gather("placebo", {"unit", "start", "counted"}, result.group_placebo->runs, [&](const PlaceboRun& run) {
        return Cells{result.design.unit_name(run.unit), result.design.panel->axis.times[run.start], run.counted};
      });
  set.key_columns = 2;
  return set;
}

}  // namespace

std::vector<RefitSet> refit_sets(const Result& result) {
  const Design& design = result.design;
  std::vector<RefitSet> sets;
  if (result.placebo) sets.push_back(placebo_set(result));
  if (result.group_placebo) sets.push_back(group_placebo_set(result));
  if (result.placebo_in_time) {
    sets.push_back(gather("placebo_in_time", {"start"}, *result.placebo_in_time,
                          [&](const EarlierStart& run) { return Cells{design.panel->axis.times[run.start]}; }));
  }
  if (result.leave_one_out) {
    sets.push_back(
        gather("leave_one_out", {"omitted", "omitted_weight"}, *result.leave_one_out, [&](const Omission& run) {
          return Cells{design.unit_name(run.unit), run.weight};
        }));
  }
  if (result.sparse) {
    sets.push_back(gather("sparse", {"size", "loss"}, *result.sparse, [](const SparseControl& run) {
      return Cells{run.size, run.loss};
    }));
  }
  if (result.stability) {
    const auto& runs = result.stability->runs;
    sets.push_back(gather("stability", {"run", "dropped"}, runs, [&](const StabilityRun& run) {
      return Cells{&run - runs.data() + 1, join(design.unit_names(run.dropped), " | ")};
    }));
  }
  return sets;
}

Table placebo_periods_table(const Result& result) {
  Table table{{"time", "p_two_sided", "p_lower", "p_upper", "p_two_sided_standardised", "p_lower_standardised",
               "p_upper_standardised"}};
  for (const auto& [period, raw, scaled] : result.placebo->periods) {
    table.rows.push_back({result.design.panel->axis.times[period], raw.two_sided, raw.lower, raw.upper,
                          scaled.two_sided, scaled.lower, scaled.upper});
  }
  return table;
}

Table conformal_table(const Result& result) {
  Table table{{"time", "effect", "lower", "upper", "p_value"}};
  for (const ConformalPeriod& each : result.conformal->periods) {
    table.rows.push_back({result.design.panel->axis.times[each.period], each.effect, each.interval.lower,
                          each.interval.upper, each.p_value});
  }
  return table;
}

Table event_study_table(const Result& result, Index outcome) {
  const auto points = mean_path(result.estimate, Clock::event, outcome);
  Table table{{"event_time", "effect", "units", "actual", "synthetic"}};
  for (const MeanPoint& point : points) {
    table.rows.push_back({point.time, point.gap(), point.units, point.actual, point.synthetic});
  }
  if (!result.group_placebo || outcome != 0) return table;
  const auto test = [&](Index i) { return result.group_placebo->by_event_time.at(points[i].time); };
  table.add_column("p_value", [&](Index i) { return test(i).p_value; });
  table.add_column("placebo_lower", [&](Index i) { return test(i).band.lower; });
  table.add_column("placebo_upper", [&](Index i) { return test(i).band.upper; });
  return table;
}

Table ambiguity_gaps_table(const Result& result) {
  Table table{{"time", "min", "max"}};
  for (const auto& [lower, upper] : result.ambiguity->main_step->gaps) {
    table.rows.push_back(
        {result.design.panel->axis.times[result.unit().schedule().periods[table.rows.size()]], lower, upper});
  }
  return table;
}

Table spreads_table(const Stability::Spreads& spreads) {
  Table table{{"name", "mean", "sd", "min", "max"}};
  for (const auto& [name, spread] : spreads) {
    table.rows.push_back({name, spread.mean, spread.sd, spread.min, spread.max});
  }
  return table;
}

}  // namespace synthctl
