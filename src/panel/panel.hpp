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

/// A NaN of its own tells a cell that was never given from one given as missing.
inline constexpr double kUnset = std::bit_cast<double>(0x7FF8000000000001ULL);
inline bool is_unset(double value) {
  return std::bit_cast<std::uint64_t>(value) == std::bit_cast<std::uint64_t>(kUnset);
}

/// The labels of a column of codes, by code.
using ValueLabels = std::map<std::string, std::string>;

/// What is needed to understand the texts of a column.
struct ColumnStyle {
  ValueLabels labels;
  char decimal;
  bool operator==(const ColumnStyle&) const = default;
};

/// The variables in use, by unit and period. Nothing in it depends on the order of the file's rows but line numbers.
struct Panel {
  /// One unit's cells, period by period.
  struct Block {
    Vector values;
    std::vector<std::uint32_t> lines;  ///< 0 where the file has no row
    /// Compares the values bit by bit, so that two missing cells are equal.
    bool operator==(const Block& other) const;
  };
  using CellKey = std::array<Index, 3>;  ///< unit, period, variable
  /// Why a cell cannot be used, or why its value is in doubt.
  struct CellFault {
    enum class Kind : std::uint8_t {
      text,
      infinite,
      repeated,
      disagreeing,  ///< rows were combined, by no rule for this variable
      derived,      ///< `text` says why it could not be computed
      withheld,     ///< missing; this and the next two are remarks
      bracketed,    ///< a negative number, or a footnote
      flagged,
    } kind;
    std::string text;
    Index line;
    Index earlier_line = 0;  ///< of a repeated row; 0 if unknown
    bool operator==(const CellFault&) const = default;
  };
  /// A column that tells apart rows of one unit and period.
  struct Split {
    std::string column;
    Names values;  ///< some of them
    bool operator==(const Split&) const = default;
  };

  std::string source;
  std::string line_word = "line";  ///< what a position in the source is called
  Names unit_columns;              ///< none if the units are in the header
  Names time_columns;
  Names units;                              ///< sorted
  std::map<std::string, Index> unit_codes;  ///< the numbers behind Stata's value labels
  TimeAxis axis;
  Index coming_periods = 0;  ///< the last on the axis, which are not in the file
  Names variables;
  Names available;       ///< every variable in the file, for suggestions
  bool unnamed = false;  ///< a wide table of one variable, the first, which the spec names
  bool row_per_variable = false;
  Layout layout = Layout::long_table;
  /// The header of each table that was read or tried, in which the reader may have looked for `known_units`.
  std::vector<Names> headers;
  std::vector<Block> blocks;
  /// For each column that describes units: each unit's text. Where it varies, the two least; none if it is empty.
  std::map<std::string, std::vector<Names>> attributes;
  std::map<std::string, ColumnStyle> attribute_styles;
  std::map<Index, Indices> dummies;              ///< of each variable that holds text, one for each value
  std::map<Index, Indices> inputs;               ///< of each derived variable, those of the file that it comes from
  std::map<Index, Index> untransformed;          ///< of an outcome that was turned into its log or an index
  std::set<Index> in_percent;                    ///< the variables whose cells end in a percent sign
  std::map<CellKey, CellFault> faults;           ///< of the first unusable cells
  std::map<CellKey, CellFault> remarks;          ///< on the first doubtful ones
  std::map<Index, std::string> variable_faults;  ///< why a whole variable cannot be used
  std::map<Index, std::string> differences;      ///< by the line of a duplicate: the columns in which it differs
  std::vector<Split> splits;                     ///< those columns, the likeliest cause first
  Names notes;                                   ///< what was read and guessed
  Warnings warnings;

  /// NaN if missing. Infinite if unusable, which is a fault only where a study needs the cell.
  [[nodiscard]] double value(Index unit, Index period, Index variable) const {
    return blocks[unit].values[period * variables.size() + variable];
  }
  double& cell(Index unit, Index period, Index variable) {
    return blocks[unit].values[period * variables.size() + variable];
  }
  [[nodiscard]] Index line(Index unit, Index period) const { return blocks[unit].lines[period]; }
  /// For messages: "year + quarter".
  [[nodiscard]] std::string unit_column() const { return join(unit_columns, " + "); }
  [[nodiscard]] std::string time_column() const { return join(time_columns, " + "); }
  /// Appends variables whose cells are missing, and returns the number of the first.
  Index add_variables(const Names& names);
  /// Keeps a fault, unless there are very many. One that is there already stands.
  void add_fault(const CellKey& cell, CellFault fault);
  /// Moves faults and remarks to the cells that `move` gives, or drops them if it gives none.
  void move_faults(const std::function<std::optional<CellKey>(CellKey)>& move);
  /// Those of `periods` in which one of these units has a value.
  [[nodiscard]] Indices observed_periods(Index variable, const Indices& among, Indices periods) const;
  /// By its name in any case, by its numeric code, or by the parts of a joined name.
  [[nodiscard]] std::optional<Index> find_unit(const std::string& name) const;
  /// What is wrong with an unusable cell, and the way out.
  [[nodiscard]] std::pair<std::string, std::string> explain_unusable(const CellKey& cell) const;
  /// The same on two lines, as the text of a derived cell's fault.
  [[nodiscard]] std::string describe_unusable(const CellKey& cell) const;
  void report_unusable(const CellKey& cell, FaultList& list) const;
  /// "Japan, 1975 (line 17)"
  [[nodiscard]] std::string place(Index unit, Index period) const;
  /// A hash of the names, the periods and one variable's values.
  [[nodiscard]] std::uint64_t fingerprint(const std::string& name) const;

  bool operator==(const Panel&) const = default;
};

/// Enough to tell whether a text varies, and the same in any order of the rows. An empty text is passed over.
void keep_two_least(Names& texts, std::string_view text);

/// `what` says where, and which value.
void warn_of_missing_code(Warnings& warnings, const std::string& what);

/// Numbers by value, before all other names by their bytes.
bool unit_name_less(const std::string& left, const std::string& right);

}  // namespace synthctl
