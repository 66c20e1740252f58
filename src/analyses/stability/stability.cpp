// Refits after changes that should not matter: without random donors that had no weight, or with the data redrawn
// within their last digit.
#include <algorithm>
#include <cmath>
#include <map>

#include "analyses/refit.hpp"
#include "analyses/stability/redraw.hpp"
#include "base/random.hpp"

namespace synthctl {
namespace {

// A change of the average effect by this share of itself is one that a reader must know of.
constexpr double kLargeMove = 0.25;

struct StabilityOptions {
  std::optional<Index> drop;
  bool rounding = false;
  Index runs = 100;
  Index seed = 1;
  Detail detail = Detail::full;

  Keys keys() {
    return {{{"drop",
              "Unused donors to drop in each run. Default: 3, or 0 with rounding.",
              {.least = 0, .most = kCount.most}},
             &drop},
            {{"rounding", "Redraw each cell within its last printed digit."}, &rounding},
            {{"runs", "The number of runs.", kDraws}, &runs},
            {kSeed, &seed},
            detail_key(detail)};
  }
};

void resolve_stability(Options& options, const Design& /*design*/) {
  StabilityOptions& own = *options.get<StabilityOptions>();
  own.drop = own.drop.value_or(own.rounding ? 0 : 3);
  if (own.drop == 0 && !own.rounding)
    fail(R"("analyses.stability" would change nothing. Set "drop" to at least 1, or "rounding" to true.)");
}

struct Spread {
  double mean;
  double sd;
  double min;
  double max;
};

struct StabilityRun {
  Indices dropped;
  Refit refit;
};

struct Stability {
  using Spreads = std::vector<std::pair<std::string, Spread>>;
  std::vector<StabilityRun> runs;  ///< empty if only a summary will be reported
  Spreads donor_weights;           ///< a dropped donor counts as 0
  Spreads predictor_weights;
  Spreads importance;  ///< of the outcome model's covariates
  Spreads measures;    ///< of fit and effect

  /// For each dropped donor, the largest move of the average effect in a run without it.
  std::map<Index, double> move_without;
  double largest_move = 0;  ///< of the average effect
  Interval effects;         ///< the range of the average effect
  Index failed = 0;         ///< the number of runs without an estimate
};

// The mean, standard deviation and range of named values, updated run by run. A name that a run lacks counts as 0 in
// that run.
class RunningSpreads {
 public:
  void declare(const std::string& name) {
    if (totals_.try_emplace(name).second) order_.push_back(name);
  }

  void add(const std::string& name, double value) {
    declare(name);
    totals_[name].add(value);
  }

  Stability::Spreads spreads(Index runs) {
    Stability::Spreads result;
    for (const std::string& name : order_) {
      Total& total = totals_[name];
      while (total.count < runs) total.add(0);
      const double variance = runs < 2 ? 0 : total.squares / static_cast<double>(runs - 1);
      result.emplace_back(
          name,
          Spread{.mean = total.mean, .sd = std::sqrt(variance), .min = total.range.lower, .max = total.range.upper});
    }
    return result;
  }

 private:
  // A running mean and sum of squared deviations, by Welford's method.
  struct Total {
    Index count = 0;
    double mean = 0;
    double squares = 0;
    Interval range;

    void add(double value) {
      const double change = value - mean;
      mean += change / static_cast<double>(++count);
      squares += change * (value - mean);
      range.include(value);
    }
  };

  Names order_;
  std::map<std::string, Total> totals_;
};

struct RunStatistics {
  RunningSpreads donors;
  RunningSpreads predictors;
  RunningSpreads importance;
  RunningSpreads measures;
  Index runs = 0;

