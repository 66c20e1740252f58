// The spread of the average effect over placebos, over the study less each unit, or over resamples of its units
// (Arkhangelsky et al. 2021, algorithms 2 to 4).
#include "analyses/standard_error.hpp"

#include <algorithm>
#include <cmath>

#include "analyses/clusters.hpp"
#include "base/random.hpp"
#include "numerics/distributions.hpp"

namespace synthctl {
namespace {

constexpr Index kFewTreated = 2;  // resampling this few is warned of; with three, simulated intervals held their level
constexpr Index kFewUntreated = 8;   // placebos from this few untreated units are warned of
constexpr Index kMostListed = 1000;  // up to this many donors are each a placebo in turn; more are sampled

enum class Resampling : std::uint8_t { placebo, jackknife, bootstrap, automatic };
constexpr std::array kResamplingNames{"placebo", "jackknife", "bootstrap", "auto"};

struct StandardErrorOptions {
  Resampling method = Resampling::automatic;
  Index draws = 200;
  double level = 0.95;
  Index seed = 1;

  Keys keys() {
    return {{{"method", "auto is placebo, or bootstrap if the treated are over half as many as the donors."},
             Choice(method, {kResamplingNames.begin(), kResamplingNames.end()})},
            {{"draws", "Of placebos or of the bootstrap.", {.least = 2, .most = limits::kDraws}}, &draws},
            {{"level", "Of the interval.", kProbability}, &level},
            {kSeed, &seed}};
  }
};

// The effects of one placebo, one jackknife refit or one bootstrap resample.
struct Replicate {
  RefitStatus refit;
  double effect = 0;
  std::map<long, double> by_event_time{};
};

struct StandardError {
  Resampling method;
  double level;
  Index replicates = 0;
  double value = 0;
  std::map<long, double> by_event_time{};
  bool has_few_units = false;  ///< so few units are resampled that a warning calls the interval too narrow
};

Replicate replicate_of(const Refit& refit) {
  Replicate result{.refit = RefitStatus(refit)};
  if (!refit.estimate) return result;
  result.effect = refit.estimate->effects().average_effect;
  for (const MeanPoint& point : mean_path(*refit.estimate, Clock::event))
    result.by_event_time[point.time] = point.gap();
  return result;
}

class Resampler {
 public:
  explicit Resampler(const Baseline& baseline)
      : baseline_(baseline),
        design_(baseline.design),
        options_(baseline.options<StandardErrorOptions>()),
        clusters_(clusters_of(design_, baseline.estimate)),
        treated_(count_treated(clusters_)),
        noun_(cluster_noun(design_)) {}

  [[nodiscard]] Resampling method() const {
    if (options_.method != Resampling::automatic) return options_.method;
    return are_many_treated() ? Resampling::bootstrap : Resampling::placebo;
  }

  std::vector<Replicate> replicates() {
    if (method() == Resampling::placebo) return placebos();
    if (treated_ < 2) {
      throw NotApplicable(fmt::format("the {} needs two treated {}s. Use the method placebo",
                                      kResamplingNames.at(static_cast<Index>(method())), noun_));
    }
    if (treated_ <= kFewTreated) {
      warn(baseline_.warnings, WarningCode::few_treated,
           "standard_error: resampling learns the noise of the treated from only {}, so the interval may be far too "
           "narrow. Prefer the placebo test.",
           counted(treated_, noun_));
    }
    if (method() == Resampling::jackknife)
      return each(clusters_.size(), [this](Index k) { return without(clusters_[k]); });
    return each(options_.draws, [this](Index draw) { return resampled(draw); });
  }

  [[nodiscard]] Index untreated() const { return clusters_.size() - treated_; }

 private:
  [[nodiscard]] bool are_many_treated() const { return treated_ > 1 && 2 * treated_ > untreated(); }

  std::vector<Replicate> each(Index count, const std::function<Refit(Index)>& make) {
    return parallel_map(baseline_.workers, "standard error", count, [&](Index k) { return replicate_of(make(k)); });
  }

  std::vector<Replicate> placebos() {
    if (untreated() <= treated_)
      throw NotApplicable(fmt::format("placebos need more untreated {}s than treated ones", noun_));
    if (are_many_treated()) {
      warn(baseline_.warnings, WarningCode::many_treated,
           "standard_error: each draw keeps only {} of the {}, so the standard error is likely too large. Use the "
           "method bootstrap.",
           untreated() - treated_, counted(untreated(), design_.spec->cluster ? "untreated cluster" : "donor"));
    }
    warn_of_split_clusters(design_, clusters_, baseline_.warnings);
    const bool listed = treated_ == 1 && untreated() <= kMostListed;
    return each(listed ? untreated() : options_.draws, [&](Index draw) {
      Indices chosen = listed ? Indices{draw} : first_indices(untreated());
      Random(options_.seed, draw).shuffle(chosen);
      Roles roles =
          reassign(design_, std::span(clusters_).first(treated_), std::span(clusters_).subspan(treated_), chosen);
      return refit(design_, fmt::format("draw {}", draw + 1), {.roles = std::move(roles)});
    });
  }

