#include <algorithm>
#include <bit>
#include <cmath>

#include "base/random.hpp"
#include "numerics/algebra.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

const Simulated kPanel(2, 14, 16);

Output run_method(const Simulated& panel, const std::string& method, const Names& more = {}) {
  Names overrides = method_overrides().at(method);
  overrides.insert(overrides.end(), more.begin(), more.end());
  return run_on(panel.csv(), kWithPredictors, overrides);
}

// For each donor, in the panel's order.
Vector weights_of(const Output& weights) {
  Vector values;
  for (Index i = 1; i < kPanel.units.size(); ++i) values.push_back(weights.at(kPanel.units[i]));
  return values;
}

// Donor minus treated, over the years before 2012.
Matrix differences(const std::string& variable) {
  Matrix result(12, 13);
  for (Index cell = 0; cell < 156; ++cell) {
    result(cell % 12, cell / 12) =
        kPanel.variables.at(variable)(1 + cell / 12, cell % 12) - kPanel.variables.at(variable)(0, cell % 12);
  }
  return result;
}

Matrix scaled_predictors() {
  Matrix result;
  for (const char* variable : {"y", "a", "b", "c"}) {
    Vector means = differences(variable).transposed_times(Vector(12, 1.0 / 12));
    means.push_back(0);
    const double deviation = std::sqrt(sample_variance(means));
    means.pop_back();
    for (double& value : means) value /= deviation;
    result.append_row(means);
  }
  return result;
}

// On the simplex, the gradient is least, and equal, on the columns in use.
void expect_optimal(Values gradient, Values weights, double tolerance) {
  EXPECT_NEAR(sum(weights), 1, 1e-12);
  EXPECT_GE(std::ranges::min(weights), 0);
  EXPECT_NEAR(dot(gradient, weights), std::ranges::min(gradient), tolerance);
}

TEST(Methods, OrderNamesAndUnitsOfMeasureChangeNoEstimate) {
  Random random(1);
  for (const auto& entry : method_overrides()) {
    const std::string& method = entry.first;
    SCOPED_TRACE(method);
    const Output first = run_method(kPanel, method);
    Simulated renamed = kPanel;
    std::reverse(renamed.units.begin() + 1, renamed.units.end());
    const Output second = run_method(renamed, method, {R"(predictors.0="c")", R"(predictors.3="y")"});
    Vector reversed = weights_of(second["donor_weights"]);
    std::ranges::reverse(reversed);
    EXPECT_EQ(weights_of(first["donor_weights"]), reversed);
    EXPECT_EQ(first["predictor_weights"], second["predictor_weights"]);
    EXPECT_EQ(first["path"], second["path"]);

    for (const double scale : {1e-6, 1e6}) {
      Simulated rescaled = kPanel;
      for (auto& [name, values] : rescaled.variables) {
        values = values.scaled(name == "y" ? scale : std::pow(10.0, 12 * random.uniform() - 6));
      }
      expect_same_estimate(first, run_method(rescaled, method), 1e-6, scale);
    }
  }
}

TEST(Methods, TheReportedPredictorWeightsReproduceTheDonorWeights) {
  for (Index seed = 0; seed < 8; ++seed) {
    for (const char* method : {"standard", "adh-cv", "unique-cv", "series", "outcomes"}) {
      const Simulated panel(seed, 10, 16);
      const Output first = run_method(panel, method);
      const Output second = run_method(panel, method, {"predictor_weights=" + first["predictor_weights"].dump()});
      for (const auto& [unit, weight] : first["donor_weights"].items()) {
        EXPECT_NEAR(weight, second["donor_weights"][unit], 1e-6) << method << seed;
      }
    }
  }
}

