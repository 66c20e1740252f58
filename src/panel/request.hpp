// What a caller asks of the readers: which columns and rows of a data file to keep, and how the file is written.
#pragma once

#include <cstdint>
#include <optional>

#include "panel/formula.hpp"

namespace synthctl {

/// The kinds of period. Those of the calendar are in order from the longest to the shortest.
enum class TimeKind : std::uint8_t { number, fiscal_year, half_year, quarter, month, week, date };

/// The names of those kinds in the spec's key read.periods, in the same order.
inline Names time_kind_names() {
  return {"years", "fiscal-years", "half-years", "quarters", "months", "weeks", "dates"};
}

/// Whether 01/02/2020 is 1 February or 2 January.
enum class DateOrder : std::uint8_t { day_first, month_first };

/// How a table arranges its units and periods.
enum class Layout : std::uint8_t {
  long_table,         ///< one row per unit and period
  column_per_period,  ///< one row per unit, or per unit and variable
  column_per_unit,    ///< one row per period, or per period and variable
};

/// The spec's key `read`. Each member that is set overrides what the readers would guess.
struct ReadOptions {
  std::optional<char> delimiter;
  std::optional<char> decimal;
  std::string encoding;
  std::optional<std::size_t> header_line;  ///< counted from 1
  std::optional<std::size_t> last_line;    ///< where the table ends, if more follows
  Names skip_columns;                      ///< columns that are not read, by header or as "column 7"
  Names missing;                           ///< further texts that stand for a missing value
  Names zero;                              ///< texts that stand for 0
  std::optional<TimeKind> periods;         ///< the kind of period to keep, in a file that has several kinds
  std::optional<DateOrder> date_order;
  std::optional<Layout> layout;
  std::string variable_column;  ///< the column that names each row's variable
  std::string sheet;            ///< the name or number of a workbook's sheet
  std::string member;           ///< the file within a zip archive

  bool operator==(const ReadOptions&) const = default;
};

/// A value as the spec wrote it.
struct Literal {
  std::string text;
  bool is_number = false;
  bool operator==(const Literal&) const = default;
};

/// A condition on one column: its cell must be one of `values` or, if that list is empty, lie between `from` and `to`
/// inclusive. `negated` turns the condition round.
struct Condition {
  std::vector<Literal> values;
  std::optional<Literal> from;
  std::optional<Literal> to;
  bool negated = false;
  bool operator==(const Condition&) const = default;
};

/// What becomes of several values for one unit and period.
enum class Combination : std::uint8_t {
  sum,
  mean,
  same,    ///< the values must be equal
  refuse,  ///< a second value is a fault
};

/// One rule of the spec's key `combine_rows`.
struct CombineRule {
  Combination how = Combination::refuse;
  std::string weight{};  ///< the column of weights for a weighted mean; empty for other rules
  bool operator==(const CombineRule&) const = default;
};

/// The periods that the spec's key `frequency` can merge finer ones into.
enum class Frequency : std::uint8_t { week, month, quarter, year };

/// How rows are filtered and combined while the file is read.
struct RowPreparation {
  ByName<Condition> where{};                 ///< by column
  ByName<Expression> derived{};              ///< the variables that are computed on each row
  std::optional<CombineRule> common_rule{};  ///< for every variable that has no rule of its own
  ByName<CombineRule> rules{};               ///< by variable
  std::optional<Frequency> frequency{};
  Names zero_filled{};   ///< variables in which a missing value is a zero
  Names derived_from{};  ///< the file's variables that the expressions of `derive` read

  [[nodiscard]] bool combines() const { return common_rule || !rules.empty(); }
  bool operator==(const RowPreparation&) const = default;
};

/// What to keep of a data file.
struct PanelRequest {
  Names unit;       ///< the column of units, or several columns to be joined
  Names time;       ///< the column of periods, or several columns to be joined
  Names variables;  ///< a variable that the file lacks is left out, which is no error here
  ReadOptions options{};
  Names attributes{};          ///< columns that describe a unit, and are kept as text
  Names known_units{};         ///< units that the file should have, which help to find its layout
  bool all_variables = false;  ///< also keep every other column of numbers
  bool guess_keys = false;     ///< find the unit and time columns if they are not named
  Names categories{};          ///< variables that become dummies if they hold text
  RowPreparation rows{};

  /// Whether two requests have the same key columns, read options and preparation of rows. They may want different
  /// variables.
  [[nodiscard]] bool reads_like(const PanelRequest& other) const {
    return unit == other.unit && time == other.time && options == other.options && rows == other.rows;
  }
  bool operator==(const PanelRequest&) const = default;
};

}  // namespace synthctl
