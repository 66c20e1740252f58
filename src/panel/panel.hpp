#pragma once

#include <array>
#include <cstdint>
#include <map>

#include "base/diagnostics.hpp"
#include "numerics/vectors.hpp"
#include "panel/time_axis.hpp"

namespace synthctl {

/// The variables in use, by unit and period. Nothing in it depends on the order of the file's rows but line numbers.
struct Panel {
  /// One unit's cells, period by period.
  struct Block {
    Vector values;
    std::vector<std::uint32_t> lines;  ///< 0 where the file has no row
  };
  using CellKey = std::array<Index, 3>;  ///< unit, period, variable
  struct CellFault {
    enum class Kind : std::uint8_t { text, infinite, repeated } kind;
    std::string text;
    Index line;
    Index earlier_line;  ///< of a repeated row; 0 if unknown
  };

  std::string source;
  std::string line_word = "line";  ///< what a position in the source is called
  std::string unit_column;
  std::string time_column;
  Names units;                              ///< sorted
  std::map<std::string, Index> unit_codes;  ///< the numbers behind Stata's value labels
  TimeAxis axis;
  Names variables;
  Names available;       ///< every variable in the file, for suggestions
  bool unnamed = false;  ///< a wide table of one variable, which the spec's `outcome` names
  bool row_per_variable = false;
  Layout layout = Layout::long_table;
  std::vector<Block> blocks;
  /// For each column that describes units: each unit's text. Where it varies, the two least; none if it is empty.
  std::map<std::string, std::vector<Names>> attributes;
  std::map<CellKey, CellFault> faults;           ///< of the first unusable cells
  std::map<Index, std::string> variable_faults;  ///< why a whole variable cannot be used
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
  /// Those of `periods` in which one of these units has a value.
  [[nodiscard]] Indices observed_periods(Index variable, const Indices& among, Indices periods) const;
  /// By its name in any case, or by its numeric code.
  [[nodiscard]] std::optional<Index> find_unit(const std::string& name) const;
  /// Adds what is wrong with an unusable cell.
  void report_unusable(const CellKey& cell, FaultList& list) const;
  /// "Japan, 1975 (line 17)"
  [[nodiscard]] std::string place(Index unit, Index period) const;
  /// A hash of the names, the periods and one variable's values.
  [[nodiscard]] std::uint64_t fingerprint(const std::string& name) const;
};

/// "Total", "World" and the like: more likely a sum of units than one of them.
bool names_a_total(std::string_view name);

/// Numbers by value, before all other names by their bytes.
bool unit_name_less(const std::string& left, const std::string& right);

}  // namespace synthctl
