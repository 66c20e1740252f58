// Refits after changes that should not matter: without random donors that had no weight, or with the data redrawn
// within their last digit.
#include <algorithm>
#include <cmath>
#include <map>

#include "analyses/refit.hpp"
#include "base/random.hpp"
#include "design/redraw.hpp"

namespace synthctl {
namespace {

struct StabilityOptions {
  std::optional<Index> drop;
  bool rounding = false;
  Index runs = 100;
  Index seed = 1;

  Keys keys() {
    return {{{"drop",
              "Unused donors to drop in each run. Default: 3, or 0 with rounding.",
              {.least = 0, .most = kCount.most}},
             &drop},
            {{"rounding", "Redraw each cell within its last printed digit."}, &rounding},
            {{"runs", "The number of runs.", kDraws}, &runs},
            {kSeed, &seed}};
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
  std::vector<StabilityRun> runs;
  Spreads donor_weights;  ///< a dropped donor counts as 0
  Spreads predictor_weights;
  Spreads importance;       ///< of the outcome model's covariates
  Spreads measures;         ///< of fit and effect
  double largest_move = 0;  ///< of the average effect
};

// Values by name over the runs. A name that a run lacks counts as 0 in it.
class Tally {
 public:
  void declare(const std::string& name) {
    if (values_.emplace(name, Vector{}).second) order_.push_back(name);
  }

  void add(const std::string& name, double value) {
    declare(name);
    values_[name].push_back(value);
  }

  Stability::Spreads spreads(Index runs) {
    Stability::Spreads result;
    for (const std::string& name : order_) {
      Vector& values = values_[name];
      values.resize(runs);
      const auto [least, most] = std::ranges::minmax(values);
      const bool constant = least == most && !std::isnan(sum(values));
      result.emplace_back(name, Spread{constant ? least : mean(values),
                                       constant ? 0 : std::sqrt(sample_variance(values)), least, most});
    }
    return result;
  }

 private:
  Names order_;
  std::map<std::string, Vector> values_;
};

void summarise(const Design& design, Stability& stability) {
  Tally donors;
  Tally predictors;
  Tally importance;
  Tally measures;
  for (const Index unit : design.donors) donors.declare(design.unit_name(unit));
  Index runs = 0;
  for (const StabilityRun& run : stability.runs) {
    if (!run.refit.estimate) continue;
    ++runs;
    const Estimate& estimate = *run.refit.estimate;
    for (const auto& [unit, weight] : mean_donor_weights(estimate)) donors.add(design.unit_name(unit), weight);
    for (const PredictorSummary& predictor : mean_predictors(estimate)) {
      if (predictor.weight) predictors.add(predictor.balance.predictor, *predictor.weight);
    }
    const Effects effects = estimate.effects();
    measures.add("pre_rmspe", effects.pre_rmspe);
    measures.add("average_effect", effects.average_effect);
    measures.add("rmspe_ratio", effects.ratio().value_or(kMissing));
    if (!design.has_one_treated()) continue;
    const UnitEstimate& unit = estimate.units.front();
    measures.add("r_squared", unit.quality().r_squared);
    measures.add("mape", unit.quality().mape);
    if (!unit.fit.details) continue;
    for (const auto& [name, share] : unit.fit.details->importance()) importance.add(name, share);
  }
  if (runs == 0) return;
  stability.donor_weights = donors.spreads(runs);
  stability.predictor_weights = predictors.spreads(runs);
  stability.importance = importance.spreads(runs);
  stability.measures = measures.spreads(runs);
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
    throw NotApplicable(fmt::format("it drops {} in each run, and there are only {}",
                                    counted(*options.drop, "unused donor"), unused.size()));
  }
  const auto redraw =
      options.rounding ? std::optional<DigitRedraw>(std::in_place, baseline.design, units) : std::nullopt;
  Stability result;
  result.runs = parallel_map(baseline.workers, "stability", options.runs, [&](Index run) {
    Indices dropped = unused;
    Random(options.seed, run).shuffle(dropped);
    dropped.resize(*options.drop);
    std::ranges::sort(dropped);
    const auto without = [&](Design& design, Warnings& /*warnings*/) {
      if (redraw) design = redraw->draw(options.seed, run);
      std::erase_if(design.donors, [&](Index unit) { return std::ranges::binary_search(dropped, unit); });
    };
    return StabilityRun{dropped, refit(baseline.design, fmt::format("run {}", run + 1), without)};
  });
  report_refits("stability", refits_of(result.runs), baseline.warnings);
  summarise(baseline.design, result);
  for (const StabilityRun& run : result.runs) {
    if (!run.refit.estimate) continue;
    const double move = run.refit.estimate->effects().average_effect - baseline.estimate.effects().average_effect;
    result.largest_move = std::max(result.largest_move, std::abs(move));
  }
  return result;
}

Section stability_section(const Stability& stability, const StabilityOptions& options) {
  Section section{"Stability"};
  Names changes;
  if (options.drop > 0)
    changes.push_back(fmt::format("without {} drawn at random", counted(*options.drop, "unused donor")));
  if (options.rounding) changes.emplace_back("with the data redrawn within their last digit");
  section.say(fmt::format("Over {}, each {}:", counted(stability.runs.size(), "run"), listing(changes)));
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
  RefitSet set{"stability", {{"run", "dropped"}}};
  for (const StabilityRun& run : stability.runs)
    set.add({set.refits.size() + 1, join(out.design.unit_names(run.dropped), " | ")}, run.refit);
  append(json, "runs", present_refits(out, set));
  out.field("stability", std::move(json));
  out.table("stability_summary", std::move(summary));
  const auto& options = *out.spec().analyses.find<StabilityOptions>();
  out.add(Topic::robustness, stability_section(stability, options));
  if (options.rounding && !stability.measures.empty()) {
    out.caveats.push_back(fmt::format("Redrawing the data's last digits{} moved the effect by up to {}.",
                                      options.drop > 0 ? " and dropping unused donors" : "",
                                      rounded_text(out.estimate.effects().shown(stability.largest_move), 2)));
  }
}

}  // namespace

extern const AnalysisInfo kStability{.name = "stability",
                                     .meaning = "Refit without random unused donors, or on redrawn last digits.",
                                     .run = run_with<analyse_stability, present_stability>,
                                     .options = Options::of<StabilityOptions>,
                                     .resolve = resolve_stability};

}  // namespace synthctl
