#include <fmt/format.h>
#include <cmath>

#include "base/random.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

constexpr Index kUnits = 9;
constexpr Index kYears = 16;

// Each key is compared with the same preparation done beforehand, on rows in a random order.
class Preparation : public ::testing::TestWithParam<Index> {
 protected:
  using RowsOf = std::function<Names(Index unit, Index t)>;

  [[nodiscard]] double y(Index unit, Index t) const { return panel_.variables.at("y")(unit, t); }
  [[nodiscard]] double a(Index unit, Index t) const { return panel_.variables.at("a")(unit, t); }
  static std::string row(Index unit, Index t, const std::string& rest) {
    return fmt::format("u{},{},{}", unit, 2000 + t, rest);
  }

  std::string table(const std::string& header, const RowsOf& rows_of) {
    Names rows;
    for (Index cell = 0; cell < kUnits * kYears; ++cell)
      std::ranges::move(rows_of(cell / kYears, cell % kYears), std::back_inserter(rows));
    random_.shuffle(rows);
    return header + "\n" + join(rows, "\n") + "\n";
  }
  // A value that is not finite has no row.
  std::string plain(const std::function<double(Index, Index)>& value) {
    return table("unit,year,y", [&](Index unit, Index t) {
      return std::isfinite(value(unit, t)) ? Names{row(unit, t, exact_text(value(unit, t)))} : Names{};
    });
  }
  std::string plain() {
    return plain([&](Index unit, Index t) { return y(unit, t); });
  }

  // Also: the resolved spec gives the same again, and so do the rows backwards.
  static Output expect_same(const std::string& raw, const Names& keys, const std::string& prepared,
                            const Names& their_keys = {}) {
    Output result = run_on(raw, kSimulatedKeys, keys);
    expect_same_estimate(run_on(prepared, kSimulatedKeys, their_keys), result, 1e-9);
    Output resolved = result["spec"];
    resolved.erase("data");
    Names again;
    for (const auto& [key, value] : resolved.items()) again.push_back(key + "=" + value.dump());
    Names lines = split(raw, '\n');
    std::reverse(lines.begin() + 1, lines.end());
    const Output rerun = run_on(join(lines, "\n"), "\"description\": null", again);
    EXPECT_EQ(rerun["spec"], result["spec"]);
    EXPECT_EQ(rerun["path"], result["path"]);
    return result;
  }

 private:
  Simulated panel_{GetParam(), kUnits, kYears};
  Random random_{GetParam()};
};

INSTANTIATE_TEST_SUITE_P(Seeds, Preparation, ::testing::Values(1, 2, 3));

TEST_P(Preparation, Where) {
  const std::string raw = table("unit,year,sex,age,y", [&](Index unit, Index t) {
    return Names{row(unit, t, fmt::format("F,30,{}", y(unit, t))), row(unit, t, "F,70,broken"),
                 row(unit, t, fmt::format("M,30.0,{}", a(unit, t)))};
  });
  for (const char* where : {R"({"sex": "F", "age": 30})", R"({"sex": {"not": "M"}, "age": {"to": 64}})",
                            R"({"sex": ["F"], "age": {"not": {"from": 65, "to": 99}}})"}) {
    expect_same(raw, {std::string("where=") + where}, plain());
  }
  expect_same(plain(), {"where.year.from=2003"}, plain(), {"period.from=2003"});
  EXPECT_TRUE(
      mentions(error_of([&] { run_on(raw, kSimulatedKeys, {"where.sex=Female"}); }), {"where.sex", "\"Female\"", "F"}));
}

TEST_P(Preparation, JoinedKeys) {
  const Names months = split("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec", ' ');
  for (const int spelling : {0, 1, 2}) {
    const std::string raw = table("unit,year,month,y", [&](Index unit, Index t) {
      const Names month{std::to_string(t % 12 + 1), fmt::format("M{:02}", t % 12 + 1), months[t % 12]};
      Names rows{row(unit, t / 12, fmt::format("{},{}", month[spelling], y(unit, t)))};
      if (spelling == 1 && t == 0) rows.push_back(row(unit, 0, "M13,99"));
      return rows;
    });
    expect_same(raw, {R"(time=["year", "month"])", "treatment_start=2001-01"}, plain());
  }
  const auto counties = [&](const char* format) {
    return [&, format](Index unit, Index t) {
      return Names{fmt::format(fmt::runtime(format), unit / 3, unit % 3, 2000 + t, y(unit, t))};
    };
  };
  expect_same(table("state,county,year,y", counties("s{},c{},{},{}")),
              {R"(unit=["state", "county"])", "treated=s0, c0"}, table("unit,year,y", counties("\"s{}, c{}\",{},{}")),
              {"treated=s0, c0"});
}

