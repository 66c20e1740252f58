#include "fit/estimate.hpp"
#include "design/donor_rules.hpp"
#include "fit/screening.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace synthctl {
namespace {

constexpr double kInvisibleWeight = 1e-6;

Balance balance_of(const Study& study, const StudyPredictor& predictor, Values donor_weights,
                   std::optional<Index> position) {
  const Block& raw = predictor.raw;
  const auto rows = static_cast<double>(raw.treated.size());
  return {.predictor = predictor.plan->name(),
          .treated = raw.treated.mean(),
          .synthetic = times_sparse(raw.donors, donor_weights).mean(),
          .donor_mean = raw.donors.mean(),
          .scale = raw.scale() / std::sqrt(rows),
          .position = position,
          .place_in_spec = static_cast<Index>(predictor.plan->spec - study.treated.schedule->spec->predictors.data())};
}

// Warns of a donor whose outcome is so large that it shapes the fit with a weight that every table prints as 0.
void warn_of_huge_donors(const Study& study, const Path& path, Values weights, Warnings& warnings) {
  Indices huge;
  for (const Index j : nonzero_positions(weights)) {
    if (std::abs(weights[j]) > kInvisibleWeight) continue;
    const double part =
        std::abs(weights[j]) * root_mean_square({study.outcomes.front().donors.col(j).data(), study.periods()});
    if (part > 0.01 * path.effects.pre_rmspe && part > 100 * kInvisibleWeight * root_mean_square(path.actual))
      huge.push_back(study.donors[j]);
  }
  if (huge.empty()) return;
  warn(warnings, WarningCode::huge_donor,
       "The outcome of {} is so large that it shapes the synthetic control with a weight below one in a million. Check "
       "its units of measure, or exclude it.",
       listing(study.design->unit_names(huge)))
      .doubt = "a donor of absurd size shapes the fit";
}

// Adds the covariates' part back, so that paths are shown in the outcome's own terms. The actual and the synthetic path
// both get the treated unit's part, so no gap changes.
void restore_covariates(const Study& study, Index outcome, Path& path) {
  const auto restore = [&](Index period, double& actual, double& synthetic, double& donor_mean) {
    const double own = study.design->covariate_part(study.treated.unit, period, outcome);
    actual += own;
    synthetic += own;
    Vector parts;
    for (const Index donor : study.pool) parts.push_back(study.design->covariate_part(donor, period, outcome));
    std::erase_if(parts, [](double part) { return !std::isfinite(part); });
    donor_mean += mean(parts);
  };
  for (Index t = 0; t < path.gap.size(); ++t)
    restore(study.treated.schedule->periods[t], path.actual[t], path.synthetic[t], path.donor_mean[t]);
  for (PathPoint& point : path.anticipated) restore(point.period, point.actual, point.synthetic, point.donor_mean);
}

// Drops the donors that have no weight, to save memory. A fit with details or a cone keeps them all, since those refer
// to the donors by position.
UnitEstimate without_unused_donors(UnitEstimate unit) {
  if (unit.fit.details || unit.fit.cone) return unit;
  const Indices in_use = nonzero_positions(unit.fit.donor_weights);
  Indices donors;
  for (const Index j : in_use) donors.push_back(unit.donors[j]);
  unit.donors = std::move(donors);
  unit.fit.donor_weights = select(unit.fit.donor_weights, in_use);
  unit.fit.outcome_fit_pool = Indices();
  return unit;
}

Estimate estimate_jointly(const Design& design, const Workers& workers) {
  const auto studies = parallel_map(workers, "treated units", design.treated.size(),
                                    [&](Index k) { return make_study(design, design.treated[k]); });
  JointFit joint = design.spec->method->fit_jointly(studies, workers);
  Estimate result{.units = {}, .warnings = std::move(joint.warnings), .details = std::move(joint.details)};
  for (Index k = 0; k < studies.size(); ++k) result.units.push_back(describe_fit(studies[k], std::move(joint.fits[k])));
  return result;
}

// Work that is done once for each cohort of treated units with the same schedule and donors: the screen of their
// donors, and the fit itself if the method shares it.
class SharedWork {
 public:
  SharedWork(const Design& design, bool may_screen) : design_(design), may_screen_(may_screen) {
    Index cells = 0;
    for (const TreatedUnit& treated : design.treated) {
      const bool shares_screen = is_screened(treated) && cells < kMostCells;
      if ((!shares_screen && design.spec->method->sharing == Sharing::none) || find(treated) != nullptr) continue;
      Cohort& cohort = cohorts_.emplace_back(Cohort{.first = treated});
      if (shares_screen) cohort.screen.emplace(design, treated);
      if (design.spec->method->sharing == Sharing::cohort) cohort.fit = fit_study(make_study(design, treated));
      cells += design.donors.size() * treated.schedule->fit.size();
    }
  }

