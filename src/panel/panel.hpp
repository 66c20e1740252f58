// The panel in memory: its values by unit, period and variable, and what is needed to explain a faulty cell.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <map>
#include <set>

#include "base/diagnostics.hpp"
#include "numerics/vectors.hpp"
#include "panel/time_axis.hpp"

namespace synthctl {

/// The value of a cell that no row gave. It is a NaN with its own bit pattern, which tells such a cell from one that a
/// row gave as missing.
inline constexpr double kUnset = std::bit_cast<double>(0x7FF8000000000001ULL);
inline bool is_unset(double value) {
  return std::bit_cast<std::uint64_t>(value) == std::bit_cast<std::uint64_t>(kUnset);
}

/// The value labels of a Stata or SPSS column, from each numeric code (as text) to its label.
using ValueLabels = std::map<std::string, std::string>;

/// The value labels and the decimal mark of a column, which are needed to interpret its texts.
struct ColumnStyle {
  ValueLabels labels;
  char decimal;
  bool holds_numbers = false;  ///< the sampled cells have numbers and no names, so that "NA" means no value
  bool operator==(const ColumnStyle&) const = default;
};

/// The variables in use, by unit and period. Apart from line numbers, the panel does not depend on the order of the
/// file's rows.
struct Panel {
  /// One unit's cells.
  struct Block {
    Vector values;                     ///< all variables of the first period, then of the second, and so on
    std::vector<std::uint32_t> lines;  ///< for each period, the line of its row; 0 if the file has none
    /// Compares the values bit by bit, so that two missing cells are equal.
    bool operator==(const Block& other) const;
  };
  using CellKey = std::array<Index, 3>;  ///< unit, period, variable
  /// Why a cell cannot be used, or why its value is in doubt.
  struct CellFault {
    enum class Kind : std::uint8_t {
      text,  ///< the cell is not a number
      infinite,
      repeated,     ///< several rows give the cell
      disagreeing,  ///< several rows give different values, and no rule combines them
      derived,      ///< the cell could not be computed, and `text` says why
      /// The kinds from here on are only remarks, and do not make the cell unusable.
      withheld,   ///< an agency's code says that the value exists but is not shown
      bracketed,  ///< a text such as (2) was read as negative, but may be a footnote
      flagged,    ///< a flag marks the value as doubtful
    } kind;
    std::string text{};  ///< what the cell holds
    Index line;
    Index earlier_line = 0;  ///< for a repeated cell, the line that gave it first; 0 if unknown
    bool operator==(const CellFault&) const = default;
  };
  /// An unused column that differs between duplicate rows, such as "sex" in a file with a row each for men and women.
  struct Split {
    std::string column;
    Names values;  ///< a few of the column's values
    bool operator==(const Split&) const = default;
  };

  /// A column that gives each unit one text, such as its code, its full name or its region.
  struct UnitLabel {
    std::string column;
    Names texts;  ///< by unit; empty where the unit has no text, or more than one
    bool operator==(const UnitLabel&) const = default;
  };

  std::string source;                       ///< the data file's name, for messages
  std::string line_word = "line";           ///< what messages call a position in the file: line, row or observation
  Names unit_columns;                       ///< the columns that name the unit; none if the units are headers
  Names time_columns;                       ///< the columns that name the period; none if the periods are headers
  Names units;                              ///< sorted by `unit_name_less`
  std::map<std::string, Index> unit_codes;  ///< if value labels name the units: each numeric code's unit
  TimeAxis axis;
  Index coming_periods = 0;  ///< how many periods at the axis's end lie in the future, beyond the file
  Indices absent_periods;    ///< the periods between the first and the last for which the file has no row
  Names variables;
  Names available;       ///< every variable in the file, for suggestions
  bool unnamed = false;  ///< the file is a wide table of one variable, so variable 0 has its name from the spec
  bool row_per_variable = false;  ///< a column of the file says which variable each row holds
  Layout layout = Layout::long_table;
  /// The header of each table that was read or tried, in which the reader may have looked for `known_units`.
  std::vector<Names> headers;
  std::vector<Block> blocks;  ///< one for each unit
  /// The columns that describe units, such as a region, by name. Each unit has its one text there, or none if its cells
  /// are empty. If the text varies within a unit, the two that sort first are kept.
  std::map<std::string, std::vector<Names>> attributes;
  std::map<std::string, ColumnStyle> attribute_styles;
  std::vector<UnitLabel> unit_labels;     ///< whether or not the spec uses these columns
  std::map<Index, Combination> combined;  ///< the variables of which some cell is a sum, or a mean of unequal values
  std::map<Index, Indices> dummies;       ///< for each variable of text, the dummies made from it
  std::map<Index, Indices> inputs;        ///< for each derived variable, the file's variables behind it
  std::map<Index, Index> untransformed;   ///< for an outcome's log or index, the original variable
  std::set<Index> in_percent;             ///< the variables whose cells end in a percent sign
  std::map<CellKey, CellFault> faults;    ///< why cells are unusable; only the first 100,000 are kept
  std::map<CellKey, CellFault> remarks;   ///< why cells are doubtful; likewise limited
  std::map<Index, std::string> variable_faults;  ///< why a whole variable cannot be used
  std::map<Index, std::string> differences;      ///< by a duplicate row's line, how it differs from the first
  std::vector<Split> splits;                     ///< the columns that may explain duplicate rows
  Index second_table_line = 0;                   ///< the line from which the rows seem to start again, or 0
  std::string text_advice;                       ///< the keys for the texts that stand among numbers, if any fit
  Names notes;                                   ///< what was read and guessed, for `synthctl check`
  Warnings warnings;

