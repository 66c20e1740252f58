#include <fmt/format.h>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

Output run_download(const std::string& name, const Names& overrides = {}) {
  return run_case("files/" + name + "/spec.json", overrides);
}

double effect_of(const std::string& name, const Names& overrides = {}) {
  return run_download(name, overrides).at("average_effect");
}

std::string refusal(const std::string& name, const Names& overrides = {}) {
  return error_of([&] { run_download(name, overrides); });
}

constexpr double kClean = -3513.787;

TEST(Downloads, GiveTheResultOfTheCleanFile) {
  for (const char* name :
       {"clean", "fiscal-years-wide", "fiscal-years-long", "eurostat-flags", "ads-total-row", "cdc-suppressed",
        "cdc-provisional", "rows-per-day", "sdmx-two-dimensions", "year-and-quarter"}) {
    EXPECT_NEAR(effect_of(name), kClean, 5e-4) << name;
  }
}

TEST(Downloads, AnErrorShowsTheKeyThatMendsIt) {
  EXPECT_TRUE(mentions(refusal("eurostat-two-items"), {R"("where": {"na_item": "B1GQ"})"}));
  EXPECT_NEAR(effect_of("eurostat-two-items", {"where.na_item=B1GQ", "unit=geo", "treated=FI"}), kClean, 5e-4);
  EXPECT_NEAR(effect_of("eurostat-two-items", {"where.na_item=B1GQ"}), kClean, 5e-4);
  EXPECT_TRUE(mentions(refusal("rows-per-day", {"combine_rows=null"}), {"\"Campaign\"", "combine_rows"}));
  EXPECT_TRUE(mentions(refusal("sdmx-two-dimensions", {"where=null"}), {"but for \"unit\"", "\"where\""}));
  EXPECT_TRUE(
      mentions(refusal("year-and-quarter", {"time=year", "treatment_start=2012"}), {R"("time": ["year", "quarter"])"}));
  EXPECT_TRUE(mentions(refusal("wdi-wrong-indicator"), {"SL.UEM.TOTL.ZS", "GDP per capita"}));
  EXPECT_TRUE(mentions(refusal("oecd-unit-mult"), {"UNIT_MULT", "\"derive\""}));
  EXPECT_NEAR(effect_of("oecd-unit-mult", {"derive.y=OBS_VALUE * 10^UNIT_MULT", "outcome=y"}), kClean, 5e-4);
}

TEST(Downloads, WhatIsNoDonorOrNoNumberIsNamed) {
  for (const char* name : {"aggregate-wdi", "aggregate-bea"})
    EXPECT_NE(warning(run_download(name), "total_as_donor"), "") << name;
  EXPECT_TRUE(mentions(warning(run_download("footnote-cell"), "footnote_cell"), {"\"(1)\"", "line", "read.missing"}));
  EXPECT_TRUE(
      mentions(warning(run_download("per-unit-extra-columns"), "not_a_unit"), {"\"is_holiday\" and \"week\"."}));
}

TEST(Downloads, TotalsAreKnownByNameByCodeAndByTheirValues) {
  const auto warning_with = [](const std::string& treated, const std::string& donor, bool is_sum = false) {
    Simulated panel(1, 8, 16);
    panel.units[0] = treated;
    panel.units[1] = "\"" + donor + "\"";
    Matrix& outcome = panel.variables["y"];
    for (Index t = 0; t < 16 && is_sum; ++t) {
      outcome(1, t) = outcome(0, t);
      for (Index unit = 2; unit < 8; ++unit) outcome(1, t) += outcome(unit, t);
    }
    return warning(run_on(panel.csv(), kSimulatedKeys, {"treated=\"" + treated + "\""}), "total_as_donor");
  };
  for (const char* group : {"World", "WLD", "ECS", "EU27_2020", "EA19", "OECD members", "High income",
                            "Euro area (19 countries)", "G7", "Advanced economies", "Total", "OWID_WRL"}) {
    EXPECT_TRUE(mentions(warning_with("Finland", group), {group}));
  }
  EXPECT_NE(warning_with("Kansas", "Plains"), "");
  EXPECT_NE(warning_with("DE21", "DE2"), "");
  EXPECT_NE(warning_with("06037", "06000"), "");
  EXPECT_NE(warning_with("Finland", "Kaikki", true), "");
  for (const char* place :
       {"United States", "South Africa", "Central African Republic", "American Samoa", "Korea, Rep.", "DEU"}) {
    EXPECT_EQ(warning_with("Finland", place), "") << place;
  }
}

