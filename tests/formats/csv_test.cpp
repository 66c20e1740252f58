#include <algorithm>
#include <cmath>
#include <functional>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/random.hpp"
#include "formats/readers.hpp"
#include "support/studies.hpp"
#include "synthctl/synthctl.hpp"

namespace synthctl::testing {
namespace {

using Rows = std::vector<Names>;

Rows penn_rows() {
  Rows rows;
  for (const std::string& line : split(read_file(source_path("data/penn.csv")), '\n')) {
    if (!line.empty()) rows.push_back(split(line, ','));
  }
  return rows;
}

std::string write(const Rows& rows, const std::string& delimiter = ",", const std::string& end = "\n") {
  std::string text;
  for (const Names& row : rows) text += join(row, delimiter) + end;
  return text;
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (Index at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

template <class Change>
Rows changed(Rows rows, Change change) {
  for (Index i = 0; i < rows.size(); ++i) change(rows[i], i);
  return rows;
}

std::string utf16(const std::string& ascii, bool big_endian, bool mark) {
  std::string text = mark ? (big_endian ? "\xFE\xFF" : "\xFF\xFE") : "";
  for (const char letter : ascii) text += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return text;
}

// gdp_per_capita with a separator after its thousands.
Rows grouped(const std::string& separator, const std::string& decimal, const std::string& quote = "") {
  return changed(penn_rows(), [&](Names& row, Index i) {
    if (i == 0) return;
    const Index whole = std::min(row[2].find('.'), row[2].size());
    for (Index j = 2; j < row.size(); ++j) row[j] = replaced(row[j], ".", decimal);
    if (whole > 3) row[2].insert(whole - 3, separator);
    for (Index j = 2; j < row.size(); ++j) row[j] = quote + row[j] + quote;
  });
}

// One row for each country and variable, as the World Bank has it.
std::string world_bank() {
  const Rows rows = penn_rows();
  std::map<std::pair<std::string, std::string>, Names> cells;
  for (Index i = 1; i < rows.size(); ++i) {
    for (Index j = 2; j < rows[0].size(); ++j) {
      cells.try_emplace({rows[i][0], rows[0][j]}, 58, "..").first->second[std::stoul(rows[i][1]) - 1960] = rows[i][j];
    }
  }
  std::string text =
      "\"Data Source\",\"Indicators\",\n\n\"Last Updated\",\"2020-01-01\",\n\ncountry,Country Code,Series Name";
  for (int year = 1960; year <= 2017; ++year) text += fmt::format(",{0} [YR{0}]", year);
  for (const auto& [key, values] : cells) {
    text += fmt::format("\n{},XYZ,{},{}", key.first, key.second, join(values, ","));
  }
  return text + "\n,,,\nData from database: Indicators,,,\n";
}

std::string stata_wide() {
  const Rows rows = penn_rows();
  std::map<std::string, Names> cells;
  Names header(Index{58} * 7);
  for (Index i = 1; i < rows.size(); ++i) {
    for (Index j = 0; j < 7; ++j) {
      const Index column = 58 * j + std::stoul(rows[i][1]) - 1960;
      cells.try_emplace(rows[i][0], header.size(), ".").first->second[column] = rows[i][2 + j];
      header[column] = rows[0][2 + j] + rows[i][1];
    }
  }
  std::string text = "country," + join(header, ",");
  for (const auto& [country, values] : cells) text += "\n" + country + "," + join(values, ",");
  return text;
}

const std::map<std::string, std::function<std::string()>>& ways_to_save() {
  static const Rows rows = penn_rows();
  static const std::string plain = write(rows);
  const auto with_column = [](const char* name, const char* cell) {
    return [=] { return write(changed(rows, [&](Names& row, Index i) { row.emplace_back(i == 0 ? name : cell); })); };
  };
  const auto with_missing = [](const char* marker) {
    return
        [=] { return write(changed(rows, [&](Names& row, Index) { row[3] = row[1] == "1975" ? marker : row[3]; })); };
  };
  static const std::map<std::string, std::function<std::string()>> ways{
      {"byte_order_mark", [] { return "\xEF\xBB\xBF" + plain; }},
      {"utf16_little_endian", [] { return utf16(write(rows, "\t", "\r\n"), false, true); }},
      {"utf16_big_endian", [] { return utf16(plain, true, true); }},
      {"utf16_without_mark", [] { return utf16(plain, false, false); }},
      {"windows_1252", with_column("note", "caf\xE9")},
      {"windows_line_ends", [] { return write(rows, ",", "\r\n"); }},
      {"mac_line_ends", [] { return write(rows, ",", "\r"); }},
      {"no_last_line_end", [] { return plain.substr(0, plain.size() - 1); }},
      {"semicolons", [] { return write(rows, ";"); }},
      {"tabs", [] { return write(rows, "\t"); }},
      {"bars", [] { return write(rows, "|"); }},
      {"declared_delimiter", [] { return "sep=;\n" + write(rows, ";"); }},
      {"decimal_commas", [] { return write(grouped("", ","), ";"); }},
      {"quoted_decimal_commas", [] { return write(grouped("", ",", "\"")); }},
      {"thousands_commas", [] { return write(grouped(",", ".", "\"")); }},
      {"thousands_points", [] { return write(grouped(".", ","), ";"); }},
      {"thousands_spaces", [] { return write(grouped("\u00A0", ","), "\t"); }},
      {"thousands_apostrophes", [] { return write(grouped("'", "."), ";"); }},
      {"all_quoted", [] { return "\"" + write(rows, "\",\"", "\"\n\"") + "\"\n"; }},
      {"line_ends_in_quotes", with_column("note", "\"one,\n\"\"two\"\"\"")},
      {"text_in_other_columns", with_column("flag", "est.")},
      {"trailing_delimiters", [] { return write(rows, ",", ",\n"); }},
      {"title_rows", [] { return "Table 1: country, year and \"more\n\nExported,2020-01-01\n" + plain; }},
      {"row_of_units", [] { return replaced(plain, "population\n", "population\n,,USD,%,%,%,index,%,millions\n"); }},
      {"blank_rows", [] { return replaced(plain, "\nJapan,1970", "\n\n,,,\n  \nJapan,1970"); }},
      {"footnotes", [] { return plain + "\nSource: Feenstra, Inklaar, Timmer\nUpdated, 2019\n"; }},
      {"totals", [] { return plain + "Total,,1,2,3,4,5,6,7\n"; }},
      {"repeated_header", [] { return replaced(plain, "\nJapan,1960", "\n" + join(rows[0], ",") + "\nJapan,1960"); }},
      {"r_row_names",
       [] {
         return write(changed(
             rows, [](Names& row, Index i) { row.insert(row.begin(), i == 0 ? "\"\"" : fmt::format("\"{}\"", i)); }));
       }},
      {"r_write_table",
       [] {
         return write(
             changed(rows, [](Names& row,
                              Index i) { row[0] = (i == 0 ? "" : fmt::format("\"{}\" ", i)) + '"' + row[0] + '"'; }),
             " ");
       }},
      {"stray_spaces", [] { return write(rows, " , ", " \n"); }},
      {"header_in_other_case",
       [] { return replaced(plain, "country,year,gdp_per_capita", "Country,YEAR,GDP per capita"); }},
      {"units_in_other_case", [] { return replaced(plain, "Japan,197", "JAPAN,197"); }},
      {"years_with_a_point",
       [] { return write(changed(rows, [](Names& row, Index i) { row[1] += i == 0 ? "" : ".0"; })); }},
      {"years_as_dates",
       [] { return write(changed(rows, [](Names& row, Index i) { row[1] = (i == 0 ? "" : "31/12/") + row[1]; })); }},
      {"missing_na", with_missing("NA")},
      {"missing_nan", with_missing("NaN")},
      {"shuffled",
       [] {
         Rows body(rows.begin() + 1, rows.end());
         Random(1).shuffle(body);
         return write({rows[0]}) + write(body);
       }},
      {"stacked",
       [] {
         std::string text = "country,year,variable,value\n";
         for (Index j = 2; j < rows[0].size(); ++j) {
           for (Index i = 1; i < rows.size(); ++i) text += write({{rows[i][0], rows[i][1], rows[0][j], rows[i][j]}});
         }
         return text;
       }},
      {"world_bank", world_bank},
      {"stata_wide", stata_wide},
  };
  return ways;
}

Output finland(const std::string& data) {
  const auto spec = Specification::from_file(source_path("configs/finland.json"));
  return Output::parse(run(spec, Dataset::from_bytes(spec, data)).json());
}

Names names_of_ways() {
  Names names;
  for (const auto& way : ways_to_save()) names.push_back(way.first);
  return names;
}

class SavedAs : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Csv, SavedAs, ::testing::ValuesIn(names_of_ways()),
                         [](const auto& test) { return test.param; });

TEST_P(SavedAs, GivesTheSameBits) {
  const Output clean = run_config("finland");
  const Output saved = finland(ways_to_save().at(GetParam())());
  expect_same_estimate(clean, saved);
  EXPECT_EQ(clean["balance"], saved["balance"]);
  EXPECT_EQ(saved["warnings"].size(), GetParam() == "windows_1252" ? 1U : 0U) << saved["warnings"];
}

Panel read(const std::string& text, const ReadOptions& options = {}) {
  return read_panel(Input::from_memory("f.csv", text), {{"unit"}, {"year"}, {"y"}, options, {}, {"A"}});
}

double first_value(const std::string& cell, const std::string& delimiter = ";") {
  return read(write({{"unit", "year", "y"}, {"A", "1", cell}}, delimiter)).value(0, 0, 0);
}

TEST(Csv, ReadsNumbersAsPeopleWriteThem) {
  for (const auto& [text, value] : Expected{{"1e3", 1000},
                                            {"+2", 2},
                                            {"−2,5", -2.5},
                                            {"(1,234.5)", -1234.5},
                                            {"$1,234.50", 1234.5},
                                            {"12,5 %", 12.5},
                                            {"1,23,456.5", 123456.5},
                                            {"TRUE", 1},
                                            {"False", 0},
                                            {"0,125", 0.125},
                                            {".5", 0.5},
                                            {"1,5E-2", 0.015}}) {
    EXPECT_EQ(first_value(text), value) << text;
  }
  for (const char* text : {"", "NA", "NaN", ".", "..", "#N/A", "#NV", ":", "n/a", ".a", "NULL"}) {
    EXPECT_TRUE(std::isnan(first_value(text))) << text;
  }
  for (const char* text : {"12 34", "1,2,3", "0x10", "1e999", "-", "#DIV/0!", "inf", "1.5.2", "--1", "5 kg"}) {
    EXPECT_TRUE(std::isinf(first_value(text))) << text;
  }
  EXPECT_EQ(first_value("1.234", ","), 1.234);
}

TEST(Csv, AnAmbiguousMarkNeedsItsKey) {
  for (const char* text : {"unit;year;y\nA;1;1.234\nA;2;987\n", "unit,year,y\nA,1,\"1,234\"\n",
                           "unit\tyear\ty\nA\t1\t1.234\nA\t2\t987\n"}) {
    EXPECT_TRUE(mentions(read(text).variable_faults.at(0), {"234", "line 2", "read.decimal"}));
  }
  ReadOptions options;
  options.decimal = ',';
  EXPECT_EQ(read("unit;year;y\nA;1;1.234\n", options).value(0, 0, 0), 1234);
  EXPECT_EQ(read("unit;year;y;other\nA;1;1.234;0,5\n").value(0, 0, 0), 1234);
  EXPECT_TRUE(mentions(read("unit,year,y\nA,1,5%\nA,2,0.06\n").variable_faults.at(0), {"line 2", "line 3", "percent"}));
}

TEST(Csv, KeysOverrideEachGuess) {
  ReadOptions options;
  options.delimiter = '~';
  options.encoding = "windows-1251";
  options.header_line = 2;
  options.missing = {"-99", "n.v."};
  const Panel panel =
      read("unit~year~y\nyear~unit~y\n1~\xCC\xE8\xF0~-99.0\n2~\xCC\xE8\xF0~n.v.\n3~\xCC\xE8\xF0~4\n", options);
  EXPECT_EQ(panel.units, Names{"Мир"});
  EXPECT_TRUE(std::isnan(panel.value(0, 0, 0)) && std::isnan(panel.value(0, 1, 0)));
  EXPECT_EQ(panel.value(0, 2, 0), 4);
}

TEST(Csv, UnitsAreFoundInAnyFormAndByTheirCodes) {
  const Panel names = read("unit,year,y\nÉire,1,1\nE\u0301ire,2,2\n\xC9ire,3,3\nNA,1,4\n");
  EXPECT_EQ(names.units, (Names{"NA", "Éire"}));
  EXPECT_EQ(names.find_unit("éire"), 1U);
  EXPECT_EQ(names.value(1, 2, 0), 3);
  const Panel codes = read("unit,year,y\n10.0,1,1\n06,1,2\n9,1,3\n");
  EXPECT_EQ(codes.units, (Names{"06", "9", "10"}));
  EXPECT_EQ(codes.find_unit("6"), 0U);
  EXPECT_EQ(read("unit,year,y\na,1,1\nA,1,2\n").warnings.at(0).code, WarningCode::similar_units);
}

TEST(Csv, ReadsOneColumnPerUnitOrPeriod) {
  for (const char* text : {"year,B,A\n2001,4,2\n2000,3,1\n", "unit,X2001,X2000\nB,4,3\nA,2,1\n"}) {
    const Panel panel = read(text);
    EXPECT_EQ(panel.blocks.at(0).values, (Vector{1, 2}));
    EXPECT_EQ(panel.blocks.at(1).values, (Vector{3, 4}));
  }
  EXPECT_EQ(read("unit,code,2000,2001\nA,a,1,2\nB,b,..,..\n").units.size(), 2U);  // an empty unit does not vanish
  EXPECT_EQ(read("unit,2000,2001\nA,1,2\nB,,\nC,3,4\n").units.size(), 3U);
}

TEST(Csv, KeyColumnsAreGuessedForAStarterSpec) {
  const std::map<std::string, Names> cases{
      {"Source,WDI,\n\nCountry Name,Indicator Name,1990,1991,1992\nA,y,1.5,2,3\nB,y,4,5,6\n", {"Country Name", ""}},
      {"updated,geo,when,y\n2024-01-31,A,1990,1\n2024-01-31,A,1991,2\n", {"geo", "when"}},
      {"\"state\" \"year\" \"y\"\n\"1\" \"A\" 1990 1\n\"2\" \"A\" 1991 2\n", {"state", "year"}},
      {"state,year,variable,value\nA,1990,y,1\nA,1991,y,2\n", {"state", "year"}},
      {",A,B\n1990,1,2\n1991,3,4\n", {"", "column 1"}},
  };
  for (const auto& [text, keys] : cases) {
    const Panel panel = read_panel(Input::from_memory("f.csv", text), {{}, {}, {"y"}, {}, {}, {"A"}, true, true});
    EXPECT_EQ(panel.unit_column(), keys[0]);
    EXPECT_EQ(panel.time_column(), keys[1]);
  }
}

TEST(Csv, RefusesWhatItCannotReadAndSaysWhy) {
  const std::vector<std::pair<std::string, Names>> cases{
      {"", {"is empty"}},
      {"unit,year,y\n", {"no rows"}},
      {"PK\x03\x04", {"damaged", "zip archive or workbook"}},
      {std::string("\x7F"
                   "ELF\x02\x01\x01\0\x11\n",
                   10),
       {"binary file"}},
      {"unit,year,y\nA,1,\"" + replaced(std::string(5000, '\n'), "\n", std::string(1000, 'x') + "\n") + "\"\n",
       {"line 2", "longer than the limit"}},
      {"units,year,y\nA,1,2\n", {"no column \"unit\"", "Did you mean \"units\""}},
      {"unit,year,y,y\nA,1,2,3\n", {"more than one column", "\"y\""}},
      {"unit,year,y\nA,1,2\nKorea, South,1,2\n", {"line 3", "4 fields", "quotation marks"}},
      {"unit,year,y\nA,1,2\n\"B,1,2\nC,1,2\n", {"line 3", "never closed"}},
      {"unit,year,y,n\nA,1,2,\"x\nB,1,2,\"y\"\n", {"line 2", "never closed"}},
      {"unit,year,y\nA,1,2\nA,soon,2\n,2,3\n", {"2 faults", "line 3", "\"soon\"", "line 4", "no unit"}},
      {"unit,year,y\nA,2001,2\nA,2002Q1,2\n", {"mix numbers", "quarters", "line 3"}},
      {"unit,year,y\nA,01/02/2001,2\n", {"line 2", "read.date_order"}},
      {"unit,year,y\nA,13/02/2001,2\nA,02/13/2001,2\n", {"line 3", "month first"}},
      {"unit,year,y\n" + std::string(limits::kLineBytes + (1U << 20U), 'x'), {"line longer than the limit"}},
  };
  for (const auto& each : cases) EXPECT_TRUE(mentions(error_of([&] { read(each.first); }), each.second));
  EXPECT_EQ(read("unit,year,y,z\nA,1,2,3\nA,2,3").warnings.at(0).code, WarningCode::short_rows);
}

TEST(Csv, RefusesATimeColumnThatIsAnIndex) {
  std::string text = "unit,year,y\n";
  for (int i = 0; i < 20'000; ++i) text += fmt::format("u{0},{0},1\n", i);
  EXPECT_TRUE(mentions(error_of([&] { read(text); }), {"almost all empty", "\"time\""}));
}

TEST(Csv, RecordsMaySpanTheDecodersBlocks) {
  std::string text = "unit,year,y,note\r\n";
  for (int i = 0; i < 30'000; ++i) text += fmt::format("A,{0},{0},\"a\r\nb\"\r\n", i);
  for (const std::string& bytes : {text, utf16(text, false, true)}) {
    const Panel panel = read(bytes);
    ASSERT_EQ(panel.axis.size(), 30'000U);
    EXPECT_EQ(sum(panel.blocks[0].values), 29'999.0 * 15'000);
    EXPECT_EQ(panel.line(0, 29'999), 60'000U);
  }
}

TEST(Csv, RefusesTooManyCellsBeforeItTakesTheMemory) {
  std::string text = "unit,year,y\n";
  for (int i = 0; i < 22'410; ++i) text += fmt::format("u{0},{0},1\n", i);
  EXPECT_TRUE(mentions(error_of([&] { read(text); }), {"limit of 500000000 cells"}));
}

TEST(Csv, ALetterThatTheEncodingHoldsBackIsNotLost) {
  ReadOptions options;
  options.encoding = "windows-1258";
  EXPECT_EQ(read("year,y,unit\n1,2,Hanoi", options).units, Names{"Hanoi"});
}

TEST(Csv, ReadsFlagsAndTheCodesOfStatisticalAgencies) {
  for (const char* text : {"41.5 p", "41.5 bep", "41.5(r)", "41.5*", "41.5 [e]", "41.5p"})
    EXPECT_EQ(first_value(text), 41.5) << text;
  for (const char* text :
       {": c", ": z", "(D)", "(NA)", "(L)", "Suppressed", "Unreliable", "Not Applicable", "[x]", "..."}) {
    EXPECT_TRUE(std::isnan(first_value(text))) << text;
  }
  for (const char* text : {"41.5 bn", "41.5 k", "41.5m", "<5"}) EXPECT_TRUE(std::isinf(first_value(text))) << text;
}

}  // namespace
}  // namespace synthctl::testing