  [[nodiscard]] Study study_of(const TreatedUnit& treated) const {
    if (!is_screened(treated)) return make_study(design_, treated);
    const Cohort* cohort = find(treated);
    return cohort != nullptr ? cohort->screen->study_of(treated) : DonorScreen(design_, treated).study_of(treated);
  }

  [[nodiscard]] const Fit& cohort_fit(const TreatedUnit& treated) const { return find(treated)->fit; }

 private:
  struct Cohort {
    TreatedUnit first;
    std::optional<DonorScreen> screen{};
    Fit fit{};
  };
  static constexpr Index kMostCells = 20'000'000;  // further screens are not kept once the cohorts have this many cells

  [[nodiscard]] bool is_screened(const TreatedUnit& treated) const {
    return may_screen_ && DonorScreen::applies(design_, treated);
  }

  [[nodiscard]] const Cohort* find(const TreatedUnit& treated) const {
    const auto found = std::ranges::find_if(
        cohorts_, [&](const Cohort& each) { return are_one_cohort(design_, each.first, treated); });
    return found == cohorts_.end() ? nullptr : &*found;
  }

  const Design& design_;
  bool may_screen_;
  std::vector<Cohort> cohorts_;
};

Estimate estimate_separately(const Design& design, const Workers& workers) {
  const bool is_one_of_many = design.is_refit || !design.has_one_treated();
  const SharedWork shared(design, is_one_of_many);
  const auto estimate_unit = [&](Index k) {
    const TreatedUnit& treated = design.treated[k];
    try {
      const Study study = shared.study_of(treated);
      if (design.spec->method->sharing == Sharing::none) {
        UnitEstimate unit = describe_fit(study, fit_study(study));
        return is_one_of_many ? without_unused_donors(std::move(unit)) : unit;
      }
      UnitEstimate unit = describe_fit(study, shared.cohort_fit(treated));
      unit.fit.search.rmspe =
          root_mean_square(select(unit.paths[study.fitted_outcome()].gap, study.fit));  // this unit's own RMSPE
      return unit;
    } catch (const InputError& error) {
      if (design.has_one_treated()) throw;
      fail("for the treated unit {}: {}", in_quotes(design.unit_name(treated.unit)), error.what());
    }
  };
  return {.units = parallel_map(design.has_one_treated() ? Workers{} : workers, "treated units", design.treated.size(),
                                estimate_unit),
          .warnings = {}};
}

// The warnings of all fits. With several treated units, each message appears once, headed by the units that it
// concerns.
Warnings gather_warnings(const Design& design, const std::vector<UnitEstimate>& units) {
  if (units.size() == 1) return units.front().fit.warnings;
  Warnings distinct;
  for (const UnitEstimate& unit : units) merge_warnings(distinct, unit.fit.warnings);
  for (Warning& warning : distinct) {
    Indices concerned;
    for (const UnitEstimate& unit : units) {
      if (std::ranges::count(unit.fit.warnings, warning) > 0) concerned.push_back(unit.treated.unit);
    }
    warning.message = listing(design.unit_names(concerned)) + ": " + warning.message;
  }
  return distinct;
}

}  // namespace

Indices UnitEstimate::panel_order() const {
  Indices order = first_indices(donors.size());
  std::ranges::sort(order, {}, [&](Index j) { return donors[j]; });
  return order;
}

Indices UnitEstimate::pool() const {
  Indices units;
  for (Index unit = 0; unit < is_donor.size(); ++unit) {
    if (is_donor[unit]) units.push_back(unit);
  }
  return units;
}

Vector UnitEstimate::weights_for(const Study& study) const {
  return select(scatter(fit.donor_weights, donors, is_donor.size()), study.donors);
}

FitQuality UnitEstimate::quality() const {
  const Indices rows = schedule().fit_rows();
  return fit_quality(select(path().actual, rows), select(path().gap, rows));
}

