// Reads the XML of one sheet of an .xlsx workbook: its cells, and its merged ranges.
#pragma once

#include "base/input.hpp"
#include "formats/spreadsheet.hpp"

namespace synthctl {

/// What the cells of all sheets refer to.
struct XlsxTables {
  Names strings;                    ///< the shared strings, to which text cells refer by position
  std::vector<bool> is_date_style;  ///< for each cell style, whether it shows a number as a date
  Calendar calendar = Calendar::days_from_1900;
  bool awaits_calculation = false;  ///< the workbook asks for all formulas to be calculated when it is opened
};

std::optional<Index> whole_number(std::string_view text);
/// Whether an attribute of XML's boolean type is true.
inline bool is_yes(std::string_view flag) { return flag == "1" || flag == "true"; }
/// Replaces the escapes in which a workbook writes a UTF-16 code: "a_x0020_b" is "a b".
std::string without_escapes(std::string text);

Names read_shared_strings(Input part);
void read_xlsx_rows(Input sheet, const XlsxTables& tables, const RowTaker& take);
std::vector<CellRange> read_xlsx_merged_ranges(Input sheet);

}  // namespace synthctl