TEST_P(Preparation, CombineRows) {
  const std::string raw = table("unit,year,y,people", [&](Index unit, Index t) {
    return Names{row(unit, t, fmt::format("{},1", y(unit, t))), row(unit, t, fmt::format("{},3", a(unit, t))),
                 "U" + row(unit, t, "0.1,4").substr(1)};
  });
  const auto total = [&](Index unit, Index t) { return y(unit, t) + a(unit, t) + 0.1; };
  const auto weighted = [&](Index unit, Index t) { return (y(unit, t) + 3 * a(unit, t) + 0.4) / 8; };
  expect_same(raw, {"combine_rows=sum"}, plain(total));
  expect_same(raw, {"combine_rows.y=mean"}, plain([&](Index unit, Index t) { return total(unit, t) / 3; }));
  for (const char* rule : {R"(combine_rows={"y": {"mean": "people"}})", R"(combine_rows={"mean": "people"})"})
    expect_same(raw, {rule}, plain(weighted));
}

TEST_P(Preparation, Frequency) {
  const std::string raw = table("unit,year,y", [&](Index unit, Index t) {
    Names rows;
    for (const int quarter : {1, 2, 3, 4})
      rows.push_back(fmt::format("u{},{}Q{},{}", unit, 2000 + t, quarter, y(unit, t) * quarter / 10));
    if (t == 0) rows.push_back(fmt::format("u{},1999Q4,5", unit));
    return rows;
  });
  const Output result = expect_same(raw, {"frequency=year", "combine_rows=sum"}, plain());
  EXPECT_TRUE(mentions(warning(result, "partial_period"), {"1999"}));
  EXPECT_TRUE(mentions(error_of([&] {
                         run_on(raw, kSimulatedKeys, {"frequency=year", "combine_rows=sum", "treatment_start=2012Q3"});
                       }),
                       {"inside the period 2012"}));
}

TEST_P(Preparation, Fill) {
  const auto is_hole = [](Index unit, Index t) { return t == 2 + unit || t == 3 + unit; };
  const std::string raw = plain([&](Index unit, Index t) { return is_hole(unit, t) ? kMissing : y(unit, t); });
  const Output result =
      expect_same(raw, {"fill.y=zero"}, plain([&](Index unit, Index t) { return is_hole(unit, t) ? 0 : y(unit, t); }));
  EXPECT_TRUE(mentions(warning(result, "cells_filled"), {"18 cells"}));
  expect_same(raw, {"fill.y=linear"}, plain([&](Index unit, Index t) {
                return is_hole(unit, t) ? y(unit, unit + 1) + (y(unit, unit + 4) - y(unit, unit + 1)) *
                                                                  static_cast<double>(t - unit - 1) / 3
                                        : y(unit, t);
              }));
  for (const Index hole : {11U, 12U}) {
    const std::string across =
        plain([&](Index unit, Index t) { return unit == 0 && t == hole ? kMissing : y(unit, t); });
    for (const char* outcome : {"outcome=y", "outcome=twice"}) {
      EXPECT_TRUE(mentions(error_of([&] {
                             run_on(across, kSimulatedKeys, {"fill.y=linear", "derive.twice=2*y", outcome});
                           }),
                           {fmt::format("u0, {}", 2000 + hole), "across its start"}));
    }
  }
}

TEST_P(Preparation, DeriveAndTransform) {
  const std::string raw = table("unit,year,y,a", [&](Index unit, Index t) {
    return Names{row(unit, t, fmt::format("{},{}", y(unit, t), a(unit, t)))};
  });
  expect_same(raw, {R"x(derive={"share": "y / a", "y": "100 * growth(share)"})x"}, plain([&](Index unit, Index t) {
                return t == 0 ? kMissing : 100 * (y(unit, t) / a(unit, t) / (y(unit, t - 1) / a(unit, t - 1)) - 1);
              }));
  const std::string logs = plain([&](Index unit, Index t) { return std::log(y(unit, t)); });
  for (const char* key : {"outcome.transform=log", "derive.y=log(y)"}) {
    const Output result = expect_same(raw, {key}, logs);
    EXPECT_NEAR(result["percent_effect"].get<double>(), 100 * std::expm1(result["average_effect"].get<double>()),
                1e-10);
  }
  expect_same(raw, {"outcome.transform=index"},
              plain([&](Index unit, Index t) { return 100 * y(unit, t) / y(unit, 11); }));
}

TEST_P(Preparation, StartColumnAndHorizon) {
  const Names starts{"2012", "2009.0", "", "0", "Inf", "NA", "2030", "", ""};
  const std::string raw = table("unit,year,y,first", [&](Index unit, Index t) {
    return Names{row(unit, t, fmt::format("{},{}", y(unit, t), starts[unit]))};
  });
  const Names by_column{"treated=null", "treatment_start=null", "start_column=first"};
  expect_same(raw, by_column, plain(), {R"(treated=["u0", "u1"])", "treatment_start=[2012, 2009]"});
  expect_same(raw, {by_column[0], by_column[1], by_column[2], "horizon=2"}, plain(),
              {R"(treated=["u0", "u1"])", "treatment_start=[2012, 2009]", R"(period={"to": 2, "relative": true})"});
  EXPECT_TRUE(mentions(error_of([&] {
                         run_on(raw, kSimulatedKeys, {by_column[0], by_column[1], "start_column=year"});
                       }),
                       {"constant within each unit"}));
}

