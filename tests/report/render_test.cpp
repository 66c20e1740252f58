#include "report/render/render.hpp"
#include "report/model/axis.hpp"
#include "report/model/table.hpp"
#include "report/render/svg.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

std::string labels_of(const Axis& axis) {
  Names labels;
  for (const auto& tick : axis.ticks) labels.push_back(tick.label);
  return join(labels, " ");
}

TEST(Csv, TextCannotStartAFormulaAndNumbersKeepEveryDigit) {
  const Table table{{"name", "value"},
                    {{"=1+1", -0.1}, {" @x", 1.0 / 3}, {"-a,\"b\"", kMissing}, {"a;=b", 1e21}, {"+1", true}}};
  EXPECT_EQ(to_csv(table),
            "name,value\n'=1+1,-0.1\n' @x,0.3333333333333333\n\"'-a,\"\"b\"\"\",\n\"a;=b\",1e+21\n'+1,true\n");
}

TEST(Markup, TextStaysText) {
  EXPECT_EQ(escape_markup("<a href='x'>&\"\x1B\xFF"), "&lt;a href=&#39;x&#39;&gt;&amp;&quot; \uFFFD");
  EXPECT_TRUE(mentions(
      to_latex({{"A", "B"}, {{"[x] \\input{a_b} & 5% $#~^", "-1.5"}}}),
      {"{[}x] \\textbackslash{}input\\{a\\_b\\} \\& 5\\% \\$\\#\\textasciitilde{}\\textasciicircum{} & $-$1.5 \\\\",
       "\\toprule"}));
}

TEST(Axis, TicksAreRoundAndCoverTheValues) {
  EXPECT_EQ(labels_of(value_axis(Vector{-2900, 1800, kInfinity})), "−3,000 −2,000 −1,000 0 1,000 2,000");
  EXPECT_EQ(labels_of(value_axis(Vector{0.1, 0.3}, "%")), "0.10% 0.15% 0.20% 0.25% 0.30%");
  for (const double size : {1e-90, 1e-7, 1.0, 1e15, 1e90}) {
    for (const Vector& values : {Vector{size}, Vector{-size, 7 * size}, Vector{size, size * 1.000001}}) {
      const Axis axis = value_axis(values);
      EXPECT_LE(axis.low, values.front() + 1e-12 * size);
      EXPECT_GE(axis.high, values.back() - 1e-12 * size);
      EXPECT_GE(axis.ticks.size(), 3U);
      EXPECT_NE(axis.ticks[0].label, axis.ticks[1].label);
    }
  }
}

TEST(Axis, HugeAndTinyNumbersAreShort) {
  EXPECT_EQ(labels_of(value_axis(Vector{0, 1.5e9}, "", 3)), "0 0.5B 1.0B 1.5B");
  EXPECT_EQ(labels_of(value_axis(Vector{-2e7, 2e7}, "", 2)), "−20M 0 20M");
  EXPECT_EQ(labels_of(value_axis(Vector{2e7, 2e7 + 2}, "", 2)), "20,000,000 20,000,001 20,000,002");
  EXPECT_EQ(labels_of(value_axis(Vector{0, 1.5e-7}, "", 3)), "0 0.5e−7 1.0e−7 1.5e−7");
}

TEST(Axis, AFixedRangeHasExactEndsAndTwoTicks) {
  for (double high = 0.2; high < 30; high *= 1.07) {
    const Axis axis = value_axis(Vector{-100, 100}, "", 3, {.low = 0.11, .high = high});
    EXPECT_EQ(axis.low, 0.11);
    EXPECT_EQ(axis.high, high);
    EXPECT_GE(axis.ticks.size(), 2U);
  }
}

TEST(TextFit, LinesBreakAfterWordsAndNeverBeforeAnAccent) {
  EXPECT_EQ(wrap_text("gdp_per_capita in Finland", text_width("gdp_per_cap"), 4).lines,
            (Names{"gdp_per_", "capita in", "Finland"}));
  EXPECT_EQ(text_width("e\u0301"), text_width("\u00E9"));
  EXPECT_EQ(wrap_text("e\u0301e\u0301e\u0301", text_width("ee"), 2).lines, (Names{"e\u0301e\u0301", "e\u0301"}));
}

TEST(TextFit, LabelsThatAreCutStayDistinctAndWithinTheWidth) {
  const std::string filler = " of the same long and tedious name ";
  Names texts;
  for (const char* first : {"north", "south"}) {
    for (const char* second : {"1", "2", "10"}) texts.push_back("Region" + filler + first + filler + second + filler);
  }
  std::vector<Label> labels;
  for (const std::string& text : texts) labels.push_back({.text = text});
  for (const double width : {50, 90, 150, 400}) {
    for (const Index most_lines : {1U, 2U}) {
      std::set<Names> looks;
      for (const TextBlock& block : wrap_distinctly(labels, width, most_lines)) {
        looks.insert(block.lines);
        EXPECT_LE(block.lines.size(), most_lines);
        for (const std::string& line : block.lines) EXPECT_LE(text_width(line), width + 1e-6);
      }
      EXPECT_EQ(looks.size(), texts.size());
    }
  }
}

TEST(Axis, HoursHaveEnoughTicksInOneFormat) {
  const auto hours = [](int count) {
    std::vector<Time> times;
    for (int hour = 0; hour < count; ++hour)
      times.push_back({TimeKind::date, day_number({2023, 3, 1}).value() + hour / 24.0});
    return labels_of(time_axis(times));
  };
  EXPECT_EQ(hours(24), "00:00 03:00 06:00 09:00 12:00 15:00 18:00 21:00");
  EXPECT_EQ(hours(48), "1 Mar 00:00 1 Mar 12:00 2 Mar 00:00 2 Mar 12:00");
  EXPECT_EQ(hours(120), "1 Mar 2023 2 Mar 2023 3 Mar 2023 4 Mar 2023 5 Mar 2023");
}

TEST(Axis, TimesReadAsYearsOrMonths) {
  EXPECT_EQ(labels_of(time_axis({{TimeKind::number, 1961}, {TimeKind::number, 1982}})), "1965 1970 1975 1980");
  EXPECT_EQ(labels_of(time_axis(
                {part_of_year(TimeKind::month, 2019, 9).value(), part_of_year(TimeKind::month, 2020, 8).value()})),
            "Oct 2019 Jan 2020 Apr 2020 Jul 2020");
}

}  // namespace
}  // namespace synthctl::testing
