// Opens an old Excel workbook (.xls), and reads its common part: the list of sheets, the styles and the shared strings.
#include "formats/compound_file.hpp"
#include "formats/readers.hpp"
#include "formats/xls_constants.hpp"
#include "formats/xls_sheet.hpp"

namespace synthctl {
namespace {

[[noreturn]] void refuse_password(const std::string& source) {
  fail("{} is a workbook with a password. Open it in Excel, and save it without one or as CSV.", source);
}

// Returns the workbook's records. Some programs write them without a compound file around them.
std::string workbook_stream(Input& input) {
  std::string file = input.read_all();
  if (!file.starts_with(kCompoundFileMark.substr(0, 4))) return file;
  for (const char* name : {"Workbook", "Book"}) {
    if (auto stream = compound_stream(file, name)) return std::move(*stream);
  }
  if (compound_stream(file, "EncryptedPackage")) refuse_password(input.name());
  fail("{} is an old Office file with no workbook in it. Save the table as .xlsx or CSV.", input.name());
}

class XlsWorkbook final : public Spreadsheet {
 public:
  XlsWorkbook(Input& input, const std::string& encoding)
      : tables_{.source = input.name(), .stream = workbook_stream(input), .decoder = FieldDecoder(encoding)} {
    std::uint64_t position = 0;
    read_start(take_record(tables_.stream, position));
    for (XlsRecord record = take_record(tables_.stream, position); record.type != RecordType::end;
         record = take_record(tables_.stream, position))
      add(record);
    for (const Index id : style_formats_) tables_.is_date_style.push_back(is_excel_date(id, format_codes_[id]));
    if (sheets_.empty()) fail("{} is a workbook with no sheet of cells.", tables_.source);
  }

  [[nodiscard]] const std::string& name() const override { return tables_.source; }
  [[nodiscard]] const std::vector<Sheet>& sheets() const override { return sheets_; }
  void read(const Sheet& sheet, const RowTaker& take) const override {
    read_xls_rows(tables_, sheet_offsets_[sheet.position], take);
  }
  [[nodiscard]] std::vector<CellRange> merged_ranges(const Sheet& sheet) const override {
    return read_xls_merged_ranges(tables_, sheet_offsets_[sheet.position]);
  }

 private:
  // The first record gives the format's version, and says whether a workbook follows or a single sheet.
  void read_start(const XlsRecord& record) {
    if (record.type != RecordType::start)
      fail("{} is in the format of Excel 4 or older. Open it in Excel, and save it as .xlsx or CSV.", tables_.source);
    tables_.is_biff8 = record.data.number(0, 2) == 0x600;
    if (record.data.number(2, 2) != 0x10) return;
    sheets_.push_back({.name = "Sheet1", .position = 0, .is_hidden = false});
    sheet_offsets_.push_back(0);
  }

  void add(const XlsRecord& record) {
    switch (record.type) {
      case RecordType::password: refuse_password(tables_.source);
      case RecordType::code_page: return use_code_page(record.data.number(0, 2));
      case RecordType::calculated_by: tables_.awaits_calculation = false; break;
      case RecordType::date_system:
        if (record.data.number(0, 2) == 1) tables_.calendar = Calendar::days_from_1904;
        break;
      case RecordType::number_format: {
        RecordCursor cursor(record, 2);
        format_codes_[record.data.number(0, 2)] =
            tables_.take_text(cursor, cursor.take_number(tables_.is_biff8 ? 2 : 1));
        break;
      }
      case RecordType::style: return style_formats_.push_back(record.data.number(2, 2));
      case RecordType::sheet_entry: return add_sheet(record);
      case RecordType::shared_strings: return read_strings(record);
      default: break;
    }
  }

  // read.encoding overrides the code page. 367 is ASCII and 1200 is UTF-16, which say nothing about a byte above 127.
  void use_code_page(std::uint64_t number) {
    if (tables_.decoder.encoding().empty() && number != 367 && number != 1200)
      tables_.decoder = FieldDecoder(code_page_name(number));
  }

  // The entry has the sheet's position in the stream, its visibility, its kind (0 for cells) and its name.
  void add_sheet(const XlsRecord& record) {
    if (record.data.number(5, 1) != 0) return;
    RecordCursor cursor(record, 6);
    sheets_.push_back({.name = tables_.take_text(cursor, cursor.take_number(1)),
                       .position = sheets_.size(),
                       .is_hidden = (record.data.number(4, 1) & 3U) != 0});
    sheet_offsets_.push_back(record.data.number(0, 4));
  }

  // Some programs get the count of the strings wrong, so they are read to the record's end.
  void read_strings(const XlsRecord& record) {
    std::vector<std::u16string> strings;
    for (RecordCursor cursor(record, 8); !cursor.at_end();)
      strings.push_back(cursor.take_unicode(cursor.take_number(2)));
    tables_.shared_strings = plain_shared_strings(strings);
    tables_.shared_string_count = strings.size();
  }

  XlsTables tables_;
  std::vector<Sheet> sheets_;
  std::vector<std::uint64_t> sheet_offsets_;
  std::map<Index, std::string> format_codes_;
  Indices style_formats_;  // the number format of each style
};

}  // namespace

Panel read_xls(Input& input, const PanelRequest& request) {
  try {
    return read_workbook(XlsWorkbook(input, request.options.encoding), request);
  } catch (const BrokenStructure&) {
    fail("{} is a damaged or incomplete old Excel workbook (.xls). Download it again, or save it as .xlsx.",
         input.name());
  }
}

}  // namespace synthctl
