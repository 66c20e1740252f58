// Reads a CSV file into a panel. The file is streamed, so only one block of its text is in memory at a time.
#include <utility>

#include "base/limits.hpp"
#include "base/text_decoder.hpp"
#include "formats/csv_dialect.hpp"
#include "formats/csv_records.hpp"
#include "formats/readers.hpp"
#include "panel/table_reader.hpp"

namespace synthctl {
namespace {

// Gives the lines of a file one by one, and fetches the next block from the decoder when a block is used up.
class BlockLines {
 public:
  BlockLines(TextDecoder& decoder, std::string first_block) : decoder_(decoder), block_(std::move(first_block)) {}

  std::optional<std::string_view> next() {
    if (start_ == block_.size()) {
      if (!decoder_.next_block(block_)) return std::nullopt;
      start_ = 0;
    }
    const std::size_t first = std::exchange(start_, block_.find('\n', start_) + 1);
    return std::string_view(block_).substr(first, start_ - first - 1);
  }

 private:
  TextDecoder& decoder_;
  std::string block_;
  std::size_t start_ = 0;
};

}  // namespace

Panel read_csv(Input& input, const PanelRequest& request) {
  TextDecoder decoder(input, request.options.encoding);
  std::string start;
  if (!decoder.next_block(start)) fail("{} is empty.", input.name());
  CsvDialect dialect = guess_dialect(input.name(), start, request);
  TableReader table(std::move(dialect.head), request);
  BlockLines lines(decoder, std::move(start));
  RecordReader records([&lines] { return lines.next(); }, dialect.delimiter);
  records.skip_lines(dialect.header_line - 1);
  records.next();  // Skips the header, which `guess_dialect` has read.
  while (records.next()) table.add_row(records.fields(), records.line());
  const bool is_in_table = records.line() <= request.options.last_line.value_or(records.line());
  if (is_in_table && records.has_overlong_field()) {
    fail(
        "{}: the quoted field that starts on line {} is longer than the limit of {} MiB. Shorten it, or check its "
        "closing quotation mark.",
        input.name(), records.line(), limits::kLineBytes >> 20U);
  }
  if (is_in_table && records.has_open_quote()) {
    fail("{}: a quotation mark on line {} is never closed. Close it, or remove it.", input.name(), records.line());
  }

  Panel panel = table.finish();
  const std::string encoding = decoder.guessed_code_page() ? "Windows-1252" : decoder.encoding();
  dialect.notes.insert(dialect.notes.begin(), "CSV in " + encoding);
  panel.notes.insert(panel.notes.begin(), dialect.notes.begin(), dialect.notes.end());
  if (decoder.guessed_code_page()) {
    warn(panel.warnings, WarningCode::encoding_guessed,
         "The data file is not UTF-8 and was read as Windows-1252. If names look wrong, set read.encoding.");
  }
  return panel;
}

}  // namespace synthctl
