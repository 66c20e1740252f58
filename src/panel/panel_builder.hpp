#pragma once

#include <functional>
#include <unordered_map>

#include "panel/panel.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {

/// Numbers texts in the order in which they first appear.
class Dictionary {
 public:
  /// Rows mostly repeat the last text or go on to the next, so those two are tried before the hash table.
  std::optional<Index> find(std::string_view text);
  Index add(std::string_view text);
  [[nodiscard]] const Names& texts() const { return texts_; }

 private:
  Names texts_;
  std::unordered_map<std::string, Index> numbers_;
  Index last_ = 0;
};

/// Collects cells in any order, straight into the panel's storage, and sorts them at the end.
class PanelBuilder {
 public:
  /// `panel` has its source and variables set.
  explicit PanelBuilder(Panel panel) : panel_(std::move(panel)) {}

  Panel& panel() { return panel_; }
  [[nodiscard]] bool knows_unit(std::string_view name) { return units_.find(name).has_value(); }
  Index unit(std::string_view name);
  /// Nothing if the text is not a time.
  std::optional<Index> time(std::string_view text, char decimal, Index line);

  void put(const Panel::CellKey& cell, double value, Index line);
  void describe(Index unit, const std::string& attribute, std::string_view text);
  void put_unusable(const Panel::CellKey& cell, Panel::CellFault fault);

  /// `labels` renames units that were read as codes.
  Panel finish(std::optional<DateOrder> date_order, const std::map<std::string, std::string>& labels);

 private:
  struct SeenTime {
    TimeReading reading;
    Index line;
  };

  void grow(Panel::Block& block, Index periods);
  std::optional<DateOrder> settle_date_order(std::optional<DateOrder> given);
  Indices sort_times(std::optional<DateOrder> date_order);
  void sort_block(Index unit, const Indices& period_of);
  Indices sort_units(const std::map<std::string, std::string>& labels);
  bool merge_if_disjoint(Index unit, Index into);

  Panel panel_;
  Dictionary units_;
  Dictionary times_;
  std::vector<SeenTime> seen_times_;
  Index cells_allocated_ = 0;
  Index cells_filled_ = 0;
};

}  // namespace synthctl
