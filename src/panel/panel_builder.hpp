#pragma once

#include <deque>

#include "panel/categories.hpp"
#include "panel/row_sums.hpp"
#include "panel/time_column.hpp"

namespace synthctl {

/// Collects cells in any order, straight into the panel's storage, and sorts them at the end.
class PanelBuilder {
 public:
  /// `panel` has its source and variables set, and there is a rule for each variable.
  PanelBuilder(Panel panel, std::vector<VariableRule> rules) : panel_(std::move(panel)), rules_(std::move(rules)) {}

  Panel& panel() { return panel_; }
  /// At the end, also for the dummies.
  [[nodiscard]] const std::vector<VariableRule>& rules() const { return rules_; }
  [[nodiscard]] bool knows_unit(std::string_view name) { return spellings_.find(name).has_value(); }
  Index unit(std::string_view name);
  /// Nothing if the text is not a time.
  std::optional<Index> time(std::string_view text, char decimal, Index line) { return times_.add(text, decimal, line); }

  /// If the cell is a duplicate, returns the line of the earlier one, or 0 if that is unknown.
  std::optional<Index> put(const Panel::CellKey& cell, double value, Index line, double weight = 1);
  /// The text of an unusable cell, in a variable that may be one of categories.
  void put_text(const Panel::CellKey& cell, std::string_view text) { categories_[cell[2]].put(cell[0], cell[1], text); }
  void describe(Index unit, const std::string& attribute, std::string_view text);
  /// Whether some cell was formed from several rows.
  [[nodiscard]] bool has_combined() const { return has_combined_; }

  /// `labels` renames units that were read as codes.
  Panel finish(const ValueLabels& labels);

 private:
  struct Spelling {
    Index unit;
    Index rows = 0;
  };
  struct Deferred {
    std::array<std::uint32_t, 3> cell;
    std::uint32_t line;
    double value;
    double weight;
  };

  [[nodiscard]] Index cells_wanted() const { return panel_.blocks.size() * times_.size() * panel_.variables.size(); }
  void check_size(bool at_end) const;
  void grow(Panel::Block& block, Index periods);
  std::optional<Index> place(const Panel::CellKey& cell, double value, Index line, Combination how);
  std::optional<Index> put_now(const Panel::CellKey& cell, double value, Index line, double weight);
  void close_totals();
  void sort_block(Index unit, const Indices& period_of);
  Names commonest_spellings();
  Indices sort_units(const ValueLabels& labels);
  bool merge_if_disjoint(Index unit, Index into);

  Panel panel_;
  std::vector<VariableRule> rules_;
  Dictionary spellings_;
  std::vector<Spelling> spelling_uses_;
  Dictionary folded_names_;  // only if rows are combined, as spellings then meet in one cell
  TimeColumn times_;
  std::vector<std::vector<Total>> totals_;  // beside the blocks' values
  std::map<Index, Categories> categories_;
  std::deque<Deferred> deferred_;
  Index cells_allocated_ = 0;
  Index cells_given_ = 0;
  Index values_given_ = 0;
  bool has_combined_ = false;
};

}  // namespace synthctl
