#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/limits.hpp"

namespace synthctl {

/// Gives the next line without its end, valid until the next call; nothing after the last.
using LineSource = std::function<std::optional<std::string_view>()>;

/// The lines of a text in memory, which must outlive the source.
LineSource lines_of(std::string_view text);

/// Splits lines into records of trimmed fields. A quoted field may hold delimiters, line ends and doubled quotes.
class RecordReader {
 public:
  /// The delimiter ' ' stands for any run of spaces.
  RecordReader(LineSource lines, char delimiter) : lines_(std::move(lines)), delimiter_(delimiter) {}

  /// False at the end, and at a quotation that is never closed.
  bool next();
  /// Passes over lines without reading quotes in them.
  void skip_lines(std::size_t count);

  [[nodiscard]] const std::vector<std::string_view>& fields() const { return fields_; }
  /// Where the record starts, from 1.
  [[nodiscard]] std::size_t line() const { return first_line_; }
  [[nodiscard]] bool has_open_quote() const { return open_quote_; }
  /// It stopped in a quotation, before it could tell whether that is closed.
  [[nodiscard]] bool has_endless_field() const { return open_quote_ && unquoted_.size() > limits::kLineBytes; }

 private:
  bool split_quoted(std::string_view line);
  bool take_quotation(std::string_view& line);

  LineSource lines_;
  char delimiter_;
  std::vector<std::string_view> fields_;
  std::string unquoted_;  // the fields of a record with quotes, one after another
  std::vector<std::size_t> ends_;
  std::size_t first_line_ = 0;
  std::size_t lines_read_ = 0;
  bool open_quote_ = false;
};

}  // namespace synthctl
