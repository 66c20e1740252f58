#include "analyses/placebo/placebo.hpp"

#include <cmath>

namespace synthctl {
namespace {

constexpr Index kFewPlacebos = 9;  // with fewer, p cannot reach 0.1

void warn_if_treated_shape_factors(const Baseline& baseline) {
  const auto& options = baseline.options<PlaceboOptions>();
  const bool has_them_as_donors = baseline.design.has_one_treated() || options.scheme == Scheme::reassignment;
  if (!baseline.design.spec->method->has_factors() || !options.includes_treated() || !has_them_as_donors) return;
  warn(baseline.warnings, WarningCode::treated_in_factors,
       "placebo: with \"include_treated\", treated periods enter the placebos' factors. The test of no effect stays "
       "valid, but it can miss a large effect, and its confidence set is only approximate.");
}

Findings run_placebos(const Baseline& baseline) {
  warn_if_treated_shape_factors(baseline);
  const bool is_clustered = baseline.design.spec->cluster.has_value();
  if (baseline.design.has_one_treated() && !is_clustered)
    return run_with<analyse_placebo, present_placebo, highlight_placebo>(baseline);
  if (baseline.options<PlaceboOptions>().scheme == Scheme::reassignment) return run_reassignments(baseline);
  if (is_clustered) throw NotApplicable("the scheme independent cannot keep clusters together. Remove \"scheme\"");
  return run_independent_placebos(baseline);
}

void resolve_placebos(Options& options, const Design& design) {
  PlaceboOptions& own = *options.get<PlaceboOptions>();
  own.resolve_pools(*design.spec->method);
  own.draws = own.draws.value_or(reassigns(own, design) ? 999 : 10'000);
}

// A placebo's post-period RMSPE, as a measure of how well the method predicts. A placebo that draws on the treated unit
// would show that unit's effect, so it is fitted again without that unit.
std::optional<double> prediction_error_of(const Design& design, const PlaceboRun& run) {
  if (run.is_treated || !run.refit.estimate) return std::nullopt;
  const UnitEstimate& unit = run.fitted();
  const auto as_donor = std::ranges::find(unit.donors, design.treated.front().unit);
  const bool has_weight =
      as_donor != unit.donors.end() && unit.fit.donor_weights[static_cast<Index>(as_donor - unit.donors.begin())] != 0;
  if (!has_weight && !(unit.is_donor[design.treated.front().unit] && design.spec->method->fits_post_periods()))
    return unit.path().effects.post_rmspe;
  const Refit clean = refit(design, "", {.roles = donor_as_treated(design, run.unit, unit.treated.schedule)});
  return clean.estimate ? std::optional(clean.estimate->effects().post_rmspe) : std::nullopt;
}

// Ranks the treated unit's gap among the placebos' gaps: by size, from below and from above.
TailProbabilities tails(const PlaceboGap& treated, const std::vector<PlaceboGap>& placebos, bool standardised) {
  const auto value_of = [&](const PlaceboGap& each) {
    return standardised ? each.effects->standardise(each.gap) : each.gap;
  };
  const double own = value_of(treated);
  const double noise = standardised ? tolerance::kSameStatistic : treated.effects->noise;
  std::array<Index, 3> ranks{1, 1, 1};
  for (const PlaceboGap& placebo : placebos) {
    const double value = value_of(placebo);
    ranks[0] += at_least(std::abs(value), std::abs(own), noise) ? 1 : 0;
    ranks[1] += at_least(-value, -own, noise) ? 1 : 0;
    ranks[2] += at_least(value, own, noise) ? 1 : 0;
  }
  return {.two_sided = rank_share(ranks[0], placebos.size()),
          .lower = rank_share(ranks[1], placebos.size()),
          .upper = rank_share(ranks[2], placebos.size())};
}

}  // namespace

bool reassigns(const PlaceboOptions& options, const Design& design) {
  return options.scheme == Scheme::reassignment && (!design.has_one_treated() || design.spec->cluster);
}

void measure_prediction_error(const std::vector<PlaceboRun>& runs, const Baseline& baseline) {
  if (!baseline.run.is_compared) return;
  Vector errors;
  for (const PlaceboRun& run : runs) {
    if (const auto error = prediction_error_of(baseline.design, run)) errors.push_back(*error);
  }
  if (errors.empty()) return;
  std::ranges::sort(errors);
  baseline.highlights.measures["placebo_rmspe"] = root_mean_square(errors);
  baseline.highlights.measures["placebo_median_rmspe"] = median(errors);
}

bool passes_fit_filter(const PlaceboOptions& options, const Effects& placebo, const Effects& treated) {
  return !options.max_pre_mspe_ratio ||
         at_least(std::sqrt(*options.max_pre_mspe_ratio) * treated.pre_rmspe, placebo.pre_rmspe, placebo.noise);
}

void warn_if_few(Index counted_placebos, Index dropped, Warnings& warnings) {
  if (counted_placebos == 0) {
    warn(
        warnings, WarningCode::few_placebos, "placebo: there is no p-value, as {}",
        dropped > 0
            ? fmt::format("max_pre_mspe_ratio dropped all {}: each fits worse than that allows. Raise it or remove it.",
                          counted(dropped, "placebo"))
            : "no placebo could be fitted.");
  } else if (counted_placebos < kFewPlacebos) {
    warn(warnings, WarningCode::few_placebos, "placebo: only {} counted{}, so p cannot be below {:.3g}.",
         counted(counted_placebos, "placebo"),
         dropped > 0 ? fmt::format(" (max_pre_mspe_ratio dropped {})", dropped) : "", rank_share(1, counted_placebos));
  }
}

PeriodTest test_period(long time, const PlaceboGap& treated, const std::vector<PlaceboGap>& placebos) {
  return {.time = time, .raw = tails(treated, placebos, false), .standardised = tails(treated, placebos, true)};
}

Table period_tests_table(const std::vector<PeriodTest>& tests, const Design& design, Clock clock) {
  Table table{{clock == Clock::event ? "event_time" : "time", "p_two_sided", "p_lower", "p_upper",
               "p_two_sided_standardised", "p_lower_standardised", "p_upper_standardised"}};
  for (const auto& [time, raw, scaled] : tests) {
    table.rows.push_back({clock == Clock::event ? Cell(time) : Cell(design.time(static_cast<Index>(time))),
                          raw.two_sided, raw.lower, raw.upper, scaled.two_sided, scaled.lower, scaled.upper});
  }
  return table;
}

// As a donor, a treated unit would make its effect one of the factors, which every placebo then extrapolates.
void PlaceboOptions::resolve_pools(const MethodInfo& method) {
  treated_in_pools = treated_in_pools.value_or(!method.has_factors());
}

Keys PlaceboOptions::keys() {
  return {{{"include_treated", "Put the treated units in the placebos' pools. Default: true, but false under factor."},
           &treated_in_pools},
          {{.name = "max_pre_mspe_ratio",
            .meaning = "Drop placebos whose pre-period MSPE is over this times the treated unit's.",
            .range = kPositive,
            .shows_null = true},
           &max_pre_mspe_ratio},
          {kLevel, &level},
          {{"draws", "With several treated units or clusters, the most placebos. Default: 999.", kDraws}, &draws},
          {kSeed, &seed},
          {{"scheme", "For several treated units. independent averages separate placebos, and rejects too often."},
           Choice(scheme, {"reassignment", "independent"})},
          detail_key(detail)};
}

extern const AnalysisInfo kPlacebo{.name = "placebo",
                                   .meaning = "Treat other units in place of the treated ones.",
                                   .question = "Is the gap unusual among the placebos?",
                                   .run = run_placebos,
                                   .options = Options::of<PlaceboOptions>,
                                   .resolve = resolve_placebos,
                                   .figures = {"placebo_gaps", "placebo_ratios"}};

}  // namespace synthctl
