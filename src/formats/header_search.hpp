// Finds the header of a table in a CSV file or a sheet, where titles and notes may come before it.
#pragma once

#include <map>
#include <tuple>

#include "panel/table_head.hpp"

namespace synthctl {

/// The header is looked for in this many lines.
inline constexpr Index kLinesSearched = 200;

/// Takes the first lines of a table, and chooses as its header the line with the most column names that the request
/// wants. Names count double on a line that is about as wide as the usual row. Among equals, the first such wide line
/// wins. If that line is the lower row of a header of several rows, the header starts above it.
class HeaderSearch {
 public:
  /// The line that was chosen as the header, and the evidence for it.
  struct Choice {
    Index names_found = 0;  ///< the wanted names on that line, with a bonus for signs of a wide table
    Index rows_of_usual_width = 0;
    Index usual_width = 0;  ///< the commonest number of fields in a line
    Index line = 0;         ///< counted from 1; 0 if no header was found

    /// Orders the choices under different delimiters. The greater score is the better one.
    [[nodiscard]] auto score() const { return std::tuple(names_found, rows_of_usual_width, usual_width); }
  };

  explicit HeaderSearch(const PanelRequest& request);

  /// Takes the next line. Returns false once so many lines of data have come that the header must be above them.
  bool add(Fields fields, Index line);
  [[nodiscard]] Choice best() const;
  /// Whether the header has as many names as the request wants, so that no other delimiter needs to be tried.
  [[nodiscard]] bool is_conclusive(const Choice& choice) const {
    return choice.names_found >= std::max<Index>(keys_.size(), 2) + variables_.size();
  }

 private:
  struct Line {
    Index number;
    Index names;
    Index width;
    Index filled;
    Names headings{};  // the line's cells, unless it has a number that is no year
  };

  [[nodiscard]] Index top_of_header(Index position) const;

  Names keys_;  // the folded names of the unit and time columns
  Names variables_;
  std::vector<Line> lines_;
  std::map<Index, Index> widths_;  // the number of lines of each width
  Index numeric_lines_ = 0;        // lines with a field that ends in a digit
  bool years_seen_ = false;
};

}  // namespace synthctl
