#pragma once

#include <cstdint>
#include <optional>

#include "base/text.hpp"

namespace synthctl {

enum class DateOrder : std::uint8_t { day_first, month_first };

enum class Layout : std::uint8_t {
  long_table,         ///< one row per unit and period
  column_per_period,  ///< one row per unit, or per unit and variable
  column_per_unit,    ///< one row per period, or per period and variable
};

/// Each of these overrides a guess.
struct ReadOptions {
  std::optional<char> delimiter;
  std::optional<char> decimal;
  std::string encoding;
  std::optional<std::size_t> header_line;
  Names missing;  ///< further texts that stand for a missing value
  std::optional<DateOrder> date_order;
  std::optional<Layout> layout;
  std::string variable_column;  ///< the column that names each row's variable
  std::string sheet;            ///< of a workbook
  std::string member;           ///< of a zip archive

  bool operator==(const ReadOptions&) const = default;
};

/// A value as the spec wrote it.
struct Literal {
  std::string text;
  bool is_number = false;
  bool operator==(const Literal&) const = default;
};

/// On one column: one of some values, or a range with both ends in it.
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
  same,    ///< they must agree
  refuse,  ///< they are duplicates
};

struct CombineRule {
  Combination how = Combination::refuse;
  std::string weight{};  ///< the column that weighs a mean
  bool operator==(const CombineRule&) const = default;
};

enum class Frequency : std::uint8_t { week, month, quarter, year };

/// What is done to rows as they are read.
struct RowPreparation {
  ByName<Condition> where{};
  std::optional<CombineRule> common_rule{};
  ByName<CombineRule> rules{};  ///< by variable; these go first
  std::optional<Frequency> frequency{};
  Names zero_filled{};   ///< variables in which a missing value is a zero
  Names derived_from{};  ///< variables that expressions read

  [[nodiscard]] bool combines() const { return common_rule || !rules.empty(); }
  bool operator==(const RowPreparation&) const = default;
};

/// What to keep of a data file.
struct PanelRequest {
  Names unit;  ///< several columns are joined
  Names time;
  Names variables;  ///< those that the file lacks are left out
  ReadOptions options{};
  Names attributes{};          ///< columns that describe a unit, and are kept as text
  Names known_units{};         ///< help to recognise where the units are
  bool all_variables = false;  ///< also keep every other column of numbers
  bool guess_keys = false;     ///< find the unit and time columns if they are not named
  Names categories{};          ///< variables that become dummies if they hold text
  RowPreparation rows{};

  /// Whether they agree on the key columns, on how the file is written, and on what is done to its rows.
  [[nodiscard]] bool reads_like(const PanelRequest& other) const {
    return unit == other.unit && time == other.time && options == other.options && rows == other.rows;
  }
  bool operator==(const PanelRequest&) const = default;
};

}  // namespace synthctl
