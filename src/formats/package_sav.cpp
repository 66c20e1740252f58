// Finds the encoding of an SPSS file, and counts its rows if its header does not. The layout is in the appendix "System
// File Format" of the developers' guide to GNU PSPP.
#include <cstdlib>

#include "formats/code_pages.hpp"
#include "formats/package_files.hpp"

namespace synthctl {
namespace {

// Positions in the header.
constexpr Index kSavLayoutCode = 64;
constexpr Index kSavCompression = 72;
constexpr Index kSavRowCount = 80;
constexpr Index kSavCreationDate = 92;
constexpr Index kSavHeaderBytes = 176;

struct SavDictionary {
  std::uint64_t slots = 0;  // the fields of 8 bytes in a row; a long text takes several
  std::uint64_t code_page = 0;
  std::string encoding{};                    // newer files name it too
  std::optional<std::uint64_t> row_count{};  // newer files repeat it here
  std::uint64_t end = 0;
};

// `at` is the position after the record's type. Returns the record's end.
std::uint64_t read_sav_extension(const BinaryView& file, std::uint64_t at, SavDictionary& dictionary) {
  const std::uint64_t subtype = file.number(at, 4);
  const BinaryView data{file.part(at + 12, file.number(at + 4, 4) * file.number(at + 8, 4)), file.order};
  if (subtype == 3) dictionary.code_page = data.number(28, 4);
  if (subtype == 16 && data.number(8, 8) < (1U << 31U)) dictionary.row_count = data.number(8, 8);
  if (subtype == 20) dictionary.encoding = trim(data.bytes.substr(0, data.bytes.find('\0')));
  return at + 12 + data.bytes.size();
}

SavDictionary read_sav_dictionary(const BinaryView& file) {
  SavDictionary dictionary;
  std::uint64_t at = kSavHeaderBytes;
  const auto take = [&] { return file.number((at += 4) - 4, 4); };
  for (std::uint64_t type = take(); type != 999; type = take()) {
    if (type == 2) {  // a variable, perhaps with a label and with up to three missing values
      const bool has_label = file.number(at + 4, 4) != 0;
      const std::int64_t missing_values = static_cast<std::int32_t>(file.number(at + 8, 4));
      at += 28;
      if (has_label) at += 4 + (file.number(at, 4) + 3) / 4 * 4;
      at += 8 * static_cast<std::uint64_t>(std::abs(missing_values));
      ++dictionary.slots;
    } else if (type == 3) {  // value labels
      for (std::uint64_t count = take(); count > 0; --count) at += 16 + file.number(at + 8, 1) / 8 * 8;
    } else if (type == 4 || type == 6) {  // the variables that use those labels, or lines of documentation
      const std::uint64_t count = take();
      at += count * (type == 4 ? 4 : 80);
    } else if (type == 7) {
      at = read_sav_extension(file, at, dictionary);
    } else {
      throw BrokenStructure();
    }
  }
  take();
  dictionary.end = at;
  return dictionary;
}

// Compressed rows are blocks of 8 codes, one for each field. The code 0 is padding, 252 ends the data, and 253 says
// that the field's 8 bytes follow the block.
std::uint64_t count_compressed_slots(const BinaryView& data) {
  std::uint64_t slots = 0;
  for (std::uint64_t at = 0; at < data.bytes.size();) {
    const std::string_view codes = data.part(at, 8);
    at += 8;
    for (const char code : codes) {
      if (code == '\xFC') return slots;
      if (code == '\xFD') at += data.part(at, 8).size();
      if (code != 0) ++slots;
    }
  }
  return slots;
}

// Throws if the data end within a row.
std::uint64_t count_sav_rows(const BinaryView& data, bool is_compressed, std::uint64_t slots) {
  const std::uint64_t unpacked = is_compressed ? 8 * count_compressed_slots(data) : data.bytes.size();
  if (slots == 0 || unpacked % (8 * slots) != 0) throw BrokenStructure();
  return unpacked / (8 * slots);
}

// The codes up to 4 are from before code pages, and old programs write them whatever the text is.
std::string sav_encoding(const SavDictionary& dictionary) {
  const bool has_code_page = dictionary.code_page > 4 && dictionary.code_page != 20'127;
  if (is_among(fold(dictionary.encoding), "|ascii|us-ascii|")) return "";
  const bool is_named = !dictionary.encoding.empty() && Converter::open(dictionary.encoding) != nullptr;
  // Windows' East Asian code pages hold more characters than the standards whose names SPSS gives them.
  const bool is_east_asian = dictionary.code_page >= 932 && dictionary.code_page <= 950;
  if (is_named && !is_east_asian) return dictionary.encoding;
  return has_code_page ? code_page_name(dictionary.code_page) : dictionary.encoding;
}

}  // namespace

PackageFindings prepare_sav(std::string& bytes) {
  BinaryView file{bytes};
  if (file.number(kSavLayoutCode, 4) > 3) file.order = std::endian::big;
  const SavDictionary dictionary = read_sav_dictionary(file);
  PackageFindings findings{.encoding = sav_encoding(dictionary)};
  // The date is of no use here, and ReadStat refuses one in another language than English.
  overwrite(bytes, kSavCreationDate, "01 Jan 7000:00:00");
  // A file of the compression 2, a .zsav, ends with a list of its blocks, so ReadStat notices if it was cut short.
  const std::uint64_t compression = file.number(kSavCompression, 4);
  if (file.number(kSavRowCount, 4) < (1U << 31U) || compression == 2) return findings;
  const std::uint64_t rows = count_sav_rows({file.bytes.substr(dictionary.end)}, compression == 1, dictionary.slots);
  if (dictionary.row_count.value_or(0) > rows) throw BrokenStructure();
  overwrite(bytes, kSavRowCount, stored_number(rows, 4, file.order));
  if (!dictionary.row_count)
    findings.notes.push_back(fmt::format("rows: the file does not state their number, and {} were found", rows));
  return findings;
}

}  // namespace synthctl