TEST(Downloads, ACalendarSpellingSelectsOnlyThatPeriod) {
  for (const char* name : {"date-on-counts", "stata-business-days"})
    EXPECT_TRUE(mentions(refusal(name), {"2015-01-01", "numbers"}));
  EXPECT_NEAR(effect_of("year-dot-quarter"), 4.686, 5e-4);
  EXPECT_NEAR(effect_of("unpadded-months"), 4.747, 5e-4);
  const Output weeks = run_download("stata-weeks");
  EXPECT_EQ(weeks["average_effect"], effect_of("stata-weeks", {"treatment_start=2020w51"}));
  EXPECT_EQ(warning(weeks, "uneven_periods"), "");
  const Output stamps = run_download("stata-leap-seconds")["path"];
  ASSERT_FALSE(stamps.empty());
  for (const Output& point : stamps) EXPECT_TRUE(mentions(point["time"], {"T23:59:59"}));
}

TEST(Downloads, StataTextFollowsTheSpecAndItsOwnEncoding) {
  EXPECT_NEAR(effect_of("stata-decimal-comma"), 0.07781, 5e-6);
  EXPECT_EQ(run_download("stata-utf8-in-old-format")["donor_weights"].size(), 4U);
}

TEST(Downloads, AbsentRowsCanBeZeros) {
  const Output result = run_download("absent-rows");
  EXPECT_NEAR(result["average_effect"].get<double>(), 0.5347, 5e-5);
  EXPECT_NE(warning(result, "cells_filled"), "");
  EXPECT_TRUE(mentions(refusal("absent-rows", {"fill=null"}), {"\"fill\""}));
}

TEST(Downloads, NoColumnThatLooksLikeAPeriodVanishes) {
  const auto run_wide = [](const std::string& last) {
    return run_on("unit,2000,2001,2002,2003," + last + "\nA,1,2,4,9,9\nB,2,3,4,5,6\nC,0,2,3,3,3\n",
                  R"("unit": "unit", "outcome": "y", "treated": "A", "treatment_start": 2003)");
  };
  for (const char* marked : {"2004p", "2004*", "2004 (provisional)", "2004 [1]"})
    EXPECT_EQ(run_wide(marked)["path"].size(), 5U) << marked;
  EXPECT_TRUE(mentions(warning(run_wide("Forecast for 2004"), "column_passed_over"), {"Forecast for 2004"}));
}

TEST(Downloads, NoUnitVanishesWithItsVariable) {
  const auto warning_with = [](const std::string& rows, const std::string& keys = "") {
    return warning(run_on("unit,series,2000,2001,2002,2003\nA,gdp,1,2,4,9\nB,gdp,2,3,4,5\nC,gdp,0,2,3,3\n" + rows,
                          R"("unit": "unit", "outcome": "gdp", "treated": "A", "treatment_start": 2003)" + keys),
                   "unit_passed_over");
  };
  EXPECT_TRUE(mentions(warning_with("D,gpd,1,2,4,5\n"), {"\"D\"", "line 5", "\"gpd\""}));
  EXPECT_EQ(warning_with("D,gpd,1,2,4,5\n", R"(, "where": {"unit": {"not": "D"}})"), "");
  EXPECT_EQ(warning_with("B,trade,1,2,4,5\nunit,series,2000,2001,2002,2003\nSource: a bank,,,,,\n"), "");
  const std::string stacked = "unit,year,series,value\nA,1,y,1\nA,2,y,2\nA,3,y,5\nB,1,y,2\nB,2,y,2\nB,3,y,3\nC,1,x,0\n";
  const char* keys = R"("unit": "unit", "time": "year", "outcome": "y", "treated": "A", "treatment_start": 3)";
  EXPECT_TRUE(mentions(warning(run_on(stacked, keys), "unit_passed_over"), {"\"C\"", "line 8"}));
}

TEST(Downloads, FrequencyJudgesTheStepByAllPeriods) {
  const std::string keys = R"("unit": "u", "time": "t", "outcome": "y", "treated": "A", "combine_rows": "mean",
    "frequency": "month", "treatment_start": "2001-03")";
  EXPECT_TRUE(
      mentions(error_of([&] { run_on("u,t,y\nA,2001-03-05,1\nB,2001-03-05,2\n", keys); }), {"no whole period"}));
  // Four months of days, and then ten quarterly readings.
  std::string csv = "u,t,y\n";
  const auto add = [&](int year, int month, int day) {
    csv += fmt::format("A,{0}-{1:02}-{2:02},{1}\nB,{0}-{1:02}-{2:02},{2}\n", year, month, day);
  };
  for (int k = 0; k < 4 * 28; ++k) add(2001, 1 + k / 28, 1 + k % 28);
  for (int k = 0; k < 10; ++k) add(2002 + k / 4, 1 + 3 * (k % 4), 15);
  EXPECT_EQ(run_on(csv, keys)["path"].size(), 13U);
}

TEST(Downloads, AHeaderAloneIsNamedAsSuch) {
  const char* keys =
      R"("unit": "u", "time": ["year", "quarter"], "outcome": "y", "treated": "A", "treatment_start": 3)";
  EXPECT_TRUE(mentions(error_of([&] { run_on("u,year,quarter,y\n", keys); }), {"no rows of data"}));
}

}  // namespace
}  // namespace synthctl::testing
