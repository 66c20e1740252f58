#include "design/covariates.hpp"

#include <algorithm>
#include <utility>

#include "numerics/least_squares.hpp"
#include "numerics/regression.hpp"
#include "panel/printed_digits.hpp"

namespace synthctl {
namespace {

// One unit's rows in the regression on the covariates.
struct UnitRows {
  Indices periods;  // positions among the analysed ones
  Dense values;     // a row for each of those periods, with the outcomes and then the covariates
};

// The complete, untreated rows of each unit that enters the regression. The units are sorted by their outcomes, so that
// their names cannot change the rounding of a sum.
std::vector<UnitRows> untreated_rows(const Design& design, const Indices& periods) {
  Indices variables = design.outcomes;
  variables.insert(variables.end(), design.covariates.begin(), design.covariates.end());
  std::vector<UnitRows> units;
  const Panel& panel = *design.stages.unadjusted;
  // In a placebo, a unit that is truly treated may be a donor. Its treated rows still stay out.
  const Indices first_affected = design.stages.limits.first_affected_periods(panel.units.size());
  const auto add = [&](Index unit) {
    UnitRows own{.periods = {}, .values = Dense(periods.size(), variables.size())};
    for (Index t = 0; t < periods.size() && periods[t] < first_affected[unit]; ++t) {
      // A period that is excluded for some start may be this unit's own excluded one.
      if (first_affected[unit] != kNever &&
          std::ranges::binary_search(design.stages.limits.partly_excluded, periods[t]))
        continue;
      auto row = own.values.row(std::ssize(own.periods));
      for (Index k = 0; k < variables.size(); ++k) row[k] = panel.value(unit, periods[t], variables[k]);
      if (row.allFinite()) own.periods.push_back(t);
    }
    own.values = Dense(own.values.topRows(own.periods.size()));
    if (!own.periods.empty()) units.push_back(std::move(own));
  };
  for (const Index unit : design.donors) add(unit);
  if (design.spec->donors.not_yet_treated) {
    for (const TreatedUnit& each : design.ever_treated()) add(each.unit);
  }
  const auto outcome = [](const UnitRows& unit) { return Values(unit.values.data(), unit.periods.size()); };
  std::ranges::stable_sort(units, [&](const UnitRows& left, const UnitRows& right) {
    return std::ranges::lexicographical_compare(outcome(left), outcome(right));
  });
  return units;
}

// The residuals of every column after unit and period effects. Once each unit's mean is removed, the period effects e
// solve (diag(n_t) - sum_i 1_i 1_i' / T_i) e = s. Here period t has n_t units and the total s_t, and the 0/1 vector 1_i
// marks the T_i periods of unit i. In a balanced panel, e is just each period's mean.
Dense without_fixed_effects(std::vector<UnitRows> units, Index periods) {
  Dense effects = Dense::Zero(static_cast<Eigen::Index>(periods), units.front().values.cols());
  Index rows = 0;
  for (UnitRows& unit : units) {
    unit.values = centred(unit.values);
    for (Index i = 0; i < unit.periods.size(); ++i) effects.row(unit.periods[i]) += unit.values.row(i);
    rows += unit.periods.size();
  }
  if (rows == periods * units.size()) {
    effects /= static_cast<double>(units.size());
  } else {
    Dense system = Dense::Zero(effects.rows(), effects.rows());
    for (const UnitRows& unit : units) {
      for (const Index s : unit.periods) {
        system(s, s) += 1;
        for (const Index t : unit.periods) system(s, t) -= 1 / static_cast<double>(unit.periods.size());
      }
    }
    effects = shortest_least_squares(system, effects);
  }
  Dense residuals(rows, effects.cols());
  Column sizes = Column::Zero(effects.cols());
  for (const UnitRows& unit : units) {
    rows -= unit.periods.size();
    residuals.middleRows(rows, unit.values.rows()) = unit.values - centred(rows_at(effects, unit.periods));
    for (Index k = 0; k < columns_of(effects); ++k) sizes[k] += unit.values.col(k).squaredNorm();
  }
  for (Index k = 0; k < columns_of(effects); ++k) {
    if (residuals.col(k).norm() <= tolerance::kCollinearRegressors * std::sqrt(sizes[k])) residuals.col(k).setZero();
  }
  return residuals;
}

// Whether a covariate's residual after the fixed effects is no larger than its rounding. That is so for an age in years
// with two decimals, whose slope is then noise. A count that seldom leaves its trend looks the same, so this leads to a
// warning and not to an error.
bool may_be_only_rounding(const std::vector<UnitRows>& units, Index variable, const Column& residual) {
  Vector cells;
  double squares = 0;
  for (const UnitRows& unit : units) {
    std::ranges::copy(to_vector(unit.values.col(variable)), std::back_inserter(cells));
    squares += centred(unit.values.col(variable)).squaredNorm();
  }
  if (residual.norm() > tolerance::kRoundedCovariate * std::sqrt(squares)) return false;
  const auto is_single = [](double cell) { return std::abs(cell) < 1e30 && static_cast<float>(cell) == cell; };
  const double last_bit = std::ranges::all_of(cells, is_single) ? std::numeric_limits<float>::epsilon() : 0;
  return root_mean_square(values_of(residual)) <=
         std::max(last_bit * root_mean_square(cells), kNoisePerStep * root_mean_square(rounding_steps(cells)));
}

// The covariates' slopes for each outcome. The covariates enter the regression in an order that their values decide, so
// that their order in the spec changes no digit.
std::vector<Vector> estimate_slopes(const Design& design, const Dense& residuals) {
  const Index first = design.outcomes.size();
  const auto name = [&](Index k) { return in_quotes(design.panel->variables[design.covariates[k]]); };
  Vector shapes;
  for (Index k = 0; k < design.covariates.size(); ++k) {
    const Column own = residuals.col(first + k);
    if (own.norm() == 0) {
      fail(
          "\"covariates\": among the untreated units, {} varies only by unit or by period, so it has no slope. Remove "
          "it, or make it a predictor.",
          name(k));
    }
    shapes.push_back(own.cwiseAbs().sum() / own.norm());
  }
  const Indices order = ascending_order(shapes);
  if (rows_of(residuals) < order.size() + 2)
    fail("\"covariates\": there are too few untreated rows. Remove some covariates.");
  Dense regressors(residuals.rows(), order.size());
  for (Index k = 0; k < order.size(); ++k) regressors.col(k) = residuals.col(first + order[k]);
  std::vector<Vector> slopes;
  for (Index outcome = 0; outcome < first; ++outcome) {
    const Regression regression = regress(regressors, residuals.col(outcome), Column::Ones(residuals.rows()));
    Names collinear;
    for (const Index k : regression.collinear) collinear.push_back(name(order[k]));
    if (!collinear.empty())
      fail("\"covariates\": {} are collinear, given unit and period effects. Remove one of them.", listing(collinear));
    Vector& own = slopes.emplace_back(order.size());
    for (Index k = 0; k < order.size(); ++k) own[order[k]] = regression.coefficients[k + 1].estimate;
  }
  return slopes;
}

}  // namespace

void project_out_covariates(Design& design, Warnings& warnings) {
  if (design.covariates.empty()) return;
  std::set<Index> analysed;
  for (const Schedule* schedule : design.schedules())
    analysed.insert(schedule->periods.begin(), schedule->periods.end());
  const auto units = untreated_rows(design, {analysed.begin(), analysed.end()});
  if (units.size() < 2) fail("\"covariates\" need at least two untreated units for their slopes.");
  const Dense residuals = without_fixed_effects(units, analysed.size());
  design.slopes = estimate_slopes(design, residuals);
  for (Index k = 0; k < design.covariates.size() && !design.is_refit; ++k) {
    const Index variable = design.outcomes.size() + k;
    if (!may_be_only_rounding(units, variable, residuals.col(variable))) continue;
    warn(warnings, WarningCode::covariate_rounding,
         "Beyond unit and period effects, the covariate {} varies only in its last digit. If that is rounding, as in "
         "an age, its slope is noise: remove it.",
         in_quotes(design.panel->variables[design.covariates[k]]))
        .doubt = "a covariate's slope may rest on its rounding";
  }
  const auto adjusted = std::make_shared<Panel>(*design.stages.unadjusted);
  for (Index k = 0; k < design.outcomes.size(); ++k) {
    for (Index unit = 0; unit < adjusted->units.size(); ++unit) {
      for (Index t = 0; t < adjusted->axis.size(); ++t)
        adjusted->cell(unit, t, design.outcomes[k]) -= design.covariate_part(unit, t, k);
    }
  }
  design.panel = adjusted;
}

}  // namespace synthctl