  // One bootstrap resample of the clusters. It is drawn again until it has a treated unit and a possible donor.
  [[nodiscard]] Refit resampled(Index draw) const {
    Random random(options_.seed, draw);
    Roles roles;
    while (roles.treated.empty() || (roles.donors.empty() && !design_.spec->donors.not_yet_treated)) {
      roles = {.barred = design_.barred};
      for (Index k = 0; k < clusters_.size(); ++k) {
        const Cluster& drawn = clusters_[random.below(clusters_.size())];
        roles.treated.insert(roles.treated.end(), drawn.treated.begin(), drawn.treated.end());
        roles.donors.insert(roles.donors.end(), drawn.donors.begin(), drawn.donors.end());
      }
    }
    return refit(design_, fmt::format("draw {}", draw + 1), {.roles = std::move(roles)});
  }

  // One jackknife refit. A method with unit and time weights is not fitted again: it keeps both sets, and the remaining
  // donors' weights are scaled to sum 1.
  [[nodiscard]] Refit without(const Cluster& cluster) const {
    const Indices gone = cluster.units();
    const std::string label = design_.cluster_of(gone.front());
    const auto is_gone = [&](Index unit) { return std::ranges::count(gone, unit) > 0; };
    if (design_.spec->method->criterion != Criterion::unit_and_time) {
      Revision revision{.roles = roles_in(design_)};
      std::erase_if(revision.roles->treated, [&](const TreatedUnit& each) { return is_gone(each.unit); });
      std::erase_if(revision.roles->donors, is_gone);
      // The number of factors is chosen anew, as that choice is part of the estimate's error.
      if (const auto& details = baseline_.estimate.details; details && !design_.spec->method->has_factors())
        revision.change_method_keys = [&](Spec& spec) { details->hold_tuning(spec); };
      return refit(design_, label, std::move(revision));
    }
    Estimate kept = baseline_.estimate;
    std::erase_if(kept.units, [&](const UnitEstimate& each) { return is_gone(each.treated.unit); });
    for (UnitEstimate& unit : kept.units) {
      Vector weights = unit.fit.donor_weights;
      for (Index j = 0; j < weights.size(); ++j) weights[j] *= is_gone(unit.donors[j]) ? 0 : 1;
      if (weights == unit.fit.donor_weights) continue;
      if (sum(weights) == 0) return {.label = label, .estimate = {}, .error = "it holds all of a unit's donor weight."};
      unit.paths = {make_path(make_study(design_, unit.treated), 0, shares(std::move(weights)), unit.fit.time_weights)};
    }
    return {.label = label, .estimate = std::move(kept), .error = ""};
  }

