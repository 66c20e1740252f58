#include <cmath>

#include <readstat.h>

#include "formats/readers.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

// Two labelled units over two periods, whose first is `first_time` in `format`. One value is missing.
std::string stored_file(std::uint8_t version, const char* format, double first_time, double step = 1,
                        bool coded = false, Package package = Package::stata) {
  std::string bytes;
  readstat_writer_t* writer = readstat_writer_init();
  readstat_set_data_writer(writer, [](const void* data, size_t size, void* target) {
    static_cast<std::string*>(target)->append(static_cast<const char*>(data), size);
    return static_cast<ssize_t>(size);
  });
  if (version != 0) readstat_writer_set_file_format_version(writer, version);
  if (package == Package::spss && version == 3) readstat_writer_set_compression(writer, READSTAT_COMPRESS_BINARY);
  readstat_label_set_t* labels = readstat_add_label_set(writer, READSTAT_TYPE_INT32, "names");
  readstat_label_int32_value(labels, 7, coded ? "40.7" : "Zambia");
  readstat_label_int32_value(labels, 9, coded ? "41.6" : "Angola");
  readstat_variable_t* unit = readstat_add_variable(writer, "UNIT", READSTAT_TYPE_INT32, 0);
  readstat_variable_t* time = readstat_add_variable(writer, "TIME", READSTAT_TYPE_DOUBLE, 0);
  readstat_variable_t* value = readstat_add_variable(writer, "Y", READSTAT_TYPE_FLOAT, 0);
  readstat_variable_set_label_set(unit, labels);
  readstat_variable_set_format(time, format);
  if (package == Package::spss) readstat_variable_add_missing_double_value(value, -9);
  constexpr std::array kBegin{readstat_begin_writing_dta, readstat_begin_writing_sav, readstat_begin_writing_por,
                              readstat_begin_writing_sas7bdat, readstat_begin_writing_xport};
  kBegin.at(static_cast<Index>(package))(writer, &bytes, 4);
  for (int row = 0; row < 4; ++row) {
    readstat_begin_row(writer);
    readstat_insert_int32_value(writer, unit, row < 2 ? 7 : 9);
    readstat_insert_double_value(writer, time, first_time + step * (row % 2));
    if (row == 3 && package != Package::spss) {
      readstat_insert_missing_value(writer, value);
    } else {
      readstat_insert_float_value(writer, value, row == 3 ? -9 : 0.1F);
    }
    readstat_end_row(writer);
  }
  readstat_end_writing(writer);
  readstat_writer_free(writer);
  return bytes;
}

Panel read(const std::string& bytes) {
  return read_panel(Input::from_memory("f.dta", bytes), {{"unit"}, {"time"}, {"y"}});
}

TEST(Stata, ValueLabelsNameTheUnitsInEveryFormat) {
  for (const int version : {110, 114, 115, 117, 118, 119}) {
    const Panel panel = read(stored_file(static_cast<std::uint8_t>(version), "%ty", 1990));
    EXPECT_EQ(panel.units, (Names{"Angola", "Zambia"})) << version;
    EXPECT_EQ(panel.find_unit("7"), 1U);
    EXPECT_EQ(panel.axis.label(1), "1991");
    EXPECT_EQ(panel.value(0, 0, 0), 0.1);
    EXPECT_TRUE(std::isnan(panel.value(0, 1, 0)));
  }
}

TEST(Stata, OldFormatsMayHoldUtf8OrACodePage) {
  for (const char* name : {"Côte ", "C\xF4te  "}) {
    std::string bytes = stored_file(117, "%ty", 1990);
    EXPECT_EQ(read(bytes.replace(bytes.find("Zambia"), 6, name)).units.back(), "Côte");
  }
}

TEST(Stata, DatesCountFrom1960) {
  const auto first_two = [](const char* format, double first, double step = 1) {
    const Panel panel = read(stored_file(118, format, first, step));
    return panel.axis.label(0) + " " + panel.axis.label(1);
  };
  EXPECT_EQ(first_two("%tq", -1), "1959Q4 1960Q1");
  EXPECT_EQ(first_two("%tmCCYY", 479), "1999-12 2000-01");
  EXPECT_EQ(first_two("%th", 1), "1960H2 1961H1");
  EXPECT_EQ(first_two("%tw", 51), "1960-W52 1961-W01");
  EXPECT_EQ(first_two("%-td", 14610), "2000-01-01 2000-01-02");
  EXPECT_EQ(first_two("%tc", 86'400'000, 3'600'000), "1960-01-02 1960-01-02T01:00:00");
}

TEST(Stata, LeapSecondsAreTakenOff) {
  // 2016-12-31 23:59:59 came after 26 of them, and two seconds later it was midnight.
  const Panel panel = read(stored_file(118, "%tC", (20820 * 86400.0 - 1 + 26) * 1000, 2000));
  EXPECT_EQ(panel.axis.label(0), "2016-12-31T23:59:59");
  EXPECT_EQ(panel.axis.label(1), "2017-01-01");
}

TEST(Spss, LabelsDatesAndDeclaredMissingValuesAreRead) {
  for (const auto& [package, version] :
       {std::pair{Package::spss, 2}, {Package::spss, 3}, {Package::spss_portable, 0}}) {
    const Panel panel =
        read(stored_file(static_cast<std::uint8_t>(version), "ADATE10", 13'166'064'000, 86'400, false, package));
    EXPECT_EQ(panel.units, (Names{"Angola", "Zambia"})) << version;
    EXPECT_EQ(panel.axis.label(1), "2000-01-02");
    EXPECT_NEAR(panel.value(0, 0, 0), 0.1, 1e-8);
    EXPECT_TRUE(std::isnan(panel.value(0, 1, 0)));
  }
}

TEST(Sas, DatesAndTimesCountFrom1960) {
  for (const Package package : {Package::sas, Package::sas_transport}) {
    for (const auto& [format, day] : {std::pair{"YYMMDD10", 1.0}, {"DATE9", 1.0}, {"DATETIME20", 86'400.0}}) {
      const Panel panel = read(stored_file(0, format, 14'610 * day, day, false, package));
      EXPECT_EQ(panel.units, (Names{"7", "9"}));
      EXPECT_EQ(panel.axis.label(1), "2000-01-02") << format;
      EXPECT_NEAR(panel.value(1, 0, 0), 0.1, 1e-8);
      EXPECT_TRUE(std::isnan(panel.value(1, 1, 0)));
    }
    const std::string whole = stored_file(0, "BEST12", 1990, 1, false, package);
    EXPECT_EQ(read(whole).axis.label(1), "1991");
    EXPECT_TRUE(mentions(error_of([&] { read(whole.substr(0, whole.size() - 50)); }), {"SAS"}));
  }
}

TEST(Stata, CodesAreNotTakenForTheNumbersThatLabelThem) {
  const Panel panel =
      read_panel(Input::from_memory("f.dta", stored_file(118, "%ty", 1990, 1, true)), {{"unit"}, {"time"}, {"unit"}});
  EXPECT_TRUE(mentions(panel.variable_faults.at(0), {"7 for \"40.7\"", "destring"}));
}

TEST(Stata, AFileCutShortIsRefused) {
  const std::string whole = stored_file(118, "%ty", 1990);
  for (Index size = 12; size + 20 < whole.size(); size += 97) {
    EXPECT_TRUE(mentions(error_of([&] { read(whole.substr(0, size)); }), {"f.dta", "Stata"})) << size;
  }
}

}  // namespace
}  // namespace synthctl::testing