TEST(Methods, TwinDonorsShareEquallyWithAWarning) {
  for (const char* method : {"standard", "unique-cv", "outcome-only", "penalized", "matching", "decoupled"}) {
    const Output alone = run_method(kPanel, method, {"neighbours=1"});
    const Vector weights = weights_of(alone["donor_weights"]);
    const Index heaviest = 1 + ascending_order(weights).back();
    Simulated panel = kPanel;
    panel.units.emplace_back("twin");
    for (auto& [name, values] : panel.variables) values.append_row(kPanel.variables.at(name).row(heaviest));
    const Output result = run_method(panel, method, {"neighbours=1"});
    EXPECT_GT(result["donor_weights"]["twin"], 0) << method;
    EXPECT_NEAR(result["donor_weights"]["twin"], result["donor_weights"][panel.units[heaviest]], 1e-9) << method;
    EXPECT_NE(warning(result, "weights_not_unique"), "") << method;
  }
}

TEST(Methods, AllRunWithOneDonorAndRecoverAnExactCopy) {
  Simulated panel = kPanel;
  for (auto& variable : panel.variables) {
    for (Index t = 0; t < 16; ++t) variable.second(0, t) = variable.second(1, t) + (t >= 12 ? 5 : 0);
  }
  for (const auto& entry : method_overrides()) {
    EXPECT_NEAR(run_method(kPanel, entry.first, {R"(donors=["u1"])", "neighbours=1"})["donor_weights"]["u1"], 1, 1e-12)
        << entry.first;
    if (entry.first == "sdid" || entry.first == "did" || entry.first == "factor") continue;
    const Output result = run_method(panel, entry.first, {"neighbours=1"});
    EXPECT_NEAR(result["average_effect"], 5, 1e-8) << entry.first;
    EXPECT_TRUE(result["rmspe_ratio"].is_null()) << entry.first;
    EXPECT_NE(warning(result, "perfect_fit"), "");
  }
}

TEST(Methods, ATinyFloorOnCountDataNeverEndsARun) {
  for (Index seed = 0; seed < 25; ++seed) {
    Simulated panel(seed, 7, 16);
    for (auto& variable : panel.variables) {
      for (Index i = 0; i < 7; ++i) {
        for (double& value : variable.second.row(i)) value = std::max(0.0, std::round(value - 30));
      }
    }
    const Output result =
        run_method(panel, "adh-cv", {"weight_floor=1e-8", R"(analyses={"placebo": {}, "ambiguity": {"samples": 2}})"});
    EXPECT_EQ(result["placebo"]["placebos"], 6) << warning(result, "refit_failed");
  }
}

TEST(Penalized, MeetsItsOptimalityConditions) {
  const Matrix x = scaled_predictors();
  for (const double lambda : {1e-6, 1e-3, 0.1, 1.0, 100.0}) {
    const Vector weights =
        weights_of(run_method(kPanel, "penalized", {"lambda=" + exact_text(lambda)})["donor_weights"]);
    Vector gradient = x.transposed_times(x.times(weights));
    for (Index j = 0; j < 13; ++j) gradient[j] = 2 * gradient[j] + lambda * dot(x.column(j), x.column(j));
    expect_optimal(gradient, weights, 1e-7 * lambda);
  }
}

TEST(Penalized, ChoosesLambdaAsAStudyThatEndsEarlierWould) {
  const Output chosen = run_method(kPanel, "penalized")["penalized"];
  const Output trial = record_of(chosen["lambda_trials"], "chosen", true);
  const Output earlier =
      run_method(kPanel, "penalized", {"lambda=" + chosen["lambda"].dump(), "treatment_start=2009", "period.to=2011"});
  EXPECT_NEAR(std::pow(earlier["post_rmspe"].get<double>(), 2), trial["error"], 1e-10);
  EXPECT_LE(trial["error"].get<double>() * (1 - 1e-8), std::ranges::min(column_of(chosen["lambda_trials"], "error")));
}

TEST(Matching, AveragesTheNearestDonors) {
  const Indices nearest = ascending_order(scaled_predictors().column_norms());
  expect_weights(run_method(kPanel, "matching", {"neighbours=2"})["donor_weights"],
                 {{kPanel.units[1 + nearest[0]], 0.5}, {kPanel.units[1 + nearest[1]], 0.5}}, 0);
}

