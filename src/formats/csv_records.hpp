// Splits the lines of a CSV file into fields.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/limits.hpp"

namespace synthctl {

/// A function that returns the next line without its line end, or nothing after the last line. The line is valid until
/// the next call.
using LineSource = std::function<std::optional<std::string_view>()>;

/// The lines of a text in memory, which must outlive the source.
LineSource lines_of(std::string_view text);

/// Splits lines into records of trimmed fields. A quoted field may hold delimiters, line ends and doubled quotes.
class RecordReader {
 public:
  /// The delimiter ' ' stands for any run of spaces.
  RecordReader(LineSource lines, char delimiter) : lines_(std::move(lines)), delimiter_(delimiter) {}

  /// Reads the next record. Returns false at the end of the lines, and at a quoted field that is never closed.
  bool next();
  /// Skips ahead until `count` lines have been read in all. Quotation marks in the skipped lines are ignored.
  void skip_lines(std::size_t count);

  /// The fields of the current record, which are valid until the next call of `next`.
  [[nodiscard]] const std::vector<std::string_view>& fields() const { return fields_; }
  /// The line on which the current record starts, counted from 1.
  [[nodiscard]] std::size_t line() const { return first_line_; }
  /// Whether reading stopped because a quoted field had no closing quotation mark.
  [[nodiscard]] bool has_open_quote() const { return open_quote_; }
  /// Whether reading stopped because a quoted field grew beyond the limit of its length.
  [[nodiscard]] bool has_overlong_field() const { return open_quote_ && unquoted_.size() > limits::kLineBytes; }

 private:
  bool split_quoted(std::string_view line);
  bool take_quotation(std::string_view& line);

  LineSource lines_;
  char delimiter_;
  std::vector<std::string_view> fields_;
  std::string unquoted_;           // the fields of a record with quotes, one after another
  std::vector<std::size_t> ends_;  // where each field ends in `unquoted_`
  std::size_t first_line_ = 0;
  std::size_t lines_read_ = 0;
  bool open_quote_ = false;
};

}  // namespace synthctl
