// Finds the rows of a SAS data set that are marked as deleted. SAS leaves them in the file when it deletes in place, as
// with PROC SQL, and ReadStat would return them. SAS does not publish the layout; the libraries ReadStat and Parso
// show it.
#include <algorithm>

#include "formats/package_files.hpp"

namespace synthctl {
namespace {

constexpr Index kSasEncodingCode = 70;
// Bits of a page's type.
constexpr std::uint64_t kPageHasDeletedRows = 0x0080;
constexpr std::uint64_t kPageKind = 0x0F00;
constexpr std::uint64_t kPageOfRows = 0x0100;
constexpr std::uint64_t kMixedPage = 0x0200;  // it has subheaders, and then rows
constexpr std::uint64_t kUnreadPage = 0x9000;
// How a subheader is stored. In a compressed file each row is a subheader, and the flag 1 says to pass over it.
constexpr std::uint64_t kPlainSubheader = 0;
constexpr std::uint64_t kDeletedCompressedRow = 5;

// Walks through the pages of a file. A page starts with its type and counts, and then has pointers to its subheaders.
class SasPages {
 public:
  explicit SasPages(std::string& bytes) : bytes_(bytes), file_{bytes} {
    if (file_.number(37, 1) == 0) file_.order = std::endian::big;
    word_ = file_.number(32, 1) == 0x33 ? 8 : 4;
    const Index sizes = file_.number(35, 1) == 0x33 ? 200 : 196;
    const std::uint64_t header_bytes = file_.number(sizes, 4);
    const std::uint64_t page_bytes = file_.number(sizes + 4, 4);
    const std::uint64_t pages = file_.number(sizes + 8, word_);
    if (page_bytes < 1024) throw BrokenStructure();
    for (std::uint64_t k = 0; k < pages; ++k) {
      const std::uint64_t start = header_bytes + k * page_bytes;
      read_page({file_.part(start, page_bytes), file_.order}, start);
    }
  }

  // Returns which of the rows that ReadStat will give are deleted, or nothing if the marks that were found do not add
  // up to the file's own count. Deleted rows that are compressed are hidden from ReadStat, which cannot read them.
  std::optional<std::vector<bool>> settle() {
    if (!row_sizes_) throw BrokenStructure();
    const std::uint64_t rows = row_field(6) - hidden_rows_;
    overwrite(bytes_, *row_sizes_ + 6 * word_, stored_number(rows, word_, file_.order));
    is_deleted_.resize(std::min<std::uint64_t>(is_deleted_.size(), rows));
    const auto marked = static_cast<std::uint64_t>(std::ranges::count(is_deleted_, true));
    return marked + hidden_rows_ == deleted_count() ? std::optional(is_deleted_) : std::nullopt;
  }

  [[nodiscard]] std::uint64_t deleted_count() const { return row_field(7); }

 private:
  // The subheader of row sizes has the bytes of a row in its word 5, the number of rows in word 6, that of deleted rows
  // in word 7, and that of the rows on a mixed page in word 15.
  [[nodiscard]] std::uint64_t row_field(Index word) const {
    if (!row_sizes_) throw BrokenStructure();
    return file_.number(*row_sizes_ + word * word_, word_);
  }

  void read_page(const BinaryView& page, std::uint64_t start) {
    const std::uint64_t type = page.number(4 * word_, 2);
    const std::uint64_t kind = type & kPageKind;
    if (kind != kPageOfRows && (type & kUnreadPage) != 0) return;
    const std::uint64_t subheaders = kind == kPageOfRows ? 0 : page.number(4 * word_ + 4, 2);
    std::uint64_t at = 4 * word_ + 8;
    for (std::uint64_t k = 0; k < subheaders; ++k, at += 3 * word_) read_pointer(page, start, at);
    if (kind != kPageOfRows && kind != kMixedPage) return;
    const std::uint64_t blocks = page.number(4 * word_ + 2, 2);
    const std::uint64_t rows = blocks - std::min(blocks, subheaders);
    const Index first = is_deleted_.size();
    is_deleted_.resize(first + (kind == kMixedPage ? std::min<std::uint64_t>(row_field(15), page.bytes.size()) : rows));
    if ((type & kPageHasDeletedRows) == 0) return;
    // After the rows and a gap, whose size the page gives, comes one bit for each row.
    const std::uint64_t marks = (at + 7) / 8 * 8 + rows * row_field(5) + page.number(3 * word_, word_);
    for (Index row = 0; row < rows && first + row < is_deleted_.size(); ++row)
      is_deleted_[first + row] = (page.number(marks + row / 8, 1) & (0x80U >> (row % 8))) != 0;
  }

  // A pointer has the subheader's position in the page, its size, and how it is stored.
  void read_pointer(const BinaryView& page, std::uint64_t start, std::uint64_t at) {
    if (page.number(at + word_, word_) == 0) return;
    const std::uint64_t storage = page.number(at + 2 * word_, 1);
    if (storage == kDeletedCompressedRow) {
      overwrite(bytes_, start + at + 2 * word_, "\1");
      ++hidden_rows_;
    } else if (storage == kPlainSubheader && !row_sizes_) {
      const std::uint64_t position = page.number(at, word_);
      if (page.part(position, word_).find("\xF7\xF7\xF7\xF7") != std::string_view::npos) row_sizes_ = start + position;
    }
  }

  std::string& bytes_;
  BinaryView file_;
  Index word_;                              // 4 bytes, or 8 in a file of 64-bit SAS
  std::optional<std::uint64_t> row_sizes_;  // the position of that subheader in the file
  std::vector<bool> is_deleted_;
  std::uint64_t hidden_rows_ = 0;
};

}  // namespace

PackageFindings prepare_sas7bdat(std::string& bytes, const std::string& source, const PanelRequest& request) {
  SasPages pages(bytes);
  auto is_deleted = pages.settle();
  if (!is_deleted) {
    fail(
        "{} has rows that SAS marked as deleted, and they cannot be told from the others. In SAS, copy the data set "
        "with `data new; set old; run;`, which drops them, or export it as CSV.",
        source);
  }
  PackageFindings findings{.is_deleted = std::move(*is_deleted)};
  if (pages.deleted_count() > 0)
    findings.notes.push_back("skipped, as marked as deleted: " + counted(pages.deleted_count(), "row"));
  // The codes 0, 28 and 204 stand for none, ASCII and any. ReadStat refuses a code that it does not know, even if it
  // is told the encoding.
  const std::uint64_t code = BinaryView{bytes}.number(kSasEncodingCode, 1);
  if (code == 0 || code == 28 || code == 204) findings.encoding = "";
  if (code == 69) findings.encoding = "MACINTOSH";
  if (!request.options.encoding.empty()) bytes[kSasEncodingCode] = 0;
  return findings;
}

}  // namespace synthctl
