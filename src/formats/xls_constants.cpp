#include "formats/xls_constants.hpp"

#include <freexl.h>
#include <filesystem>
#include <fstream>
#include <random>

#include "base/diagnostics.hpp"
#include "formats/compound_file.hpp"

namespace synthctl {
namespace {

constexpr std::size_t kLongestPlainString = 4000;
constexpr std::size_t kPlainRecordBytes = 8100;

// FreeXL opens only paths, so the plain workbook is written to a temporary folder that only the user can enter.
class ScratchWorkbook {
 public:
  ScratchWorkbook(const std::string& source, const std::string& bytes) {
    namespace fs = std::filesystem;
    std::error_code error;
    std::random_device random;
    const fs::path folder = fs::temp_directory_path(error) / fmt::format("synthctl-{:08x}{:08x}", random(), random());
    if (!error && fs::create_directory(folder, error)) {
      folder_ = folder;
      fs::permissions(folder, fs::perms::owner_all, error);
      std::ofstream file;
      if (!error) file.open(path(), std::ios::binary);
      file << bytes;
      file.close();
      if (file) return;
      fs::remove_all(folder, error);
    }
    fail(
        "{} is an old Excel workbook, and reading it needs a temporary file, which could not be written. Set TMPDIR to "
        "a folder with room, or save the workbook as .xlsx.",
        source);
  }
  ScratchWorkbook(const ScratchWorkbook&) = delete;
  ScratchWorkbook& operator=(const ScratchWorkbook&) = delete;
  ~ScratchWorkbook() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  [[nodiscard]] std::filesystem::path path() const { return folder_ / "sheet.xls"; }

 private:
  std::filesystem::path folder_;
};

// A BIFF8 workbook with one sheet, which is named "S".
std::string plain_workbook(const std::string& shared_strings, const PlainSheet& sheet) {
  const auto start = [](std::uint64_t kind) {
    return stored_record(RecordType::start, stored_number(0x600, 2) + stored_number(kind, 14));
  };
  const auto entry = [](std::uint64_t offset) {
    return stored_record(RecordType::sheet_entry, stored_number(offset, 6) + stored_number(1, 2) + "S");
  };
  const std::string end = stored_record(RecordType::end, "");
  std::string stream = start(5) + shared_strings;
  stream += entry(stream.size() + entry(0).size() + end.size()) + end + start(0x10);
  stream += stored_record(RecordType::dimensions,
                          stored_number(0, 4) + stored_number(sheet.rows, 6) + stored_number(sheet.columns, 4));
  (stream += sheet.records) += end;
  return compound_file_of("Workbook", std::move(stream));
}

}  // namespace

std::string plain_shared_strings(const std::vector<std::u16string>& strings) {
  if (strings.empty()) return "";
  std::string records;
  std::string data = stored_number(strings.size(), 4) + stored_number(strings.size(), 4);
  const auto end_record = [&] {
    records += stored_record(records.empty() ? RecordType::shared_strings : RecordType::continuation, data);
    data.clear();
  };
  const auto is_half = [](char16_t code, unsigned first) { return (code & 0xFC00U) == first; };
  for (const std::u16string& whole : strings) {
    // FreeXL fails on an empty string, and on half a surrogate pair.
    const std::u16string text = whole.empty() ? u" " : whole.substr(0, kLongestPlainString);
    if (data.size() + 3 + 2 * text.size() > kPlainRecordBytes) end_record();
    data += stored_number(text.size(), 2) + '\1';
    for (std::size_t k = 0; k < text.size(); ++k) {
      const bool is_alone = (is_half(text[k], 0xD800) && !is_half(text[k + 1], 0xDC00)) ||
                            (is_half(text[k], 0xDC00) && (k == 0 || !is_half(text[k - 1], 0xD800)));
      data += stored_number(is_alone || text[k] == 0 ? u'\uFFFD' : text[k], 2);
    }
  }
  end_record();
  return records;
}

XlsConstants::XlsConstants(const std::string& source, const std::string& shared_strings, const PlainSheet& sheet) {
  if (sheet.records.empty()) return;
  const ScratchWorkbook scratch(source, plain_workbook(shared_strings, sheet));
  int status = freexl_open(scratch.path().string().c_str(), &handle_);
  if (status == FREEXL_OK) status = freexl_select_active_worksheet(handle_, 0);
  if (status == FREEXL_OK) return;
  freexl_close(handle_);
  fail("{} is an old Excel workbook that FreeXL cannot read (its error {}). Save it as .xlsx or CSV.", source, status);
}

XlsConstants::~XlsConstants() {
  if (handle_ != nullptr) freexl_close(handle_);
}

std::variant<double, std::string> XlsConstants::at(std::size_t row, std::size_t column) const {
  FreeXL_CellValue cell{};
  if (freexl_get_cell_value(handle_, static_cast<unsigned>(row), static_cast<std::uint16_t>(column), &cell) !=
      FREEXL_OK)
    throw BrokenStructure();
  if (cell.type == FREEXL_CELL_INT) return static_cast<double>(cell.value.int_value);
  if (cell.type == FREEXL_CELL_DOUBLE) return cell.value.double_value;
  if (cell.type == FREEXL_CELL_SST_TEXT) return cell.value.text_value;
  throw BrokenStructure();
}

}  // namespace synthctl
