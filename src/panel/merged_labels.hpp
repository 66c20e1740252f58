// Labels that stand only in the first row of their block, as merged cells and pivot tables show in a file.
#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// Fills the empty cells below a label with that label. It does so only in a column whose sample shows the pattern: the
/// first row has a label, many cells are empty, and no label is written twice. Anywhere else an empty cell stays empty.
class MergedLabels {
 public:
  /// Also fills the sampled rows of `head`.
  MergedLabels(TableHead& head, const PanelRequest& request);

  /// Returns the row with its labels. The fields are valid until the next call.
  Fields fill(Fields fields) { return columns_.empty() ? fields : fill_columns(fields); }
  /// Notes the columns that were filled. If rows were combined it warns, because a row that truly has no label is then
  /// added to the block above it, and does not show as a duplicate.
  void finish(Panel& panel, bool has_combined) const;

 private:
  struct LabelColumn {
    Index column;
    std::string name;
    std::string label{};       // that of the current block
    bool was_written = false;  // the last row had its own label
    bool repeats = false;      // a label was written in two rows running, so an empty cell is no longer part of a block
  };

  [[nodiscard]] bool has_blocks(const TableHead& head, Index column, bool is_key) const;
  Fields fill_columns(Fields fields);

  std::vector<LabelColumn> columns_;  // from the left, so that each one's blocks lie within those of the one before
  std::vector<std::string_view> fields_;
};

}  // namespace synthctl
