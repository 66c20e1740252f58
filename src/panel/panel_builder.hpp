// Assembles a panel from cells that arrive in the order of the file.
#pragma once

#include <deque>

#include "panel/categories.hpp"
#include "panel/row_sums.hpp"
#include "panel/time_column.hpp"

namespace synthctl {

/// Collects cells in any order, straight into the panel's storage. Until `finish` sorts them, units and periods are
/// numbered in the order in which they first appear.
class PanelBuilder {
 public:
  /// `panel` has its source and variables set, and there is a rule for each variable.
  PanelBuilder(Panel panel, std::vector<VariableRule> rules)
      : panel_(std::move(panel)), rules_(std::move(rules)), terms_(rules_.size()) {}

  Panel& panel() { return panel_; }
  /// Each variable's rule. After `finish`, the dummies have rules too.
  [[nodiscard]] const std::vector<VariableRule>& rules() const { return rules_; }
  /// Whether `unit` has been called with exactly this spelling.
  [[nodiscard]] bool knows_unit(std::string_view name) { return spellings_.find(name).has_value(); }
  /// Returns the number of the unit with this name, and adds the unit if it is new.
  Index unit(std::string_view name);
  /// Returns the number of the period with this spelling, and adds it if it is new. Returns nothing if the text is not
  /// a period.
  std::optional<Index> time(std::string_view text, char decimal, Index line) { return times_.add(text, decimal, line); }

  /// Stores a value, or combines it with the cell's earlier values by the variable's rule. If the value is a duplicate,
  /// returns the line of the earlier one, or 0 if that line is unknown.
  std::optional<Index> put(const Panel::CellKey& cell, double value, Index line, double weight = 1);
  /// Stores the text of a cell that is not a number, for a variable that may become dummies.
  void put_text(const Panel::CellKey& cell, std::string_view text, double weight);
  /// Stores a unit's text in a column that describes units, such as its region.
  void describe(Index unit, const std::string& attribute, std::string_view text);
  /// Whether some cell was formed from several rows.
  [[nodiscard]] bool has_combined() const { return has_combined_; }

  /// Sorts the units and periods, and returns the panel. `labels` gives names to units that were read as codes.
  Panel finish(const ValueLabels& labels);

 private:
  // The unit that one spelling of a name stands for, and the number of rows that use the spelling.
  struct Spelling {
    Index unit;
    Index rows = 0;
  };
  // What the rows that were added up for one variable had in them.
  struct Terms {
    bool has_number = false;
    bool are_mixed = false;  // see Total::is_mixed_by
  };
  // A value of a large, sparse panel that is held back until the panel is known to be within the limits.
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
  void make_dummies();
  void sort_labels(const Indices& unit_of);
  void sort_block(Index unit, const Indices& period_of);
  Names commonest_spellings();
  Indices sort_units(const ValueLabels& labels);
  bool merge_if_disjoint(Index unit, Index into);

  Panel panel_;
  std::vector<VariableRule> rules_;
  std::vector<Terms> terms_;  // by variable
  Dictionary spellings_;
  std::vector<Spelling> spelling_uses_;
  // The units' folded names. They are used only if rows are added up, because the rows of all spellings of a unit must
  // then go into the same sums.
  Dictionary folded_names_;
  TimeColumn times_;
  std::vector<std::vector<Total>> totals_;  // by unit, the running sums, indexed like the block's values
  std::map<Index, Categories> categories_;  // by variable
  std::deque<Deferred> deferred_;
  Index cells_allocated_ = 0;
  Index cells_given_ = 0;   // the calls of `put`
  Index values_given_ = 0;  // the calls of `put` whose value was not missing
  bool has_combined_ = false;
};

}  // namespace synthctl