  const Baseline& baseline_;
  const Design& design_;
  const StandardErrorOptions& options_;
  Clusters clusters_;
  Index treated_;
  const char* noun_;
};

// The standard deviation with divisor n; for the jackknife, sqrt(n - 1) times that.
double spread(Values effects, Resampling method) {
  const auto count = static_cast<double>(effects.size());
  return std::sqrt(sample_variance(effects) * (count - 1) / count * (method == Resampling::jackknife ? count - 1 : 1));
}

// Warns of the normal interval's true coverage with few placebos. If the effect and n placebos are independent normal
// draws, the effect over the placebos' standard deviation (divisor n) is sqrt(n / (n - 1)) times Student's t with n - 1
// degrees of freedom.
void warn_of_few_placebos(Index count, const char* noun, double level, Warnings& warnings) {
  if (count > kFewUntreated) return;
  const auto n = static_cast<double>(count);
  const double misses = two_sided_t_probability(two_sided_t_quantile(level, kInfinity) * std::sqrt((n - 1) / n), n - 1);
  warn(warnings, WarningCode::few_placebos,
       "standard_error: its placebos come from only {}, so its {} interval holds the effect only about {:.0f}% of the "
       "time. Add donors.",
       counted(count, noun), level_text(level), 100 * (1 - misses));
}

StandardError analyse_standard_error(const Baseline& baseline) {
  const Index earlier_warnings = baseline.warnings.size();
  Resampler resampler(baseline);
  StandardError result{.method = resampler.method(), .level = baseline.options<StandardErrorOptions>().level};
  const std::vector<Replicate> replicates = resampler.replicates();
  Vector effects;
  std::map<long, Vector> by_event_time;
  for (const Replicate& each : replicates) {
    // The jackknife's variance may lie in the one refit that failed.
    if (!each.refit.error.empty() && result.method == Resampling::jackknife) {
      throw NotApplicable(fmt::format("the jackknife cannot do without {}, as {} Use the method bootstrap",
                                      in_quotes(each.refit.label), each.refit.error));
    }
    if (each.refit.error.empty()) effects.push_back(each.effect);
    for (const auto& [time, gap] : each.by_event_time) by_event_time[time].push_back(gap);
  }
  report_refits("standard_error", refits_of(replicates), baseline.warnings);
  if (effects.size() < 2) throw NotApplicable("fewer than two refits could be made");
  result.replicates = effects.size();
  if (result.method == Resampling::placebo)
    warn_of_few_placebos(resampler.untreated(), cluster_noun(baseline.design), result.level, baseline.warnings);
  result.value = spread(effects, result.method);
  result.has_few_units =
      std::ranges::any_of(std::span(baseline.warnings).subspan(earlier_warnings), [](const Warning& each) {
        return each.code == WarningCode::few_treated || each.code == WarningCode::few_placebos;
      });

  // The jackknife and the bootstrap cannot measure the noise at an event time that only one treated cluster reaches.
  std::map<long, std::set<std::string_view>> clusters_at;
  for (const auto& [unit, schedule, weight] : baseline.design.treated) {
    for (const Index period : schedule->periods)
      clusters_at[schedule->event_time(period)].insert(baseline.design.cluster_of(unit));
  }
  for (const auto& [time, gaps] : by_event_time) {
    if (result.method == Resampling::placebo || clusters_at[time].size() > 1)
      result.by_event_time[time] = spread(gaps, result.method);
  }
  return result;
}

// The normal interval at this level.
Interval normal_interval(double centre, double standard_error, double level) {
  const double margin = two_sided_t_quantile(level, kInfinity) * standard_error;
  return {.lower = centre - margin, .upper = centre + margin};
}

void present_standard_error(const StandardError& error, Presentation& out) {
  const Interval interval = normal_interval(out.estimate.effects().average_effect, error.value, error.level);
  const char* method = kResamplingNames.at(static_cast<Index>(error.method));
  out.field("standard_error", {{"value", error.value},
                               {"interval", to_json(interval)},
                               {"level", error.level},
                               {"placebos", error.replicates},
                               {"method", method}});
  const std::string sentence = fmt::format("The effect's {} standard error{} is {} ({} interval {}).", method,
                                           out.spec().cluster ? ", by " + *out.spec().cluster + "," : "",
                                           rounded_text(error.value), level_text(error.level), range_text(interval));
  const char* assumption = error.method == Resampling::placebo
                               ? " That assumes that the treated are no noisier than the donors, and is too narrow for "
                                 "large or unusual units."
                               : " That assumes many treated units that are independent of each other.";
  out.add(Topic::inference, {.title = "Standard error", .passages = {{.text = sentence + assumption}}});
  out.opening.offer_interval(fmt::format("its {} standard error gives a {} interval of {}", method,
                                         level_text(error.level), range_text(interval)));
  Answer answer = judge_interval(
      fmt::format("SE {}, {} interval {}", rounded_text(error.value, 3), level_text(error.level), range_text(interval)),
      interval, error.level, out.estimate.effects(), "the standard error's interval");
  if (error.has_few_units) answer.distrust("it rests on too few units");
  if (const auto& headline = out.highlights.headline; headline && !headline->by_outcome.front().excludes_zero()) {
    answer.distrust("it is often too narrow");
    answer.doubt.clear();  // the opening's own interval says as much
  }
  out.answer(std::move(answer));
}

void highlight_standard_error(const StandardError& error, const Baseline& baseline) {
  baseline.highlights.measures["standard_error"] = error.value;
  const std::string label = fmt::format("{} from the {} standard error, if {}", level_text(error.level),
                                        kResamplingNames.at(static_cast<Index>(error.method)),
                                        error.method == Resampling::placebo ? "equally noisy" : "many are treated");
  baseline.add_interval("standard_error", label,
                        normal_interval(baseline.estimate.effects().average_effect, error.value, error.level));
  Annotations& annotations = baseline.highlights.annotations;
  annotations.event_columns.push_back(
      {.name = "standard_error", .values = error.by_event_time, .heading = "Std. error", .text = [](double value) {
         return rounded_text(value, 3);
       }});
  annotations.event_bars.label = label;
  for (const MeanPoint& point : mean_path(baseline.estimate, Clock::event)) {
    if (point.time >= 0 && error.by_event_time.contains(point.time)) {
      annotations.event_bars.ranges[point.time] =
          normal_interval(point.gap(), error.by_event_time.at(point.time), error.level);
    }
  }
}

Implied standard_error_is_implied(const Spec& spec) {
  return spec.method->companion == Companion::standard_error ? Implied::unless_declined : Implied::no;
}

}  // namespace

bool standard_error_implies_interval(const Spec& spec) {
  const auto* options = spec.analyses.find<StandardErrorOptions>();
  return options != nullptr && (spec.method->companion == Companion::standard_error ||
                                options->method == Resampling::placebo || options->method == Resampling::automatic);
}

std::optional<Index> standard_error_draws(const Spec& spec) {
  const auto* options = spec.analyses.find<StandardErrorOptions>();
  return options == nullptr ? std::nullopt : std::optional(options->draws);
}

extern const AnalysisInfo kStandardError{
    .name = "standard_error",
    .meaning = "A standard error of the average effect, with an interval.",
    .question = "Is it large beside its standard error?",
    .run = run_with<analyse_standard_error, present_standard_error, highlight_standard_error>,
    .options = Options::of<StandardErrorOptions>,
    .implied = standard_error_is_implied,
    .of_estimate = true};

}  // namespace synthctl
