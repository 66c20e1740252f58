// The prediction intervals of Cattaneo, Feng and Titiunik (2021). They add a simulated bound on the error of the
// weights to a bound on each period's own noise. docs/inference.md lists the steps.
#include <algorithm>
#include <cmath>

#include "analyses/refit.hpp"
#include "analyses/refit_display.hpp"
#include "base/random.hpp"
#include "numerics/ball_program.hpp"
#include "numerics/least_squares.hpp"
#include "numerics/regression.hpp"

namespace synthctl {
namespace {

// These five constants are those of the authors' package scpi.
constexpr double kWeightInUse = 1e-6;
constexpr double kLargestThreshold = 0.2;
constexpr double kSmallestThreshold = 0.001;
constexpr Index kSparePeriods = 10;  // a model of the gaps needs more periods than this beyond its coefficients
constexpr double kNormalIqr = 1.34;
// A predicted spread below this share of the residuals' own has collapsed.
constexpr double kCollapsed = 0.1;
constexpr Index kDrawsPerTask = 50;

struct PredictionOptions {
  double level = 0.9;
  bool cointegrated = false;
  Index draws = 2000;
  Index seed = 1;

  Keys keys() {
    return {
        {{"level", "Of the intervals.", kProbability}, &level},
        {{"cointegrated", "Model the gaps on the donors' first differences, as their outcomes trend."}, &cointegrated},
        {{"draws", "Of the simulation for the error of the weights.", {.least = 20, .most = limits::kDraws}}, &draws},
        {kSeed, &seed}};
  }
};

struct Prediction {
  double level;
  // Bounds on the untreated outcome minus the synthetic one in each post-period. The last entry is for their mean.
  std::vector<Interval> errors;

