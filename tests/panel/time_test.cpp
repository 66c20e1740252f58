#include "panel/coming_periods.hpp"
#include "panel/time_axis.hpp"
#include "panel/time_parser.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

TimeAxis axis_of(const Names& labels) {
  TimeAxis axis;
  for (const std::string& label : labels) axis.times.push_back(parse_time(label).day_first.value());
  return axis;
}

TEST(Time, ReadsTheUsualSpellings) {
  const std::map<std::string, Names> spellings{
      {"1990", {"1990.0", " 1990 ", "1990,0", "1,990", "X1990", "FY1990", "1990 [YR1990]"}},
      {"2012.25", {"2012.250", "2012,25"}},
      {"2012-13", {"2012/13", "2012-2013", "2012 13", "2012-13 (p)"}},
      {"2012H2", {"2012h2", "H2 2012"}},
      {"2012Q2", {"2012q2", "2012-Q2", "2012 Q2", "2012:Q2", "Q2 2012", "Q2/2012", "2Q2012", "2012-T2"}},
      {"2012-04",
       {"2012m4", "2012M04", "2012/04", "04/2012", "04.2012", "4.2012", "4,2012", "avr.-12", "Apr 2012", "April-2012",
        "2012 Apr", "Apr-12"}},
      {"2012-03", {"Mrz 12", "März 2012", "mars 2012"}},
      {"2020-W53", {"2020W53", "2020w53"}},
      {"2012-04-30",
       {"2012/4/30", "30.04.2012", "30/4/12", "30apr2012", "2012-04-30/2012-05-06", "30 April 2012", "Apr 30, 2012",
        "30-Apr-12", "2012-04-30 00:00:00", "2012-04-30T00:00:00Z"}},
      {"2012-04-30T13:30:00", {"2012-04-30 13:30", "30/04/2012 1:30:00 PM"}},
  };
  for (const auto& [label, texts] : spellings) {
    EXPECT_EQ(parse_time(label).day_first.value().label(), label);
    for (const std::string& text : texts) EXPECT_EQ(parse_time(text).day_first.value_or(Time{}).label(), label) << text;
  }
  for (const char* text :
       {"", "soon", "2012Q5", "2012-14", "2021-W53", "2013-02-29", "1990s", "inf", "nan", "1990-1995"}) {
    EXPECT_FALSE(parse_time(text).is_time()) << text;
  }
  EXPECT_EQ(parse_time("2020-W01").day_first->start, parse_time("2019-12-30").day_first->start);
  EXPECT_TRUE(parse_time("01/02/2012").is_ambiguous());
  EXPECT_FALSE(parse_time("02/02/2012").is_ambiguous());
  EXPECT_FALSE(parse_time("2012-04-01T1:01.2023").is_time());
}

TEST(Time, TheSpecMaySpellAPeriodInAnotherWay) {
  const auto found = [](const Names& labels, const char* text) {
    const auto [first, last] = axis_of(labels).find(text, "key");
    return Indices{first, last};
  };
  EXPECT_EQ(found({"2012", "2012.25", "2012.5"}, "2012Q2"), (Indices{1, 2}));
  EXPECT_EQ(found({"2012", "2012.083", "2012.167"}, "2012-02"), (Indices{1, 2}));
  EXPECT_EQ(found({"2012Q1", "2012Q2", "2012Q3"}, "2012.25"), (Indices{1, 2}));
  EXPECT_EQ(found({"2012-03-31", "2012-06-30", "2012-09-30"}, "2012Q2"), (Indices{1, 2}));
  EXPECT_EQ(found({"2012-03-31", "2012-06-30", "2012-09-30"}, "2012.25"), (Indices{1, 2}));
  EXPECT_EQ(found({"2011-12", "2012-01", "2012-12", "2013-01"}, "2012"), (Indices{1, 3}));
  EXPECT_EQ(found({"201112", "201201", "201204"}, "2012Q1"), (Indices{1, 2}));
  EXPECT_EQ(found({"2019-W52", "2020-W01"}, "2020"), (Indices{1, 2}));
  EXPECT_TRUE(mentions(error_of([&] { found({"2012-01-31"}, "01/02/2012"); }), {"key", "read.date_order"}));
}

TEST(Time, PeriodsAreOrderedAsTimeNotAsText) {
  const Output result = run_on(
      "u,t,y\nA,Oct 2019,1\nA,Feb 2020,9\nA,Dec 2019,3\nA,Jan 2020,4\nA,Nov 2019,2\n"
      "B,2019-10,2\nB,2019-11,3\nB,2019-12,4\nB,2020-01,5\nB,2020-02,6\n",
      R"("unit": "u", "time": "t", "outcome": "y", "treated": "A", "treatment_start": "2020m2")");
  EXPECT_EQ(column_of(result["path"], "actual"), (Vector{1, 2, 3, 4, 9}));
  EXPECT_EQ(result["path"][4]["time"], "2020-02");
  EXPECT_EQ(result["average_effect"], 3);
}

TEST(ComingPeriods, ContinueTheDataInTheirOwnSpelling) {
  const auto after = [](const Names& texts) {
    TimeAxis axis;
    for (const std::string& text : texts) axis.times.push_back(parse_time(text).under(DateOrder::day_first).value());
    Names labels;
    for (const Time& time : coming_periods(axis, 2)) labels.push_back(time.label());
    return join(labels, " ");
  };
  EXPECT_EQ(after({"1980", "1990", "1995", "2000"}), "2005 2010");
  EXPECT_EQ(after({"2019Q2", "2019Q3", "2019Q4"}), "2020Q1 2020Q2");
  EXPECT_EQ(after({"2019.25", "2019.5", "2019.75"}), "2020 2020.25");
  EXPECT_EQ(after({"201811", "201812", "201901", "201902", "201903", "201904", "201905", "201906", "201907", "201908",
                   "201909", "201910", "201911"}),
            "201912 202001");
  EXPECT_EQ(after({"2019-10-31", "2019-11-30", "2019-12-31"}), "2020-01-31 2020-02-29");
  EXPECT_EQ(after({"2020-12-28", "2021-01-28", "2021-02-28"}), "2021-03-28 2021-04-28");
  Names thrice_a_week{"2024-01-01", "2024-01-03", "2024-01-05", "2024-01-06"};  // and one Saturday
  for (const char* day : {"08", "10", "12", "15", "17", "19", "22", "24", "26", "29", "31"})
    thrice_a_week.push_back(std::string("2024-01-") + day);
  EXPECT_EQ(after(thrice_a_week), "2024-02-02 2024-02-05");
  EXPECT_EQ(after({"2020-W51", "2020-W52"}), "2020-W53 2021-W01");
  EXPECT_EQ(after({"2024-01-04", "2024-01-05", "2024-01-08", "2024-01-09", "2024-01-10", "2024-01-11", "2024-01-12"}),
            "2024-01-15 2024-01-16");
}

}  // namespace
}  // namespace synthctl::testing
