// Keeps the error cells of a sheet, such as #N/A, from being taken for names. Among numbers they need no care here,
// because a text in place of a number is a fault already, or a missing value.
#pragma once

#include "formats/spreadsheet.hpp"

namespace synthctl {

class ErrorCells {
 public:
  /// `head` must outlive this object.
  ErrorCells(const TableHead& head, const PanelRequest& request);

  /// Takes a row that is as wide as the header. Throws if `where` would have to judge a formula without a result.
  void observe(const SheetRow& row);
  /// Throws if an error has become the name of a unit, or a part of one. Rows that `where` left out do no harm.
  void check_units(const Panel& panel) const;

 private:
  const TableHead& head_;
  Indices filtered_;                                           // the columns that `where` names
  std::map<std::pair<Index, std::string>, Index> first_rows_;  // by column and error
};

}  // namespace synthctl
