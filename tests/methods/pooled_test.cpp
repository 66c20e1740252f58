#include <fmt/format.h>

#include <algorithm>

#include "numerics/algebra.hpp"
#include "support/problems.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

const std::string kKeys = R"("unit": "unit", "time": "year", "outcome": "y", "method": "pooled",
  "treated": ["u0", "u1", "u2", "u3"], "treatment_start": [2009, 2012, 2012, 2014])";
constexpr std::array<Index, 4> kLengths{9, 12, 12, 14};

// The definition's terms, from a result and its panel.
struct Terms {
  Terms(const Simulated& panel, const Output& result) {
    const Matrix& y = panel.variables.at("y");
    for (Index i = 0; i < 4; ++i) {
      const Output& unit = result["treated_units"][i];
      Dense& own = z.emplace_back(Dense::Zero(14, std::ssize(panel.units) - 4));
      Column& weights = w.emplace_back(own.cols());
      for (Index j = 0; j < columns_of(own); ++j) {
        weights[j] = unit["donor_weights"][panel.units[4 + j]];
        for (Index t = 0; t < kLengths.at(i); ++t) own(14 - kLengths.at(i) + t, j) = y(4 + j, t) - y(i, t);
      }
      r.push_back(times_sparse(own, values_of(weights)));
      m += unit["weight"].get<double>() * r.back();
      sep += r.back().squaredNorm() / static_cast<double>(4 * kLengths.at(i));
    }
  }
  std::vector<Dense> z;
  std::vector<Column> w;
  std::vector<Column> r;
  Column m = Column::Zero(14);
  double sep = 0;
};

TEST(Pooled, MeetsItsOptimalityConditions) {
  for (Index seed = 0; seed < trials(12); ++seed) {
    const Simulated panel(seed, seed % 2 == 0 ? 10 : 40, 16);
    const std::string weights =
        seed % 3 == 0 ? R"(treated_weights={"u0": 1, "u1": 5, "u2": 2, "u3": 2})" : "treated_weights=null";
    const Terms alone(panel, run_on(panel.csv(), kKeys, {weights, "nu=0"}));
    for (const char* given : {"null", "0.5", "0.999", "0.99999999", "0.9999999999999997", "1"}) {
      const Output result = run_on(panel.csv(), kKeys, {weights, fmt::format("nu={}", given)});
      const double nu = result["pooled"]["nu"];
      const Terms found(panel, result);
      EXPECT_EQ(warning(result, "check_failed"), "");
      EXPECT_NEAR(result["pooled"]["separate_rmspe"], std::sqrt(found.sep), 1e-9);
      for (Index i = 0; i < 4; ++i) {
        const Column pull = nu * result["treated_units"][i]["weight"].get<double>() * found.m / alone.m.squaredNorm() +
                            (1 - nu) * found.r[i] / (alone.sep * static_cast<double>(4 * kLengths.at(i)));
        double least = kInfinity;
        for (Index j = 0; j < columns_of(found.z[i]); ++j) least = std::min(least, found.z[i].col(j).dot(pull));
        EXPECT_NEAR(found.r[i].dot(pull), least, 1e-7) << seed << " " << given;
        EXPECT_NEAR(found.w[i].sum(), 1, 1e-12);
        EXPECT_GE(found.w[i].minCoeff(), 0);
      }
    }
  }
}

TEST(Pooled, AtOneIsTheLimitOfLesserNu) {
  for (Index seed = 0; seed < trials(6); ++seed) {
    const std::string data = Simulated(seed, seed % 2 == 0 ? 10 : 40, 16).csv();
    const Output limit = run_on(data, kKeys, {"nu=1"});
    const Output near = run_on(data, kKeys, {"nu=0.9999999"});
    EXPECT_NEAR(limit["pooled"]["separate_rmspe"], near["pooled"]["separate_rmspe"], 1e-3) << seed;
    const Vector pooled = column_of(limit["pooled"]["frontier"], "pooled_rmspe");
    const Vector separate = column_of(limit["pooled"]["frontier"], "separate_rmspe");
    EXPECT_TRUE(std::ranges::is_sorted(pooled, std::greater{}) && std::ranges::is_sorted(separate)) << seed;
  }
}

TEST(Pooled, IsOutcomeOnlyAtZeroAndAFitOfTheMeanAtOne) {
  Simulated panel(4, 12, 16);
  expect_same_estimate(run_on(panel.csv(), kKeys, {"nu=0"}), run_on(panel.csv(), kKeys, {"method=outcome-only"}));
  const Output pooled = run_on(panel.csv(), kKeys, {"nu=1", "treatment_start=2012"});
  Matrix& y = panel.variables["y"];
  for (Index t = 0; t < 16; ++t) y(0, t) = (y(0, t) + y(1, t) + y(2, t) + y(3, t)) / 4;
  const Output mean = run_on(panel.csv(), kSimulatedKeys, {R"(donors.exclude=["u1", "u2", "u3"])"});
  EXPECT_NEAR(pooled["average_effect"], mean["average_effect"], 1e-8);
}

