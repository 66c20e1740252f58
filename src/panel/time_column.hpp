#pragma once

#include "panel/dictionary.hpp"
#include "panel/panel.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {

/// Collects the spellings of periods in a file, and settles what they mean once it has seen them all.
class TimeColumn {
 public:
  /// The text's number; nothing if it is not a time.
  std::optional<Index> add(std::string_view text, char decimal, Index line) {
    const auto known = texts_.find(text);
    return known ? known : add_new(text, decimal, line);
  }
  [[nodiscard]] Index size() const { return seen_.size(); }

  /// Fills the panel's axis, whose date order and code are what is known beforehand. Returns the period of each text.
  Indices settle(Panel& panel) const;

 private:
  struct Seen {
    TimeReading reading;
    Index line;
  };

  std::optional<Index> add_new(std::string_view text, char decimal, Index line);
  [[nodiscard]] std::string shown(const Panel& panel, Index text) const;
  void settle_date_order(Panel& panel) const;
  [[nodiscard]] Times meanings(Panel& panel) const;
  void report_marks(Panel& panel) const;

  Dictionary texts_;
  std::vector<Seen> seen_;
};

}  // namespace synthctl
