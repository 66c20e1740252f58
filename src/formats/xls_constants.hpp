// Decodes the numbers and shared strings of an .xls sheet, through the library FreeXL.
//
// FreeXL is never given the user's file. It would pass over formulas, read an error such as #N/A as the number 1, turn
// a number into a date if its format has the letters m and d anywhere, and read beyond its buffers in a damaged file.
// It gets a plain workbook of one sheet instead, with no styles and only records that have been checked.
#pragma once

#include <variant>

#include "formats/xls_records.hpp"

namespace synthctl {

/// The records that FreeXL is to decode.
struct PlainSheet {
  std::string records;      ///< of the types number, short_number and shared_text
  std::size_t rows = 0;     ///< enough to hold all those cells
  std::size_t columns = 0;  ///< likewise
};

/// Returns the records of the shared strings for the plain workbook. They have no formatting, and none is split
/// between records, so a string of more than 4,000 characters is cut.
std::string plain_shared_strings(const std::vector<std::u16string>& strings);

/// The cells of a PlainSheet.
class XlsConstants {
 public:
  /// `source` names the workbook in errors. `shared_strings` comes from `plain_shared_strings`.
  XlsConstants(const std::string& source, const std::string& shared_strings, const PlainSheet& sheet);
  XlsConstants(const XlsConstants&) = delete;
  XlsConstants& operator=(const XlsConstants&) = delete;
  ~XlsConstants();

  /// The value of a cell that has a record. Rows and columns are counted from 0.
  [[nodiscard]] std::variant<double, std::string> at(std::size_t row, std::size_t column) const;

 private:
  const void* handle_ = nullptr;
};

}  // namespace synthctl