TEST(Pooled, OneMisfitAmongPerfectFitsGivesANuOfOne) {
  for (Index seed = 0; seed < trials(12); ++seed) {
    Simulated panel(seed, 12, 16);
    Matrix& y = panel.variables["y"];
    for (Index t = 0; t < 16; ++t) {
      for (Index i = 1; i < 4; ++i) y(i, t) = (y(3 + i, t) + 2 * y(7 + i, t)) / 3;
    }
    const Output result = run_on(panel.csv(), kKeys);
    EXPECT_EQ(result["pooled"]["nu"], 1) << seed;
    EXPECT_EQ(warning(result, "check_failed"), "") << seed;
  }
}

TEST(Pooled, TwinDonorsShareTheirWeight) {
  for (const char* nu : {"nu=0.5", "nu=1"}) {
    Simulated panel(4, 14, 16);
    Matrix& y = panel.variables["y"];
    for (Index t = 0; t < 16; ++t) {
      for (Index j = 4; j < 9; ++j) y(j + 5, t) = y(j, t);
    }
    const Output result = run_on(panel.csv(), kKeys, {nu});
    EXPECT_NE(warning(result, "weights_not_unique"), "");
    for (Index i = 0; i < 4; ++i) {
      const auto weight = [&](Index j) {
        return result["treated_units"][i]["donor_weights"][panel.units[j]].get<double>();
      };
      for (Index j = 4; j < 9; ++j) EXPECT_NEAR(weight(j), weight(j + 5), 1e-8) << nu;
    }
  }
}

// A word for each unit, with a digit for each period and a bar at its start.
std::string coarse_panel(int level, const std::string& words, double scale) {
  std::string csv = "u,t,y,d\n";
  Index unit = 0;
  for (const std::string& word : split(words, ' ')) {
    for (Index k = 0, period = 0; k < word.size(); ++k) {
      if (word[k] != '|')
        csv += fmt::format("u{},{},{},{:d}\n", unit, ++period, (level + word[k] - '0') * scale, k > word.find('|'));
    }
    ++unit;
  }
  return csv;
}

TEST(Pooled, UnitsOfMeasureDecideNoTieInCoarseData) {
  const std::string keys = R"("unit": "u", "time": "t", "outcome": "y", "treatment_column": "d", "method": "pooled")";
  const std::vector<std::tuple<int, std::string, Names>> panels{
      {48,
       "12344|323 1344|5322 113|11122 33543|343 1221|0111 134|43221 33434335 12311112 34555645 25554444 23443433",
       {"nu=null", "demean=true"}},
      {45, "42112|101 3423|3333 665|55544 43002222 54334322 76557654 66435322", {"nu=null", "demean=true"}},
      {47,
       "2222|155 1011|022 2221|224 2113|034 4433|487 1002|243 4333334 1112144 2132254 1111123 2111122",
       {"nu=0.999999", "demean=true"}},
      {46,
       "44544|246 7677|7777 544|33346 42420|132 5232|2344 434|22344 44311234 45432133 54432333 44534556 53444456 "
       "55665466 66645566 45431012",
       {"nu=null", "demean=true"}}};
  for (const auto& [level, words, rules] : panels) {
    expect_same_estimate(run_on(coarse_panel(level, words, 1), keys, rules),
                         run_on(coarse_panel(level, words, 1000.7), keys, rules), 1e-7, 1000.7);
  }
}

TEST(Pooled, OrderNamesAndUnitsChangeNothing) {
  const Simulated panel(9, 14, 16);
  const Names rules{R"(covariates=["a", "b"])", "donors.not_yet_treated=true", "horizon=1", "demean=true",
                    "analyses.standard_error.draws=20"};
  const Output first = run_on(panel.csv(), kKeys, rules);
  Simulated other = panel;
  std::reverse(other.units.begin() + 4, other.units.end());
  std::swap(other.units[1], other.units[2]);
  Names reordered = rules;
  reordered[0] = R"(covariates=["b", "a"])";
  const Output second = run_on(other.csv(), kKeys, reordered, 2);
  EXPECT_EQ(first["pooled"], second["pooled"]);
  EXPECT_EQ(first["covariates"], second["covariates"]);
  EXPECT_NEAR(first["standard_error"]["value"], second["standard_error"]["value"], 1e-10);
  other = panel;
  other.variables["y"] = other.variables["y"].scaled(1e6);
  other.variables["a"] = other.variables["a"].scaled(1e-5);
  expect_same_estimate(first, run_on(other.csv(), kKeys, rules), 1e-8, 1e6);
}

}  // namespace
}  // namespace synthctl::testing
