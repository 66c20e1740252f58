// The records of an .xls workbook, in the formats BIFF5 (Excel 5 and 95) and BIFF8 (from Excel 97 on). The
// specification is [MS-XLS]. Everything here throws BrokenStructure if the records are damaged.
#pragma once

#include <cstdint>
#include <vector>

#include "formats/binary_view.hpp"

namespace synthctl {

/// The types of the records that are used. A record may have any other number too.
enum class RecordType : std::uint16_t {
  formula = 0x0006,
  end = 0x000A,  ///< of the workbook's common part, of a sheet, or of a chart within a sheet
  date_system = 0x0022,
  password = 0x002F,
  continuation = 0x003C,
  code_page = 0x0042,
  sheet_entry = 0x0085,
  short_numbers = 0x00BD,  ///< several neighbouring cells
  rich_text = 0x00D6,
  style = 0x00E0,
  merged_ranges = 0x00E5,
  shared_strings = 0x00FC,
  shared_text = 0x00FD,
  calculated_by = 0x01C1,  ///< the version of Excel that last calculated the workbook
  dimensions = 0x0200,
  number = 0x0203,
  text = 0x0204,
  boolean_or_error = 0x0205,
  formula_of_excel_3 = 0x0206,  ///< some programs use these two older numbers in the newer formats
  formula_of_excel_4 = 0x0406,
  formula_text = 0x0207,  ///< the result of the formula before it
  row = 0x0208,
  short_number = 0x027E,
  number_format = 0x041E,
  start = 0x0809,
};

struct XlsRecord {
  RecordType type;
  BinaryView data;
  std::vector<std::string_view> continuations{};  ///< what did not fit into the record
};

/// Returns the record at `position` in the stream, and moves `position` past it and its continuations.
XlsRecord take_record(std::string_view stream, std::uint64_t& position);
/// Returns a record's bytes.
std::string stored_record(RecordType type, std::string_view data);

/// Reads on through a record and its continuations.
class RecordCursor {
 public:
  RecordCursor(const XlsRecord& record, std::size_t offset)
      : record_(record), rest_(record.data.bytes.substr(record.data.part(0, offset).size())) {}

  [[nodiscard]] bool at_end() const { return rest_.empty() && next_ == record_.continuations.size(); }
  std::string take_bytes(std::uint64_t count);
  std::uint64_t take_number(std::size_t size) { return BinaryView{take_bytes(size)}.number(0, size); }
  /// Takes a BIFF8 string of `length` UTF-16 codes, from the flags after its length to the end of its formatting.
  std::u16string take_unicode(std::uint64_t length);

 private:
  void enter_continuation();

  const XlsRecord& record_;
  std::string_view rest_;
  std::size_t next_ = 0;  // the next continuation
};

}  // namespace synthctl