Effects Estimate::effects(Index outcome) const {
  if (units.size() == 1) return units.front().paths[outcome].effects;
  Effects pooled;
  double pre_total = 0;
  double post_total = 0;
  for (const UnitEstimate& unit : units) {
    const Effects& own = unit.paths[outcome].effects;
    const double pre = unit.treated.weight * static_cast<double>(unit.schedule().pre_periods());
    const double post = unit.treated.weight * static_cast<double>(unit.schedule().periods.size()) - pre;
    pre_total += pre;
    post_total += post;
    pooled.pre_rmspe += pre * own.pre_rmspe * own.pre_rmspe;
    pooled.post_rmspe += post * own.post_rmspe * own.post_rmspe;
    pooled.average_effect += post * own.average_effect;
    pooled.noise = std::max(pooled.noise, own.noise);
  }
  return {.pre_rmspe = std::sqrt(pooled.pre_rmspe / pre_total),
          .post_rmspe = std::sqrt(pooled.post_rmspe / post_total),
          .average_effect = pooled.average_effect / post_total,
          .noise = pooled.noise};
}

SearchReport Estimate::search() const {
  SearchReport pooled = units.front().fit.search;
  if (units.size() == 1) return pooled;
  double squares = 0;
  double bound_squares = 0;
  pooled.nodes = 0;
  for (const UnitEstimate& unit : units) {
    const SearchReport& own = unit.fit.search;
    pooled.status = std::max(pooled.status, own.status);
    pooled.nodes += own.nodes;
    pooled.predictors_moved = std::max(pooled.predictors_moved, own.predictors_moved);
    squares += unit.treated.weight * own.rmspe * own.rmspe;
    bound_squares += unit.treated.weight * std::pow(own.lower_bound.value_or(0), 2);
  }
  pooled.rmspe = std::sqrt(squares);
  if (pooled.lower_bound) pooled.lower_bound = std::sqrt(bound_squares);
  return pooled;
}

bool Estimate::is_proved() const { return search().is_proved(); }

Fit fit_study(const Study& study) {
  if (study.spec().method->searches() && study.predictors.empty()) {
    fail(
        "every predictor is constant over the units, so none can tell donors apart. Choose others, or use the method "
        "outcome-only.");
  }
  return study.spec().method->fit(study);
}

Estimate alone(const UnitEstimate& unit) {
  Estimate estimate{.units = {unit}, .warnings = unit.fit.warnings};
  estimate.units.front().treated.weight = 1;
  return estimate;
}

UnitEstimate describe_fit(const Study& study, Fit fit) {
  UnitEstimate unit{
      .treated = study.treated, .donors = study.donors, .fit = std::move(fit), .paths = {}, .balance = {}};
  unit.fit.search.predictors_moved = study.predictors_moved;
  unit.is_donor.resize(study.design->panel->units.size());
  for (const Index donor : study.pool) unit.is_donor[donor] = true;
  const Vector& weights = unit.fit.donor_weights;
  for (Index k = 0; k < study.outcomes.size(); ++k) {
    unit.paths.push_back(make_path(study, k, weights, unit.fit.time_weights));
    if (!study.design->slopes.empty()) restore_covariates(study, k, unit.paths.back());
  }
  if (!std::isfinite(sum(unit.path().gap))) throw std::runtime_error("the estimate is not finite");
  std::map<const PredictorPlan*, Balance> in_spec_order;
  for (Index m = 0; m < study.predictors.size(); ++m) {
    in_spec_order.emplace(study.predictors[m].plan, balance_of(study, study.predictors[m], weights, m));
  }
  for (const StudyPredictor& constant : study.constant_predictors) {
    in_spec_order.emplace(constant.plan, balance_of(study, constant, weights, {}));
  }
  for (auto& [plan, balance] : in_spec_order) unit.balance.push_back(std::move(balance));

  Warnings& warnings = unit.fit.warnings;
  warnings.insert(warnings.begin(), study.warnings.begin(), study.warnings.end());
  warn_of_huge_donors(study, unit.path(), weights, warnings);
  if (std::ranges::any_of(unit.paths, [](const Path& path) { return path.effects.fits_perfectly(); })) {
    warn(warnings, WarningCode::perfect_fit,
         "The pre-period RMSPE is zero, so the RMSPE ratio does not exist. A perfect fit often means too few periods "
         "for so many donors.");
  }
  return unit;
}

Estimate estimate(const Design& design, const Workers& workers) {
  Estimate result =
      (design.spec->method->fit_jointly != nullptr ? estimate_jointly : estimate_separately)(design, workers);
  result.slopes = design.slopes;
  std::ranges::move(gather_warnings(design, result.units), std::back_inserter(result.warnings));
  return result;
}

}  // namespace synthctl