TEST_P(Preparation, DonorsWhere) {
  const std::string raw = table("unit,year,y,region,size", [&](Index unit, Index t) {
    return Names{row(unit, t, fmt::format("{},{},{}", y(unit, t), unit % 2 == 0 ? "east" : "west", 10 * unit))};
  });
  expect_same(raw, {"donors.where.region=west", "donors.where.size.from=30"}, plain(),
              {R"(donors=["u3", "u5", "u7"])"});
  EXPECT_TRUE(mentions(error_of([&] { run_on(raw, kSimulatedKeys, {"donors.where.region=wets"}); }), {"\"west\""}));
}

TEST_P(Preparation, ExcludedAndAnticipatedPeriodsCountForNothing) {
  const auto lacking = [&](Index first, Index last, double instead) {
    return plain([&](Index unit, Index t) {
      return t >= first && t <= last ? instead * static_cast<double>(unit) : y(unit, t);
    });
  };
  const std::string predictors = R"(predictors=["y", {"variable": "y", "aggregate": "max"}])";
  for (const char* key : {"period.exclude=[2004, 2005]", R"(period.exclude={"from": 2004, "to": 2005})"}) {
    EXPECT_EQ(warning(expect_same(lacking(4, 5, 1000), {key, predictors}, lacking(4, 5, kMissing), {predictors}),
                      "uneven_periods"),
              "");
  }
  const std::string tests = R"(analyses=["placebo", "conformal", "t_test", "prediction_intervals"])";
  const Output result = expect_same(lacking(10, 11, 1000), {"anticipation=2", predictors, tests},
                                    lacking(10, 11, kMissing), {predictors});
  const Output without = run_on(lacking(10, 11, kMissing), kSimulatedKeys, {predictors, tests});
  for (const char* test : {"placebo", "conformal", "t_test"})
    EXPECT_EQ(result[test]["p_value"], without[test]["p_value"]) << test;
  EXPECT_EQ(result["prediction_intervals"], without["prediction_intervals"]);
  const Output shown = record_of(result["path"], "time", 2011);
  double synthetic = 0;
  for (const auto& [unit, weight] : result["donor_weights"].items())
    synthetic += weight.get<double>() * 1000 * (unit[1] - '0');
  EXPECT_NEAR(shown["synthetic"].get<double>(), synthetic, 1e-9);
  EXPECT_EQ(shown["anticipation"], true);
}

TEST_P(Preparation, TextPredictorsAndConstantsOfAWideTable) {
  const Names regions{"east", "north", "west"};
  const std::string dummies = table("unit,year,y,size,region=east,region=north,region=west", [&](Index unit, Index t) {
    return Names{
        row(unit, t,
            fmt::format("{},{},{:d},{:d},{:d}", y(unit, t), a(unit, 0), unit % 3 == 0, unit % 3 == 1, unit % 3 == 2))};
  });
  std::string header = "unit,region,size";
  for (Index t = 0; t < kYears; ++t) header += fmt::format(",{}", 2000 + t);
  const std::string wide = table(header, [&](Index unit, Index t) {
    std::string line = fmt::format("u{},{},{}", unit, regions[unit % 3], a(unit, 0));
    for (Index period = 0; period < kYears; ++period) line += "," + exact_text(y(unit, period));
    return t == 0 ? Names{line} : Names{};
  });
  expect_same(wide, {R"(predictors=["y", "size", "region"])"}, dummies,
              {R"(predictors=["y", "size", "region=east", "region=north", "region=west"])"});
}

TEST_P(Preparation, EffectsInSumAndInPercent) {
  const Output result = run_on(plain(), kSimulatedKeys);
  const Vector gaps = column_of(result["path"], "gap");
  const Vector synthetic = column_of(result["path"], "synthetic");
  EXPECT_NEAR(result["cumulative_effect"].get<double>(), sum(Values(gaps).last(4)), 1e-12);
  EXPECT_NEAR(result["percent_effect"].get<double>(), 100 * sum(Values(gaps).last(4)) / sum(Values(synthetic).last(4)),
              1e-12);
  EXPECT_TRUE(run_on(plain(), kSimulatedKeys, {"derive.y=y - 100"})["percent_effect"].is_null());
}

TEST(PreparedCases, AnticipationAndLogs) {
  EXPECT_DOUBLE_EQ(run_case("inference/anticipation/spec.json", {})["placebo"]["p_value"].get<double>(), 1.0 / 30);
  EXPECT_NEAR(run_case("inference/log-outcome/spec.json")["percent_effect"].get<double>(), 20, 1.5);
  for (const char* undeclared : {"outcome=lsales", "outcome=ln_sales"})
    EXPECT_TRUE(run_case("inference/log-outcome/spec.json", {undeclared})["percent_effect"].is_null());
}

}  // namespace
}  // namespace synthctl::testing
