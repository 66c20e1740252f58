// Reads one sheet of an .xls workbook.
#pragma once

#include "formats/code_pages.hpp"
#include "formats/spreadsheet.hpp"
#include "formats/xls_records.hpp"

namespace synthctl {

/// The records of a workbook, and what its common part says about all sheets.
struct XlsTables {
  std::string source;  ///< the file's name, for messages
  std::string stream;
  bool is_biff8 = true;
  mutable FieldDecoder decoder{};  ///< for BIFF5, whose texts are in a code page
  std::string shared_strings{};    ///< as `plain_shared_strings` gives them
  Index shared_string_count = 0;
  std::vector<bool> is_date_style{};
  Calendar calendar = Calendar::days_from_1900;
  bool awaits_calculation = true;  ///< no version of Excel has marked the workbook as calculated

  /// Takes a text of `length` characters from a record, and returns it in UTF-8.
  std::string take_text(RecordCursor& cursor, std::uint64_t length) const;
};

/// `offset` is the position of the sheet's first record in the stream.
void read_xls_rows(const XlsTables& tables, std::uint64_t offset, const RowTaker& take);
std::vector<CellRange> read_xls_merged_ranges(const XlsTables& tables, std::uint64_t offset);

}  // namespace synthctl