  // The intervals of the effect in each post-period, which is the gap less the error.
  [[nodiscard]] std::vector<Interval> effects(const UnitEstimate& unit) const {
    std::vector<Interval> intervals;
    for (const double gap : Values(unit.path().gap).subspan(unit.schedule().pre_periods())) {
      const Interval& error = errors[intervals.size()];
      intervals.push_back({.lower = gap - error.upper, .upper = gap - error.lower});
    }
    return intervals;
  }
  [[nodiscard]] Interval average_effect(const UnitEstimate& unit) const {
    const double effect = unit.path().effects.average_effect;
    return {.lower = effect - errors.back().upper, .upper = effect - errors.back().lower};
  }
};

// The donors whose weight is too large to be a noisy zero. The threshold is sigma max(s) / min(s)^2 sqrt(a ln J ln T /
// T), where sigma and s are the standard deviations of the gaps and of each donor, and a of the J donors are in use.
Indices active_donors(const Dense& donors, const Column& gaps, Values weights, double in_use) {
  const auto periods = static_cast<double>(donors.rows());
  const Column spreads = centred(donors).colwise().norm().transpose() / std::sqrt(periods - 1);
  const double sigma = centred(gaps).norm() / std::sqrt(periods);
  const double rate =
      std::sqrt(in_use * portable::log(static_cast<double>(donors.cols())) * portable::log(periods) / periods);
  double threshold = sigma * spreads.maxCoeff() / (spreads.minCoeff() * spreads.minCoeff()) * rate;
  if (!(threshold >= kSmallestThreshold && threshold <= kLargestThreshold)) threshold = kLargestThreshold;
  Indices active = first_indices(weights.size());
  std::erase_if(active, [&](Index j) { return weights[j] <= threshold; });
  if (active.empty()) active = {static_cast<Index>(std::ranges::max_element(weights) - weights.begin())};
  return active;
}

// The regressors of the model of the gaps, in every analysed period: a constant, and the active donors' outcomes or
// their first differences. With too few `rows`, only the constant stays. The columns are standardised over `rows`,
// which changes no prediction.
Dense gap_regressors(const Dense& donors, const Indices& active, const Indices& rows, bool differenced) {
  Dense regressors = Dense::Ones(donors.rows(), 1 + std::ssize(active));
  if (rows.size() <= kSparePeriods + columns_of(regressors)) return regressors.leftCols(1);
  for (Index k = 0; k < active.size(); ++k) {
    Column values = donors.col(active[k]);
    for (Index t = rows_of(donors); differenced && t-- > 1;) values[t] -= values[t - 1];
    const Vector fitted = select(values_of(values), rows);
    const double spread = std::sqrt(sample_variance(fitted));
    regressors.col(k + 1) = (values.array() - mean(fitted)) * (spread > 0 ? 1 / spread : 0);
  }
  return regressors;
}

// For each row p of `costs`, the quantiles over the draws of the least and the greatest p'd with |Zd - u| <= |u|. The
// change d sums to 0 and may take the active donors' weights away, so d + those weights lies on a simplex.
//
// Only the draws in the tails decide the quantiles. So the draws come in rounds that double their number, and a program
// stops once it is sure to end behind enough draws of the earlier rounds.
std::vector<Interval> weight_errors(const Baseline& baseline, const Dense& z, const Dense& costs, const Column& held,
                                    const Column& residuals) {
  const auto& options = baseline.options<PredictionOptions>();
  const double total = held.sum();
  const Matrix rows = to_matrix(z * total);
  const Matrix directions = to_matrix(stacked(costs, -costs));
  const Column offset = z * held;
  const Column base = costs * held;
  const double tail = (1 - options.level) / 4;
  const Index in_tail = static_cast<Index>(tail * static_cast<double>(options.draws)) + 3;
  Dense minima(options.draws, directions.rows());
  Vector enough(directions.rows(), kInfinity);
  const auto run_task = [&](Index task) {
    BallProgram program(rows);
    for (Index draw = task * kDrawsPerTask; draw < std::min(options.draws, (task + 1) * kDrawsPerTask); ++draw) {
      Random random(options.seed, draw);
      Column noise = residuals;
      for (double& value : noise) value *= random.normal();
      program.set_ball(values_of(noise + offset), noise.norm());
      for (Index k = 0; k < directions.rows(); ++k) minima(draw, k) = program.least(directions.row(k), enough[k]);
    }
  };
  const Index tasks = (options.draws + kDrawsPerTask - 1) / kDrawsPerTask;
  for (Index done = 0; done < tasks;) {
    for (Index k = 0; k < enough.size() && done > 0; ++k) {
      Vector earlier = to_vector(minima.col(k).head(done * kDrawsPerTask));
      std::ranges::nth_element(earlier, earlier.begin() + static_cast<std::ptrdiff_t>(in_tail - 1));
      enough[k] = earlier[in_tail - 1];
    }
    const Index count = std::min(tasks - done, done > 0 ? done : 2 * in_tail / kDrawsPerTask + 1);
    Workers workers = baseline.workers;
    if (workers.progress)
      workers.progress = [&](std::string_view stage, Index own, Index) {
        baseline.workers.progress(stage, done + own, tasks);
      };
    parallel_for(workers, "prediction intervals", count, [&](Index k) { run_task(done + k); });
    done += count;
  }
  std::vector<Interval> errors;
  for (Index t = 0; t < rows_of(costs); ++t) {
    const Column least = (total * minima.col(t)).array() - base[t];
    const Column greatest = (-total * minima.col(rows_of(costs) + t)).array() - base[t];
    errors.push_back({.lower = quantile(to_vector(least), tail), .upper = quantile(to_vector(greatest), 1 - tail)});
  }
  return errors;
}

// The spread of each post-period's own noise. It is the lesser of two predictions from the regressors: one from a
// regression of ln(residual^2), and the distance between two quartile regressions divided by 1.34.
Column noise_spreads(const Baseline& baseline, const Dense& before, const Dense& after, const Column& residuals,
                     double rounding) {
  Column logs = residuals;
  for (double& value : logs) value = 2 * portable::log(std::max(std::abs(value), rounding));
  Column spreads = after * Column(shortest_least_squares(before, logs));
  const Column ranges = after * (regress_quantile(before, residuals, 0.75) - regress_quantile(before, residuals, 0.25));
  const double usual = quantile(to_vector(residuals), 0.75) - quantile(to_vector(residuals), 0.25);
  const Schedule& schedule = baseline.design.schedule();
  Indices collapsed;
  for (Index t = 0; t < rows_of(after); ++t) {
    spreads[t] = std::min(portable::exp(spreads[t] / 2), std::abs(ranges[t]) / kNormalIqr);
    if (ranges[t] < kCollapsed * usual) collapsed.push_back(schedule.periods[schedule.pre_periods() + t]);
  }
  if (!collapsed.empty()) {
    warn(baseline.warnings, WarningCode::quartiles_cross,
         "prediction_intervals: in {}, the fitted quartiles of the gap cross or nearly do. Where they meet, the "
         "allowance for a period's own noise collapses, and its interval is too narrow.{}",
         baseline.design.panel->axis.describe(collapsed),
         baseline.options<PredictionOptions>().cointegrated ? "" : " If the outcomes trend, set \"cointegrated\".");
  }
  return spreads;
}

Prediction analyse_prediction(const Baseline& baseline) {
  const auto& options = baseline.options<PredictionOptions>();
  const UnitEstimate& unit = baseline.only_unit();
  const Spec& spec = *baseline.design.spec;
  if (spec.method->criterion != Criterion::outcome_fit || spec.demean || spec.outcome.size() > 1) {
    throw NotApplicable(
        "they are for the method outcome-only, on one outcome and without demean. Use conformal or t_test");
  }
  const Study study = make_study(baseline.design, unit.treated);
  const Effects& effects = unit.path().effects;
  if (study.fit.size() < 3 || study.fit.back() >= study.pre_periods)
    throw NotApplicable("they need a fit on three or more periods, all before the treatment");
  if (unit.fit.search.rmspe <= effects.noise)
    throw NotApplicable("the fit is perfect, which leaves no gaps to tell its noise by");

  const Block& outcome = study.outcomes.front();
  const Vector& weights = unit.fit.donor_weights;
  const auto in_use =
      static_cast<double>(std::ranges::count_if(weights, [](double weight) { return weight >= kWeightInUse; }));
  const Indices active =
      active_donors(rows_at(outcome.donors, study.fit), column(select(unit.path().gap, study.fit)), weights, in_use);
  const Indices rows(study.fit.begin() + (options.cointegrated ? 1 : 0), study.fit.end());
  const Dense regressors = gap_regressors(outcome.donors, active, rows, options.cointegrated);
  const Dense before = rows_at(regressors, rows);
  const Dense after = rows_at(regressors, study.post_rows());
  const Column gaps = column(select(unit.path().gap, rows));
  const Column slopes = shortest_least_squares(before, gaps);
  const Column residuals = gaps - before * slopes;
  if (root_mean_square(values_of(residuals)) <= effects.noise) throw NotApplicable("the gaps have no noise");

  const auto periods = static_cast<double>(rows.size());
  const double inflation = std::sqrt(periods / (periods - std::min(in_use - 1, periods - 1)));
  const Dense differences = outcome.differences();
  const Dense costs = rows_at(differences, study.post_rows());
  const Column held = column(scatter(select(weights, active), active, weights.size()));
  Prediction result{.level = options.level,
                    .errors = weight_errors(baseline, rows_at(differences, rows),
                                            stacked(costs, costs.colwise().mean()), held, inflation * residuals)};

  const Column centres = after * slopes;
  // A sub-Gaussian tail bound: the noise is within sqrt(2 ln(2 / alpha)) spreads, where alpha = (1 - level) / 2.
  const Column margins = std::sqrt(2 * portable::log(4 / (1 - options.level))) *
                         noise_spreads(baseline, before, after, residuals, effects.noise);
  for (Index t = 0; t < result.errors.size(); ++t) {
    const bool is_mean = t == rows_of(after);
    const double centre = is_mean ? centres.mean() : centres[t];
    const double margin = is_mean ? margins.mean() : margins[t];
    result.errors[t] = {centre - result.errors[t].upper - margin, centre - result.errors[t].lower + margin};
  }
  if (result.errors.back().excludes_zero()) {
    warn(baseline.warnings, WarningCode::interval_misses_estimate,
         "prediction_intervals: the interval of the average effect, {}, does not hold the estimate {}, as the model of "
         "the gaps extrapolates far beyond the fit period. {}",
         range_text(result.average_effect(unit)), rounded_text(effects.average_effect),
         options.cointegrated ? "Use the analysis interval."
                              : "If the outcomes trend, set \"cointegrated\": true, or use the analysis interval.");
  }
  return result;
}

void present_prediction(const Prediction& prediction, Presentation& out) {
  const Path& path = out.unit().path();
  const Schedule& schedule = out.unit().schedule();
  Table table{{"time", "effect", "lower", "upper", "synthetic_lower", "synthetic_upper"}};
  const std::vector<Interval> gaps = prediction.effects(out.unit());
  for (Index k = 0; k < gaps.size(); ++k) {
    const Index row = schedule.pre_periods() + k;
    const auto [lower, upper] = prediction.errors[k];
    table.rows.push_back({out.design.time(schedule.periods[row]), path.gap[row], gaps[k].lower, gaps[k].upper,
                          path.synthetic[row] + lower, path.synthetic[row] + upper});
  }
  const Interval average = prediction.average_effect(out.unit());
  const std::string level = level_text(prediction.level);
  Json json = record({{"level", prediction.level}});
  append(json, "average_effect", to_json(average));
  append(json, "periods", out.table("prediction_intervals", std::move(table)));
  out.field("prediction_intervals", std::move(json));
  const auto clear = std::ranges::count_if(gaps, &Interval::excludes_zero);
  const std::string sentence = fmt::format(
      "If the gaps behave as they did before the start, the {} prediction interval of the average effect is {}; those "
      "of single periods exclude zero in {} of {}.",
      level, range_text(average), clear, gaps.size());
  Section section{"Prediction intervals"};
  section.say(fmt::format(
      "The {} intervals for each period's effect allow for the error of the weights and for that period's own noise:",
      level));
  section.show(intervals_display(out, gaps, "prediction_intervals.csv"));
  section.say(sentence);
  out.add(Topic::inference, std::move(section));
  Answer answer = judge_interval(fmt::format("{} prediction interval {}", level, range_text(average)), average,
                                 prediction.level, path.effects, "the prediction interval");
  if (prediction.errors.back().excludes_zero()) {
    answer = {.result = answer.result + ", which misses the estimate", .verdict = Verdict::cannot_tell};
  } else {
    out.opening.offer_interval(
        fmt::format("if the gaps behave as before, the {} prediction interval is {}", level, range_text(average)));
  }
  out.answer(std::move(answer));
}

void highlight_prediction(const Prediction& prediction, const Baseline& baseline) {
  const std::string level = level_text(prediction.level);
  baseline.add_interval("prediction", level + " prediction interval, if gaps are stable",
                        prediction.average_effect(baseline.only_unit()));
  baseline.highlights.annotations.gap_ranges.push_back(
      {.gaps = prediction.effects(baseline.only_unit()),
       .label = level + " prediction intervals",
       .caption = "Each prediction interval holds for its own period."});
}

}  // namespace

extern const AnalysisInfo kPredictionIntervals{
    .name = "prediction_intervals",
    .meaning = "Intervals for each period's untreated outcome and effect.",
    .question = "Is it beyond the error of prediction?",
    .run = run_with<analyse_prediction, present_prediction, highlight_prediction>,
    .options = Options::of<PredictionOptions>};

}  // namespace synthctl
