// Turns the texts in a file's column of periods into the panel's time axis.
#pragma once

#include "panel/dictionary.hpp"
#include "panel/panel.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {

/// Collects the spellings of periods in a file, and decides what they mean once it has them all. One text may not be
/// enough: 01/02/2020 has two readings, and 2011-12 is a month or a fiscal year.
class TimeColumn {
 public:
  /// Returns the number of this spelling, counted in the order of first appearance. Returns nothing if the text is not
  /// a period.
  std::optional<Index> add(std::string_view text, char decimal, Index line) {
    const auto known = texts_.find(text);
    return known ? known : add_new(text, decimal, line);
  }
  /// The number of distinct spellings.
  [[nodiscard]] Index size() const { return parsed_.size(); }

  /// Fills the panel's axis with the sorted periods, and returns the position of each spelling on it. The axis's date
  /// order and code must already hold what the spec and the file format say.
  Indices settle(Panel& panel) const;

 private:
  // The possible meanings of a spelling, and the first line that has it.
  struct ParsedSpelling {
    TimeReading reading;
    Index line;
  };

  std::optional<Index> add_new(std::string_view text, char decimal, Index line);
  [[nodiscard]] std::string quote_with_line(const Panel& panel, Index text) const;
  void settle_date_order(Panel& panel) const;
  [[nodiscard]] Times interpret_spellings(Panel& panel) const;
  void report_marks(Panel& panel) const;

  Dictionary texts_;
  std::vector<ParsedSpelling> parsed_;
};

}  // namespace synthctl