  void add(const Design& design, const Estimate& estimate) {
    ++runs;
    for (const auto& [unit, weight] : mean_donor_weights(estimate)) {
      if (weight != 0) donors.add(design.unit_name(unit), weight);
    }
    for (const PredictorSummary& predictor : mean_predictors(estimate)) {
      if (predictor.weight) predictors.add(predictor.balance.predictor, *predictor.weight);
    }
    const Effects effects = estimate.effects();
    measures.add("pre_rmspe", effects.pre_rmspe);
    measures.add("average_effect", effects.average_effect);
    measures.add("rmspe_ratio", effects.ratio().value_or(kMissing));
    if (!design.has_one_treated()) return;
    const UnitEstimate& unit = estimate.units.front();
    measures.add("r_squared", unit.quality().r_squared);
    measures.add("mape", unit.quality().mape);
    if (!unit.fit.details) return;
    for (const auto& [name, share] : unit.fit.details->importance()) importance.add(name, share);
  }
};

// Makes the runs in batches, so that all their estimates are never in memory at once if only a summary is wanted.
Stability run_all(const Baseline& baseline, const std::function<StabilityRun(Index)>& run_one) {
  constexpr Index kBatch = 256;
  const Index count = baseline.options<StabilityOptions>().runs;
  Stability result;
  RunStatistics statistics;
  for (const WeightedDonor& donor : mean_donor_weights(baseline.estimate))
    statistics.donors.declare(baseline.design.unit_name(donor.unit));
  std::vector<RefitStatus> failed_or_unproved;
  for (Index first = 0; first < count; first += kBatch) {
    Workers workers{.threads = baseline.workers.threads};
    if (baseline.workers.progress)
      workers.progress = [&](std::string_view stage, Index done, Index /*total*/) {
        baseline.workers.progress(stage, first + done, count);
      };
    for (StabilityRun& run : parallel_map(workers, "stability", std::min(kBatch, count - first),
                                          [&](Index k) { return run_one(first + k); })) {
      if (const auto& estimate = run.refit.estimate) {
        statistics.add(baseline.design, *estimate);
        const double move = estimate->effects().average_effect - baseline.estimate.effects().average_effect;
        result.effects.include(estimate->effects().average_effect);
        result.largest_move = std::max(result.largest_move, std::abs(move));
        for (const Index unit : run.dropped)
          result.move_without[unit] = std::max(result.move_without[unit], std::abs(move));
      }
      if (!run.refit.estimate || !run.refit.estimate->is_proved()) failed_or_unproved.emplace_back(run.refit);
      if (baseline.run.extent >= Extent::fields) result.runs.push_back(std::move(run));
    }
  }
  report_refits("stability", failed_or_unproved, baseline.warnings, count);
  result.failed = count - statistics.runs;
  if (statistics.runs == 0) return result;
  result.donor_weights = statistics.donors.spreads(statistics.runs);
  result.predictor_weights = statistics.predictors.spreads(statistics.runs);
  result.importance = statistics.importance.spreads(statistics.runs);
  result.measures = statistics.measures.spreads(statistics.runs);
  return result;
}

// Each run drops several donors. Those that were missing in a run that moved the effect are then dropped one by one,
// to find the donor that does it.
void warn_of_unused_donor(const Stability& stability, Indices unused, const Baseline& baseline) {
  const Design& design = baseline.design;
  const Effects own = baseline.estimate.effects();
  const double limit = kLargeMove * std::abs(own.average_effect) + own.noise;
  std::erase_if(unused, [&](Index unit) {
    return !stability.move_without.contains(unit) || stability.move_without.at(unit) <= limit;
  });
  if (unused.empty()) return;
  const Vector moves = parallel_map(baseline.workers, "stability", unused.size(), [&](Index k) {
    const Refit without = refit(design, "", {.roles = without_donor(design, unused[k])});
    return without.estimate ? without.estimate->effects().average_effect - own.average_effect : 0;
  });
  const auto largest = std::ranges::max_element(moves, {}, [](double move) { return std::abs(move); });
  if (std::abs(*largest) <= limit) return;
  const std::string name = printable(design.unit_name(unused[static_cast<Index>(largest - moves.begin())]));
  const std::string moved = rounded_text(own.average_effect + *largest);
  warn(baseline.warnings, WarningCode::depends_on_unused_donor,
       "Without {}, whose weight is 0, the average effect is {} in place of {}. Under this method a donor without "
       "weight still shapes the fit, so the estimate depends on the pool. The method outcome-only has no such "
       "dependence.",
       name, moved, rounded_text(own.average_effect));
}

Stability analyse_stability(const Baseline& baseline) {
  const auto& options = baseline.options<StabilityOptions>();
  const auto weights = mean_donor_weights(baseline.estimate);
  Indices unused = donors_by_value(baseline.design, baseline.estimate);
  Indices units = unused;
  for (const TreatedUnit& each : ever_treated_by_value(baseline.design, baseline.estimate)) units.push_back(each.unit);
  std::erase_if(unused, [&](Index unit) {
    return std::ranges::lower_bound(weights, unit, {}, &WeightedDonor::unit)->weight != 0;
  });
  if (unused.size() < *options.drop) {
    throw NotApplicable(
        fmt::format("it drops {} in each run, and there are only {}. Use leave_one_out, or set \"rounding\": true in "
                    "place of \"drop\"",
                    counted(*options.drop, "unused donor"), unused.size()));
  }
  const auto redraw =
      options.rounding ? std::optional<DigitRedraw>(std::in_place, baseline.design, units) : std::nullopt;
  Stability result = run_all(baseline, [&](Index run) {
    Indices dropped = unused;
    Random(options.seed, run).shuffle(dropped);
    dropped.resize(*options.drop);
    std::ranges::sort(dropped);
    Revision revision{.roles = roles_in(baseline.design), .data = redraw ? redraw->draw(options.seed, run) : nullptr};
    std::erase_if(revision.roles->donors, [&](Index unit) { return std::ranges::binary_search(dropped, unit); });
    return StabilityRun{.dropped = dropped,
                        .refit = refit(baseline.design, fmt::format("run {}", run + 1), std::move(revision))};
  });
  warn_of_unused_donor(result, unused, baseline);
  return result;
}

Section stability_section(const Stability& stability, const StabilityOptions& options) {
  Section section{"Stability"};
  Names changes;
  if (options.drop > 0)
    changes.push_back(fmt::format("without {} drawn at random", counted(*options.drop, "unused donor")));
  if (options.rounding) changes.emplace_back("with the data redrawn within their last digit");
  section.say(fmt::format("Over {}, each {}:", counted(options.runs, "run"), listing(changes)));
  const auto show = [&](const char* heading, const Stability::Spreads& spreads, bool weights) {
    DisplayTable table{{heading, "Mean", "SD", "Least", "Most"}};
    for (const auto& [name, spread] : spreads) {
      if (weights && spread.max == 0) continue;
      const Vector values{spread.mean, spread.sd, spread.min, spread.max};
      Names row = aligned_texts(values);
      if (weights) {
        std::ranges::transform(values, row.begin(), [](double value) { return fmt::format("{:.4f}", value); });
      }
      row.insert(row.begin(), name);
      table.rows.push_back(std::move(row));
    }
    table.file = "stability_summary.csv";
    if (!table.rows.empty()) section.show(std::move(table));
  };
  show("Measure", stability.measures, false);
  show("Donor weight", stability.donor_weights, true);
  show("Predictor weight", stability.predictor_weights, true);
  show("Importance", stability.importance, true);
  return section;
}

void present_stability(const Stability& stability, Presentation& out) {
  const auto& options = *out.spec().analyses.find<StabilityOptions>();
  Table summary{{"quantity", "name", "mean", "sd", "min", "max"}};
  const auto tabulate = [&](const char* quantity, const Stability::Spreads& spreads) {
    Json map = Json::object();
    for (const auto& [name, spread] : spreads) {
      summary.rows.push_back({quantity, name, spread.mean, spread.sd, spread.min, spread.max});
      append(map, name, record({{"mean", spread.mean}, {"sd", spread.sd}, {"min", spread.min}, {"max", spread.max}}));
    }
    return map;
  };
  Json json = tabulate("measure", stability.measures);
  append(json, "largest_move", stability.measures.empty() ? kMissing : stability.largest_move);
  append(json, "donor_weights", tabulate("donor_weight", stability.donor_weights));
  append(json, "predictor_weights", tabulate("predictor_weight", stability.predictor_weights));
  if (!stability.importance.empty()) append(json, "importance", tabulate("importance", stability.importance));
  RefitSet set{.name = "stability", .labels = {{"run", "dropped"}}, .detail = options.detail};
  for (const StabilityRun& run : stability.runs)
    set.add({set.refits.size() + 1, join(out.design.unit_names(run.dropped), " | ")}, run.refit);
  append(json, "runs", present_refits(out, set));
  out.field("stability", std::move(json));
  out.table("stability_summary", std::move(summary));

  const Effects study = out.estimate.effects();
  Section section = stability_section(stability, options);
  if (options.rounding && !stability.measures.empty()) {
    section.say(fmt::format("Redrawing the data's last digits{} moved the effect by up to {}.",
                            options.drop > 0 ? " and dropping unused donors" : "",
                            rounded_text(study.shown(stability.largest_move), 2)));
  }
  out.add(Topic::robustness, std::move(section));
  Answer answer = judge_other_effects(
      fmt::format("Over {}, it is {}", counted(options.runs, "run"), effects_text(stability.effects, study)),
      stability.effects, study, options.rounding ? "after small changes to the data" : "without some unused donors");
  if (stability.failed > 0) answer.distrust(counted(stability.failed, "run") + " failed");
  out.answer(std::move(answer));
}

}  // namespace

extern const AnalysisInfo kStability{.name = "stability",
                                     .meaning = "Refit without random unused donors, or on redrawn last digits.",
                                     .question = "Does it hold under small changes?",
                                     .run = run_with<analyse_stability, present_stability>,
                                     .options = Options::of<StabilityOptions>,
                                     .resolve = resolve_stability};

}  // namespace synthctl
