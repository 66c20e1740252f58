#include "formats/csv_records.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "base/text.hpp"

namespace synthctl {
namespace {

// A faster `trim`. Nearly every field starts and ends with a visible ASCII character, and then has nothing to trim.
std::string_view trimmed(std::string_view text) {
  const auto visible = [](char letter) { return letter > ' ' && letter < '\x7F'; };
  return !text.empty() && visible(text.front()) && visible(text.back()) ? text : trim(text);
}

}  // namespace

LineSource lines_of(std::string_view text) {
  return [text]() mutable -> std::optional<std::string_view> {
    if (text.empty()) return std::nullopt;
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    return line;
  };
}

void RecordReader::skip_lines(std::size_t count) {
  while (lines_read_ < count && lines_()) ++lines_read_;
}

bool RecordReader::next() {
  const auto line = lines_();
  if (!line) return false;
  first_line_ = ++lines_read_;
  fields_.clear();
  if (delimiter_ == ' ') return split_quoted(trim(*line));
  if (line->find('"') != std::string_view::npos) return split_quoted(*line);
  const char* start = line->data();
  for (const char& letter : *line) {
    if (letter != delimiter_) continue;
    fields_.push_back(trimmed({start, &letter}));
    start = &letter + 1;
  }
  fields_.push_back(trimmed({start, line->data() + line->size()}));
  return true;
}

// Appends the text of a quoted field to `unquoted_`, reading further lines if needed. `line` starts just after the
// opening quotation mark, and is left just after the closing one. Returns false if the field is not closed.
bool RecordReader::take_quotation(std::string_view& line) {
  for (;;) {
    const std::size_t quote = line.find('"');
    unquoted_ += line.substr(0, quote);
    if (quote == std::string_view::npos) {
      const auto more = unquoted_.size() > limits::kLineBytes ? std::nullopt : lines_();
      if (!more) return false;
      ++lines_read_;
      unquoted_ += '\n';
      line = *more;
      continue;
    }
    line.remove_prefix(quote + 1);
    // A doubled quotation mark stands for one. A single mark closes the field if a delimiter or the line's end follows,
    // or if the field began on this line. Any other mark probably opens a field of a later row, which means that this
    // field was never closed.
    const std::size_t next = line.find_first_not_of(' ');
    if (line.starts_with('"')) {
      line.remove_prefix(1);
    } else if (next == std::string_view::npos || line[next] == delimiter_ || line.starts_with(delimiter_) ||
               lines_read_ == first_line_) {
      return true;
    } else {
      return false;
    }
    unquoted_ += '"';
  }
}

// The slower way to split a record, for a line with quotation marks or with spaces as its delimiter.
bool RecordReader::split_quoted(std::string_view line) {
  unquoted_.clear();
  ends_.clear();
  for (bool more = true; more;) {
    while (line.starts_with(' ')) line.remove_prefix(1);
    // Exports for spreadsheets write ="007" to keep the leading zeros.
    if (line.starts_with("=\"")) line.remove_prefix(1);
    if (line.starts_with('"')) {
      line.remove_prefix(1);
      open_quote_ = !take_quotation(line);
      if (open_quote_) return false;
    }
    const std::size_t end = line.find(delimiter_);
    unquoted_ += line.substr(0, end);
    ends_.push_back(unquoted_.size());
    more = end != std::string_view::npos;
    if (more) line.remove_prefix(end + 1);
  }
  std::size_t start = 0;
  for (const std::size_t end : ends_) {
    fields_.push_back(trimmed(std::string_view(unquoted_).substr(start, end - start)));
    start = end;
  }
  return true;
}

}  // namespace synthctl