TEST(Sdid, MeetsItsOptimalityConditions) {
  const Output result = run_method(kPanel, "sdid");
  const Matrix& y = kPanel.variables.at("y");
  Vector changes;
  Matrix by_donor(13, 12);
  for (Index cell = 0; cell < 156; ++cell) {
    const Index i = 1 + cell / 12;
    const Index t = cell % 12;
    if (t > 0) changes.push_back(y(i, t) - y(i, t - 1));
    by_donor(i - 1, t) = y(i, t) - mean(y.row(i).subspan(12));
  }
  const auto check = [](const Matrix& rows, const Vector& weights, double ridge) {
    Vector gradient = rows.transposed_times(rows.times(weights));
    for (Index j = 0; j < weights.size(); ++j) gradient[j] += ridge * weights[j];
    expect_optimal(gradient, weights, 1e-9);
  };
  const Vector time_weights = column_of(result["time_weights"], "weight");
  check(to_matrix(centred(to_dense(differences("y")))), weights_of(result["donor_weights"]),
        2 * sample_variance(changes) * 12);
  check(to_matrix(centred(to_dense(by_donor))), time_weights, 0);
  const double treated_change = mean(y.row(0).subspan(12)) - dot(time_weights, y.row(0));
  EXPECT_NEAR(result["average_effect"],
              treated_change + dot(weights_of(result["donor_weights"]), by_donor.times(time_weights)), 1e-10);
}

TEST(Augmented, TheClosedFormErrorEqualsLeavingEachPeriodOut) {
  for (const char* donors : {"donors=null", R"(donors=["u1", "u2", "u3", "u4"])"}) {  // more than periods, and fewer
    const Output trial = run_method(kPanel, "augmented", {donors})["augmented"]["lambda_trials"][6];
    Vector errors;
    for (Index year = 0; year < 12; ++year) {
      Output fit_period;
      for (Index t = 0; t < 12; ++t) {
        if (t != year) fit_period.push_back(2000 + t);
      }
      errors.push_back(run_method(
          kPanel, "augmented",
          {donors, "lambda=" + trial["lambda"].dump(), "fit_period=" + fit_period.dump()})["path"][year]["gap"]);
    }
    EXPECT_NEAR(std::pow(root_mean_square(errors), 2), trial["error"], 1e-9);
  }
}

TEST(Penalized, WithoutPredictorsTheOutcomesTakeTheirPlaceAndTwinsStillShare) {
  Simulated panel = kPanel;
  for (auto& variable : panel.variables) std::ranges::copy(variable.second.row(1), variable.second.row(2).begin());
  const Output all = run_method(panel, "penalized",
                                {"predictors=null", "lambda=0.1", R"(donors=["u1", "u2", "u3"])"})["donor_weights"];
  const Matrix z = differences("y").select_columns({0, 0, 2});
  const Vector weights{all["u1"], all["u2"], all["u3"]};
  Vector gradient = z.transposed_times(z.times(weights));
  for (Index j = 0; j < 3; ++j) gradient[j] = 2 * gradient[j] + 0.1 * dot(z.column(j), z.column(j));
  expect_optimal(gradient, weights, 1e-7);
  EXPECT_GT(weights[0], 0);
  EXPECT_NEAR(weights[0], weights[1], 1e-9);
}

TEST(SeveralOutcomes, AreFittedTogetherAndReportedApart) {
  const Output both = run_method(kPanel, "outcomes");
  EXPECT_EQ(both["search"]["status"], "optimal");
  EXPECT_EQ(both["outcomes"][0]["path"], both["path"]);
  const Vector z_gaps = differences("z").times(weights_of(both["donor_weights"]));
  EXPECT_NEAR(both["outcomes"][1]["pre_rmspe"], root_mean_square(z_gaps), 1e-10);
  const Output lopsided = run_method(kPanel, "standard", {R"(outcome=["y", {"variable": "z", "weight": 1e-12}])"});
  EXPECT_LT(largest_difference(weights_of(lopsided["donor_weights"]),
                               weights_of(run_method(kPanel, "standard")["donor_weights"])),
            1e-6);
}

