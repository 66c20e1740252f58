#include <fmt/format.h>
#include <cmath>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

// One unit's series under an expression, in which x is 2, 3, 5, 8 and `a b` is 10.
Vector series_of(const std::string& expression) {
  std::string data = "unit,year,x,a b,größe\n";
  for (const char* unit : {"A", "B"}) {
    int year = 0;
    for (const int x : {2, 3, 5, 8, 13, 21}) data += fmt::format("{},{},{},10,4\n", unit, ++year, x);
  }
  const std::string keys =
      R"("unit": "unit", "time": "year", "outcome": "y", "treated": "A", "treatment_start": 6, "derive": {"y": )" +
      Output(expression).dump() + "}";
  return column_of(run_on(data, keys)["path"], "actual");
}

TEST(Expression, FollowsTheUsualPrecedence) {
  for (const auto& [text, value] : Expected{{"1 + 2 * x", 5},
                                            {"(1 + 2) * x", 6},
                                            {"-x^2", -4},
                                            {"x^3^2", 512},
                                            {"x ** -1", 0.5},
                                            {"12 / x / 3", 2},
                                            {"10 - x - 3", 5},
                                            {"`a b` * größe + X", 42},
                                            {"1e3*x + .5", 2000.5},
                                            {"x >= 2 & x != 3", 1},
                                            {"x < 2 || x == 7", 0},
                                            {"!(x > 2) + 1", 2},
                                            {"abs(1 - x * x)", 3},
                                            {"sqrt(8 * x)", 4},
                                            {"x + year", 3}}) {
    EXPECT_EQ(series_of(text).front(), value) << text;
  }
  EXPECT_NEAR(series_of("log(x)").back(), std::log(21.0), 1e-15);
  EXPECT_NEAR(series_of("exp(x) + x^0.5").front(), std::exp(2.0) + std::sqrt(2.0), 1e-14);
}

TEST(Expression, LooksBackWithinEachUnit) {
  EXPECT_EQ(series_of("lag(x, 2)"), (Vector{2, 3, 5, 8}));
  EXPECT_EQ(series_of("diff(x)"), (Vector{1, 2, 3, 5, 8}));
  EXPECT_EQ(series_of("diff(diff(2 * x))"), (Vector{2, 2, 4, 6}));
  EXPECT_EQ(series_of("growth(x)").front(), 0.5);
  EXPECT_EQ(series_of("lag(x) > 0").size(), 5U);  // missing stays missing
}

TEST(Expression, AFaultShowsItsPlace) {
  const std::vector<std::pair<std::string, Names>> cases{
      {"x +", {"derive.y", "ends too soon"}},
      {"(x", {"closing bracket"}},
      {"", {"ends too soon"}},
      {"x = 2", {"\"= 2\"", "=="}},
      {"a b", {"backticks"}},
      {"1 < x < 3", {"\"< 3\""}},
      {"lg(x)", {"no function \"lg\"", "log"}},
      {"log(x, 10)", {"one operand"}},
      {"lag(x, -1)", {"whole number"}},
      {"lag(x, x)", {"whole number"}},
      {"1e999 * x", {"out of range"}},
      {"xx + 1", {"no column \"xx\""}},
      {std::string(1000, '('), {"limit"}},
      {"log(x - 2)", {"A, 1 (line 2)", "log of 0"}},
      {"lag(1 / (x - 3))", {"A, 2 (line 3)", "divides by 0"}},
      {"sqrt(4 - x)", {"A, 3", "square root of -1"}},
      {"exp(100 * x)", {"too large"}},
  };
  for (const auto& each : cases) EXPECT_TRUE(mentions(error_of([&] { series_of(each.first); }), each.second));
}

}  // namespace
}  // namespace synthctl::testing
