#include "formats/error_cells.hpp"

#include <algorithm>

namespace synthctl {

ErrorCells::ErrorCells(const TableHead& head, const PanelRequest& request) : head_(head) {
  for (const std::string& name : request.rows.where.names()) {
    if (const auto column = find_name(head.header, name)) filtered_.push_back(*column);
  }
}

void ErrorCells::observe(const SheetRow& row) {
  for (Index column = 0; column < row.cells.size(); ++column) {
    const TypedCell& cell = row.cells[column];
    if (!cell.is_error) continue;
    first_rows_.try_emplace({column, cell.text}, row.number);
    if (std::ranges::count(filtered_, column) == 0 || cell.text != uncalculated_cell().text) continue;
    fail("{}: in row {}, {} is {}, so \"where\" cannot judge it. Open the workbook in Excel, and save it again.",
         head_.source, row.number, in_quotes(head_.column_name(column)), cell.text);
  }
}

void ErrorCells::check_units(const Panel& panel) const {
  for (const auto& [place, row] : first_rows_) {
    const std::string& error = place.second;
    const std::string column = head_.column_name(place.first);
    const auto has_error = [&](const std::string& unit) { return unit.find(error) != std::string::npos; };
    if (std::ranges::count(panel.unit_columns, column) == 0 || std::ranges::none_of(panel.units, has_error)) continue;
    if (error == uncalculated_cell().text)
      fail("{}: the unit in row {} is {}. Open the workbook in Excel, and save it again.", head_.source, row, error);
    fail(
        "{}: the unit in row {} is the error {}. Mend that cell and any like it, or leave their rows out with "
        "\"where\": {{{}: {{\"not\": {}}}}}.",
        head_.source, row, printable(error), in_quotes(column), in_quotes(error));
  }
  // In a table with a column for each unit, the header names the units.
  if (panel.layout != Layout::column_per_unit) return;
  for (const auto& [place, row] : first_rows_) {
    if (head_.header[place.first] != place.second || std::ranges::count(panel.units, place.second) == 0) continue;
    fail("{}: the header of column {} is {}, and so names no unit. Mend that cell, and save the workbook again.",
         head_.source, place.first + 1, printable(place.second));
  }
}

}  // namespace synthctl