  /// Returns a cell's value: NaN if it is missing, and infinite if it is unusable. An unusable cell is an error only if
  /// a study needs it.
  [[nodiscard]] double value(Index unit, Index period, Index variable) const {
    return blocks[unit].values[period * variables.size() + variable];
  }
  double& cell(Index unit, Index period, Index variable) {
    return blocks[unit].values[period * variables.size() + variable];
  }
  [[nodiscard]] Index line(Index unit, Index period) const { return blocks[unit].lines[period]; }
  /// The names of the unit's and the period's columns for messages, such as "year + quarter".
  [[nodiscard]] std::string unit_column() const { return join(unit_columns, " + "); }
  [[nodiscard]] std::string time_column() const { return join(time_columns, " + "); }
  /// Appends variables whose cells are missing, and returns the number of the first.
  Index add_variables(const Names& names);
  /// Records a fault or a remark on a cell, unless the cell has one already or the limit is reached.
  void add_fault(const CellKey& cell, CellFault fault);
  /// Renumbers the cells of faults and remarks after units or periods were rearranged. `move` returns a cell's new key,
  /// or nothing to drop its entry.
  void move_faults(const std::function<std::optional<CellKey>(CellKey)>& move);
  /// Keeps those of `periods` in which the variable is not missing for at least one of the units `among`.
  [[nodiscard]] Indices observed_periods(Index variable, const Indices& among, Indices periods) const;
  /// Finds a unit by its name, matched as by `find_name`; by its numeric code, so that 6 finds "06"; or by the parts of
  /// a name that was joined from several columns.
  [[nodiscard]] std::optional<Index> find_unit(const std::string& name) const;
  /// Returns two sentences on an unusable cell: what is wrong, and how to mend it.
  [[nodiscard]] std::pair<std::string, std::string> explain_unusable(const CellKey& cell) const;
  /// Returns those two sentences on two lines. A cell that is derived from this one keeps them as the text of its
  /// fault.
  [[nodiscard]] std::string describe_unusable(const CellKey& cell) const;
  /// Adds an unusable cell's fault and its advice to the list.
  void report_unusable(const CellKey& cell, FaultList& list) const;
  /// Names a cell for a message, as in "Japan, 1975 (line 17)".
  [[nodiscard]] std::string place(Index unit, Index period) const;
  /// Hashes the units, the periods, the warnings, and the values of the variable or attribute `name`. A batch uses the
  /// hash to notice that its data have changed.
  [[nodiscard]] std::uint64_t fingerprint(const std::string& name) const;

  bool operator==(const Panel&) const = default;
};

/// Adds `text` to `texts`, and keeps only the two distinct texts that sort first. That is enough to tell whether a
/// column varies, and gives the same result in any order of the rows. An empty text is ignored.
void keep_two_least(Names& texts, std::string_view text);

/// Warns that a value such as -99 may be a code for "missing". `what` starts the sentence, and names the value and its
/// place.
void warn_of_missing_code(Warnings& warnings, const std::string& what);

/// The order of a panel's units: numeric codes come first, by value, and other names follow, by their bytes.
bool unit_name_less(const std::string& left, const std::string& right);
/// Throws the error for a table that has a header but no data. `source` names the file.
[[noreturn]] void refuse_table_without_rows(const std::string& source);
}  // namespace synthctl