// Shapley's sum over all coalitions. A coalition's value is the mean prediction, over all rows, with its covariates
// fixed at the treated unit's values in that year.
double shapley_value(const Output& coefficients, Index covariate, Index year) {
  const Names names{"a", "b", "c"};
  const auto value_of = [&](unsigned coalition) {
    double total = 0;
    for (Index cell = 0; cell < 504; ++cell) {
      const Index k = cell / 168;
      const Matrix& values = kPanel.variables.at(names[k]);
      total += coefficients[names[k]].get<double>() *
               (((coalition >> k) & 1U) != 0 ? values(0, year) : values(cell % 168 / 12, cell % 12));
    }
    return total / 168;
  };
  double value = 0;
  for (unsigned coalition = 0; coalition < 8; ++coalition) {
    if (((coalition >> covariate) & 1U) != 0) continue;
    value += (std::popcount(coalition) == 1 ? 1.0 / 6 : 1.0 / 3) *
             (value_of(coalition | (1U << covariate)) - value_of(coalition));
  }
  return value;
}

TEST(Decoupled, ShapValuesEqualTheShapleySum) {
  const Output decoupled = run_method(kPanel, "decoupled")["decoupled"];
  Matrix values(3, 12);
  Vector sizes(3);
  for (Index cell = 0; cell < 36; ++cell) {
    values(cell / 12, cell % 12) = shapley_value(decoupled["coefficients"], cell / 12, cell % 12);
    sizes[cell / 12] += std::abs(values(cell / 12, cell % 12));
  }
  for (Index k = 0; k < 3; ++k) {
    const std::string name(1, "abc"[k]);
    EXPECT_NEAR(decoupled["mean_shap"][name], mean(values.row(k)), 1e-10);
    EXPECT_NEAR(decoupled["importance"][name], shares(sizes)[k], 1e-10);
  }
}

TEST(Decoupled, AFixedPoolIsOutcomeOnlyOnTheNearestDonors) {
  const Indices nearest = ascending_order(scaled_predictors().column_norms());
  const Output pool{kPanel.units[1 + nearest[0]], kPanel.units[1 + nearest[1]], kPanel.units[1 + nearest[2]]};
  const Output result = run_method(kPanel, "decoupled", {"distance=predictors", "outcome_model=null", "pool_size=3"});
  EXPECT_NEAR(result["average_effect"], run_method(kPanel, "outcome-only", {"donors=" + pool.dump()})["average_effect"],
              1e-10);
}

TEST(Decoupled, DropsWhatIsNotSignificantAndNamesWhatCannotBeFitted) {
  const Output terms = run_method(kPanel, "decoupled")["decoupled"]["outcome_model"]["terms"];
  const Vector p_values = column_of(terms, "p_value");
  const Index weakest = 1 + ascending_order(Values(p_values).subspan(1)).back();
  const Output filtered =
      run_method(kPanel, "decoupled", {"outcome_model.significance=" + exact_text(0.999 * p_values[weakest])});
  EXPECT_EQ(filtered["decoupled"]["outcome_model"]["dropped"], Output::array({terms[weakest]["term"]}));

  Simulated panel = kPanel;
  panel.variables["c"] = panel.variables["a"].scaled(-2);
  EXPECT_TRUE(mentions(error_of([&] { run_method(panel, "decoupled"); }), {"\"a\" and \"c\" are collinear"}));
  for (const std::string transform : {"log", "growth"}) {
    const std::string covariates = R"(outcome_model.covariates=[{"variable": "c", "transform": ")" + transform + "\"}]";
    EXPECT_TRUE(mentions(error_of([&] { run_method(panel, "decoupled", {covariates}); }),
                         {"u0, 2000 (line 2)", "\"c\"", transform}));
  }
}

}  // namespace
}  // namespace synthctl::testing
