#include <algorithm>
#include <cmath>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

const std::string kKeys = R"("unit": "unit", "time": "year", "outcome": "y")";

// Unit i is treated from starts[i], if that is not 0. The column c pairs the units.
struct Assignment {
  Indices starts;
  double effect = 0;

  [[nodiscard]] Simulated panel() const {
    Simulated made(5, starts.size(), 16);
    for (Index i = 0; i < starts.size(); ++i) {
      std::ranges::fill(made.variables["c"].row(i), static_cast<double>(i - i % 2));
      for (Index t = starts[i]; t < 16 && starts[i] > 0; ++t) made.variables["y"](i, t) += effect;
    }
    return made;
  }

  [[nodiscard]] Output run(const Simulated& data, Names overrides, Index threads = 1) const {
    Output treated;
    Output years;
    for (Index i = 0; i < starts.size(); ++i) {
      if (starts[i] == 0) continue;
      treated.push_back(data.units[i]);
      years.push_back(2000 + starts[i]);
    }
    overrides.insert(overrides.begin(), {"treated=" + treated.dump(), "treatment_start=" + years.dump()});
    return run_on(data.csv(), kKeys, overrides, threads);
  }
};

double ratio_of_mean_gap(const Output& result) {
  std::array<double, 2> squares{};
  std::array<double, 2> units{};
  for (const Output& point : result["event_study"]) {
    const Index side = point["event_time"] < 0 ? 0 : 1;
    squares.at(side) += point["units"].get<double>() * std::pow(point["effect"].get<double>(), 2);
    units.at(side) += point["units"].get<double>();
  }
  return std::sqrt(squares[1] / units[1] / (squares[0] / units[0]));
}

// By a run of its own for every way to hand out the starts, to `size` neighbours at a time.
double share_as_extreme(const Assignment& truth, const Simulated& data, const Names& overrides, Index size = 1) {
  const double own = ratio_of_mean_gap(truth.run(data, overrides));
  Indices hand;
  for (Index i = 0; i < truth.starts.size(); i += size) hand.push_back(truth.starts[i]);
  std::ranges::sort(hand);
  Vector as_extreme;
  do {
    Assignment other;
    for (const Index start : hand) other.starts.insert(other.starts.end(), size, start);
    as_extreme.push_back(ratio_of_mean_gap(other.run(data, overrides)) >= own ? 1 : 0);
  } while (std::ranges::next_permutation(hand).found);
  return mean(as_extreme);
}

TEST(Reassignment, ThePValueIsTheShareOfAllAssignments) {
  const Assignment truth{{12, 10, 10, 0, 0, 0, 0}, 0.3};
  for (const std::string method : {"method=outcome-only", "method=sdid"}) {
    const Output placebo = truth.run(truth.panel(), {method, "analyses.placebo=true"})["placebo"];
    EXPECT_EQ(placebo["placebos"], 104);
    EXPECT_EQ(placebo["exhaustive"], true);
    EXPECT_NEAR(placebo["p_value"], share_as_extreme(truth, truth.panel(), {method, "analyses.standard_error=false"}),
                1e-12);
    EXPECT_NEAR(placebo["rmspe_ratio"], ratio_of_mean_gap(truth.run(truth.panel(), {method})), 1e-10);
    const Output drawn = truth.run(truth.panel(), {method, "analyses.placebo.draws=100"})["placebo"];
    EXPECT_EQ(drawn["exhaustive"], false);
    EXPECT_NEAR(drawn["p_value"], placebo["p_value"], 0.15);  // three standard errors
  }
  EXPECT_EQ(truth.run(truth.panel(), {"analyses.placebo.include_treated=false"})["placebo"]["placebos"], 12);
}

