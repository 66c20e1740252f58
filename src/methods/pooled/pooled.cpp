// The method pooled (Ben-Michael, Feller and Rothstein 2022). It trades off the fit of each treated unit against the
// fit of their mean. The weights minimise nu pool / pool0 + (1 - nu) sep / sep0, where pool is the mean's squared
// misfit, sep is the units' mean squared misfit, and pool0 and sep0 are their values in separate fits.
#include <algorithm>

#include "methods/outcome_only.hpp"
#include "methods/pooled/joint_problem.hpp"
#include "methods/searched_fit.hpp"
#include "report/estimate/presentation.hpp"

namespace synthctl {
namespace {

// The frontier is computed at nu = 0, 0.1, ..., 1.
constexpr Index kFrontierSteps = 10;

struct PooledOptions {
  std::optional<double> nu;

  Keys keys() {
    return {{{.name = "nu",
              .meaning = "pooled: from 0, separate fits, to 1, a fit of their mean. Default: by the separate fits.",
              .range = kShare,
              .shows_null = true},
             &nu}};
  }
};

// The two measures of fit at the chosen nu, and along the frontier of all nu.
struct Pooling : MethodDetails {
  struct Point {
    double nu;
    double pooled_rmspe;
    double separate_rmspe;
  };
  Point chosen{};
  std::vector<Point> frontier;  ///< empty in a refit

  [[nodiscard]] Table frontier_table() const {
    Table table{.columns = {"nu", "pooled_rmspe", "separate_rmspe"}};
    for (const Point& point : frontier) table.rows.push_back({point.nu, point.pooled_rmspe, point.separate_rmspe});
    return table;
  }

  void add_fields(Json& object, const Design& /*design*/, const UnitEstimate& /*unit*/) const override {
    Json json =
        record({{"nu", chosen.nu}, {"pooled_rmspe", chosen.pooled_rmspe}, {"separate_rmspe", chosen.separate_rmspe}});
    if (!frontier.empty()) append(json, "frontier", to_records(frontier_table()));
    append(object, "pooled", std::move(json));
  }

  void present(Presentation& out) const override {
    out.table("pooled_frontier", frontier_table());
    const Effects effects = out.estimate.effects();
    const auto text = [&](double value) { return rounded_text(effects.shown(value)); };
    Section section{.title = "Pooling"};
    section.say(
        fmt::format("At nu = {}, the RMSPE of the treated units' mean is {}, and that of single units {}. Separate "
                    "fits give {} and {}.",
                    rounded_text(chosen.nu), text(chosen.pooled_rmspe), text(chosen.separate_rmspe),
                    text(frontier.front().pooled_rmspe), text(frontier.front().separate_rmspe)));
    out.add(Topic::estimate, std::move(section));
    LineChart chart{.text = {.title = "",
                             .x_label = "Pooling nu, from separate fits (0) to a fit of their mean (1)",
                             .y_label = "RMSPE of " + outcome_phrase(out.spec()) + " over the fit period"},
                    .x_axis = value_axis(Vector{0, 1}),
                    .zero_line = true,
                    .events = {{.x = chosen.nu, .label = fmt::format("Chosen ({})", rounded_text(chosen.nu, 2))}}};
    Points separate;
    Points pooled;
    for (const Point& point : frontier) {
      separate.push_back({point.nu, effects.shown(point.separate_rmspe)});
      pooled.push_back({point.nu, effects.shown(point.pooled_rmspe)});
    }
    chart.add(separate, {.colour = colour::kBlue, .width = 1.8, .dashes = "7 4"}, "Single treated units");
    chart.add(pooled, kActualStroke, "Their mean");
    out.figure("frontier", "What a better fit of the treated units' mean costs in the fit of each of them.", chart);
  }

