#pragma once

#include <map>
#include <tuple>

#include "panel/table_head.hpp"

namespace synthctl {

inline constexpr Index kLinesSearched = 200;

Index count_filled(Fields fields);

/// Finds a table's header below any titles: the line with the most of the wanted names; among equals, the first that is
/// about as wide as the usual row.
class HeaderSearch {
 public:
  struct Choice {
    Index names_found = 0;
    Index rows_of_usual_width = 0;
    Index usual_width = 0;
    Index line = 0;  ///< 0 if there is none

    [[nodiscard]] auto score() const { return std::tuple(names_found, rows_of_usual_width, usual_width); }
  };

  explicit HeaderSearch(const PanelRequest& request);

  /// False once it is well into the data.
  bool add(Fields fields, Index line);
  [[nodiscard]] Choice best() const;
  /// No other header could have more names.
  [[nodiscard]] bool is_conclusive(const Choice& choice) const {
    return choice.names_found >= std::max<Index>(keys_.size(), 2) + variables_.size();
  }

 private:
  struct Line {
    Index number;
    Index names;
    Index width;
    Index filled;
  };

  Names keys_;
  Names variables_;
  std::vector<Line> lines_;
  std::map<Index, Index> widths_;
  Index numeric_lines_ = 0;
  bool years_seen_ = false;
};

}  // namespace synthctl
