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

  bool operator==(const ReadOptions&) const = default;
};

/// What to keep of a data file.
struct PanelRequest {
  std::string unit;
  std::string time;
  Names variables;  ///< those that the file lacks are left out
  ReadOptions options{};
  Names attributes{};          ///< columns that describe a unit, and are kept as text
  Names known_units{};         ///< help to recognise where the units are
  bool all_variables = false;  ///< also keep every other column of numbers
  bool guess_keys = false;     ///< find the unit and time columns if they are not named
};

}  // namespace synthctl
