#define CSV_IO_NO_THREAD
#include <limits>  // which the next header needs and lacks

#include <libfccp/csv.h>

#include "base/text_decoder.hpp"
#include "panel/csv_dialect.hpp"
#include "panel/csv_records.hpp"
#include "panel/readers.hpp"
#include "panel/table_reader.hpp"

namespace synthctl {
namespace {

// One LineReader per decoded block: over a whole file it would keep 32 MB of it in memory.
class BlockLines {
 public:
  BlockLines(TextDecoder& decoder, std::string first_block) : decoder_(decoder), block_(std::move(first_block)) {
    open();
  }

  std::optional<std::string_view> next() {
    for (;;) {
      if (const char* line = reader_->next_line()) return line;
      if (!decoder_.next_block(block_)) return std::nullopt;
      open();
    }
  }

 private:
  void open() { reader_.emplace("", block_.data(), block_.data() + block_.size()); }

  TextDecoder& decoder_;
  std::string block_;
  std::optional<io::LineReader> reader_;
};

}  // namespace

Panel read_csv(Input& input, const PanelRequest& request) {
  TextDecoder decoder(input, request.options.encoding);
  std::string start;
  if (!decoder.next_block(start)) fail("{} is empty.", input.name());
  CsvDialect dialect = guess_dialect(input.name(), start, request);
  TableReader table(dialect.head, request, dialect.decimals, "line");
  dialect.head = {};

  BlockLines lines(decoder, std::move(start));
  RecordReader records([&lines] { return lines.next(); }, dialect.delimiter);
  records.skip_lines(dialect.header_line - 1);
  records.next();
  while (records.next()) table.add_row(records.fields(), records.line());
  if (records.has_open_quote()) {
    fail("{}: a quotation mark on line {} is never closed. Close it, or remove it.", input.name(), records.line());
  }

  Panel panel = table.finish();
  const std::string encoding = decoder.guessed_code_page() ? "Windows-1252" : decoder.encoding();
  dialect.notes.insert(dialect.notes.begin(), "CSV in " + encoding);
  panel.notes.insert(panel.notes.begin(), dialect.notes.begin(), dialect.notes.end());
  if (decoder.guessed_code_page()) {
    warn(panel.warnings, "encoding_guessed",
         "The data file is not UTF-8 and was read as Windows-1252. If names look wrong, set read.encoding.");
  }
  return panel;
}

}  // namespace synthctl