  bool hold_tuning(Spec& spec) const override {
    spec.own<PooledOptions>().nu = chosen.nu;
    return true;
  }
};

// Sorts the treated units by their schedules and outcomes. Sums over the units then run in an order that does not
// depend on the units' names, and so round the same way.
Indices order_by_value(const std::vector<Study>& studies) {
  Indices order = first_indices(studies.size());
  std::ranges::stable_sort(order, {}, [&](Index k) {
    return std::pair(studies[k].treated.schedule->key(),
                     to_vector(studies[k].outcomes[studies[k].fitted_outcome()].treated));
  });
  return order;
}

// Builds the problem with the units in the given order, and with their fit periods aligned by event time.
JointProblem joint_problem(const std::vector<Study>& studies, const Indices& order) {
  std::map<long, Index> rows;
  for (const Study& study : studies) {
    for (const Index period : study.treated.schedule->fit) rows[study.treated.schedule->event_time(period)] = 0;
  }
  Index count = 0;
  for (auto& row : rows) row.second = count++;
  std::vector<PooledUnit> units;
  for (const Index k : order) {
    const Study& study = studies[k];
    units.push_back(
        {.hull = HullProjection(study.outcome_differences(study.fit)), .rows = {}, .share = study.treated.weight});
    for (const Index period : study.treated.schedule->fit)
      units.back().rows.push_back(rows[study.treated.schedule->event_time(period)]);
  }
  return {std::move(units), count};
}

Fit fit_from_hull(const Study& study, const HullProjection& hull) {
  const SimplexFit best = hull.least_norm_weights();
  Fit fit = fixed_fit(study, best.weights, study.spec().demean ? equal_time_weights(study) : Vector{});
  warn_if_tied(best.unique, fit.warnings);
  return fit;
}

JointFit fit_pooled(const std::vector<Study>& studies, const Workers& workers) {
  const Indices order = order_by_value(studies);
  JointProblem problem = joint_problem(studies, order);
  const auto count = static_cast<double>(studies.size());
  const double pooled_alone = problem.mean().squaredNorm();
  const double separate_alone = problem.separate_loss();
  double mean_length = 0;
  double noise = 0;
  for (const PooledUnit& unit : problem.units()) {
    mean_length += unit.hull.nearest().norm() / count;
    noise += unit.share * tolerance::kNoLoss * times_sparse(unit.hull.points().cwiseAbs(), unit.hull.weights()).norm();
  }
  const bool is_perfect = std::sqrt(pooled_alone) <= noise;
  // Dividing the method's loss by (1 - nu) / (N sep0) gives the form that JointProblem minimises, with this penalty.
  const auto penalty_at = [&](double nu) {
    if (is_perfect || studies.size() == 1) return 0.0;
    return nu / (1 - nu) * count * separate_alone / pooled_alone;
  };
  const auto solve_at = [&](double nu) {
    problem.solve(penalty_at(nu));
    return Pooling::Point{.nu = nu,
                          .pooled_rmspe = root_mean_square(values_of(problem.mean())),
                          .separate_rmspe = std::sqrt(problem.separate_loss())};
  };

  const auto details = std::make_shared<Pooling>();
  // The default nu is |m| / mean |r_i| in the separate fits, and at most 1.
  double default_nu = is_perfect ? 0 : std::sqrt(pooled_alone) / mean_length;
  // If only one unit has a misfit, the ratio is 1 in theory, and rounding must not leave it just below.
  if (default_nu >= 1 - tolerance::kSameChoice) default_nu = 1;
  details->chosen = solve_at(studies.front().spec().own<PooledOptions>().nu.value_or(default_nu));
  const double penalty = penalty_at(details->chosen.nu);
  JointFit result{.fits = std::vector<Fit>(studies.size()), .details = details};
  const bool is_optimal = penalty == 0 || problem.is_optimal(penalty);
  parallel_for(workers, "treated units", studies.size(), [&](Index k) {
    Fit& fit = result.fits[order[k]];
    fit =
        penalty == 0 ? fit_outcome_only(studies[order[k]]) : fit_from_hull(studies[order[k]], problem.units()[k].hull);
    if (is_optimal) return;
    fit.search.status = SearchStatus::heuristic;
    warn_of_failed_check(fit.warnings);
  });
  if (studies.front().design->is_refit) return result;
  details->frontier = parallel_map({.threads = 1, .progress = workers.progress}, "frontier", kFrontierSteps + 1,
                                   [&](Index step) { return solve_at(static_cast<double>(step) / kFrontierSteps); });
  const auto next = std::ranges::lower_bound(details->frontier, details->chosen.nu, {}, &Pooling::Point::nu);
  if (next->nu != details->chosen.nu) details->frontier.insert(next, details->chosen);
  return result;
}

}  // namespace

extern const MethodInfo kPooled{.name = "pooled",
                                .title = "Partially pooled synthetic control",
                                .fit = fit_outcome_only,
                                .fit_jointly = fit_pooled,
                                .features = {SpecFeature::demean},
                                .options = Options::of<PooledOptions>,
                                .figures = {"frontier"}};

}  // namespace synthctl