TEST(Reassignment, ClustersAreDealtWhole) {
  const Assignment truth{{12, 12, 10, 10, 0, 0, 0, 0, 0, 0}, 0.3};
  const Output result = truth.run(truth.panel(), {"cluster=c", "analyses.placebo=true"});
  EXPECT_EQ(result["placebo"]["placebos"], 19);
  EXPECT_NEAR(result["placebo"]["p_value"], share_as_extreme(truth, truth.panel(), {}, 2), 1e-12);
  EXPECT_EQ(warning(result, "split_cluster"), "");

  const Assignment half{{12, 0, 0, 0, 0, 0, 0, 0}};
  const Output split = half.run(half.panel(), {"cluster=c", "analyses.placebo=true"});
  EXPECT_EQ(split["placebo"]["placebos"], 3);
  EXPECT_TRUE(mentions(warning(split, "split_cluster"), {"Only some units"}));
  EXPECT_TRUE(
      mentions(error_of([&] { (void)half.run(half.panel(), {"cluster=a"}); }), {R"("u0": the cluster "a" is both)"}));
  EXPECT_TRUE(mentions(error_of([&] { (void)half.run(half.panel(), {"cluster=state"}); }), {"no column \"state\""}));
}

TEST(Reassignment, TheSetHoldsTheEffectsThatTheTestAcceptsOnceTakenOff) {
  const Assignment truth{{12, 12, 0, 0, 0, 0, 0, 0, 0, 0}, 3};
  for (const std::string method : {"method=outcome-only", "method=did"}) {
    const Names keys{method, "analyses.placebo.level=0.8"};
    const Output set = truth.run(truth.panel(), keys)["placebo"]["confidence_set"];
    Index accepted = 0;
    for (int step = -30; step <= 30; ++step) {
      const double effect = 3 + 0.1 * step;
      const bool is_inside = std::ranges::any_of(set["intervals"], [&](const Output& ends) {
        return (ends[0].is_null() || ends[0] <= effect) && (ends[1].is_null() || effect <= ends[1]);
      });
      const double p_value = truth.run(Assignment{truth.starts, 3 - effect}.panel(), keys)["placebo"]["p_value"];
      EXPECT_EQ(is_inside, p_value > 1 - set["level"].get<double>() + 1e-9) << method << effect;
      accepted += is_inside ? 1 : 0;
    }
    EXPECT_GT(accepted, 0U);
    EXPECT_LT(accepted, 61U);
  }
}

TEST(Reassignment, DrawsDependOnNoNameOrThread) {
  const Assignment truth{{12, 10, 10, 11, 0, 0, 0, 0, 0, 0, 0, 0}, 0.3};
  const Names keys{"analyses.placebo.draws=60", "analyses.standard_error.method=bootstrap",
                   "analyses.standard_error.draws=30"};
  const Output first = truth.run(truth.panel(), keys);
  EXPECT_EQ(truth.run(truth.panel(), keys, 3), first);
  Simulated renamed = truth.panel();
  std::ranges::reverse(renamed.units);
  const Output second = truth.run(renamed, keys);
  EXPECT_EQ(second["placebo"]["rank"], first["placebo"]["rank"]);
  EXPECT_EQ(second["placebo"]["periods"], first["placebo"]["periods"]);
  EXPECT_NEAR(second["standard_error"]["value"], first["standard_error"]["value"], 1e-12);
}

TEST(Reassignment, LargeUnitsWithoutAnEffectAreNotSignificant) {
  const std::string spec = "inference/large-treated-no-effect/spec.json";
  EXPECT_GT(run_case(spec)["placebo"]["p_value"], 0.3);
  const Output separate = run_case(spec, {"analyses.placebo.scheme=independent"});
  EXPECT_LT(separate["placebo"]["p_value"], 0.01);
  EXPECT_TRUE(mentions(warning(separate, "independent_placebos"), {"no valid test"}));
}

TEST(Reassignment, AFilterThatLeavesNoPlaceboLeavesNoPValue) {
  const Output result = run_case("inference/filter-empties-placebos/spec.json");
  EXPECT_TRUE(result["placebo"]["p_value"].is_null());
  EXPECT_TRUE(mentions(warning(result, "few_placebos"), {"max_pre_mspe_ratio dropped all 24"}));
  EXPECT_EQ(result["warnings"].size(), 1U);
}

}  // namespace
}  // namespace synthctl::testing
