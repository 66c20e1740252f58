#include "formats/csv_dialect.hpp"

#include <algorithm>

#include "base/diagnostics.hpp"
#include "formats/csv_records.hpp"
#include "formats/header_search.hpp"
#include "panel/decimal_marks.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

constexpr Index kRowsSampled = 60;  // where the rows only help to find the layout

// How well one delimiter explains the start of the file.
struct Trial {
  char delimiter = ',';
  HeaderSearch::Choice header{};
};

// Each line is split on its own, so that a stray quote in a title does no harm.
Trial try_delimiter(const std::vector<std::string_view>& lines, char delimiter, HeaderSearch search) {
  for (Index i = 0; i < lines.size(); ++i) {
    if (lines[i].find(delimiter) == std::string_view::npos) continue;
    RecordReader reader(lines_of(lines[i]), delimiter);
    if (reader.next() && !search.add(reader.fields(), i + 1)) break;
  }
  return {delimiter, search.best()};
}

Trial best_trial(const std::string& source, std::string_view start, const PanelRequest& request) {
  std::vector<std::string_view> lines;
  const LineSource next = lines_of(start);
  const Index first = request.options.header_line.value_or(1);
  for (auto line = next(); line && lines.size() < first + kLinesSearched; line = next()) {
    lines.push_back(lines.size() + 1 < first ? "" : *line);
  }
  const HeaderSearch search(request);
  std::string candidates = ",;\t| ";
  const std::string declared = lines.empty() ? "" : fold(lines[0]);
  if (declared.size() == 5 && declared.starts_with("sep=")) candidates = declared.substr(4);  // Excel's convention
  if (request.options.delimiter) candidates = {*request.options.delimiter};
  Trial best;
  for (const char delimiter : candidates) {
    const Trial trial = try_delimiter(lines, delimiter, search);
    const bool plausible =
        delimiter != ' ' || best.header.line == 0 || trial.header.names_found > best.header.names_found + 1;
    if (plausible && trial.header.line != 0 && trial.header.score() > best.header.score()) best = trial;
    if (search.is_conclusive(best.header)) break;
  }
  if (best.header.line == 0) {
    fail(
        "{}: found no header with two or more columns{}. Save the panel as CSV, or set read.delimiter and "
        "read.header_line.",
        source, first > 1 ? fmt::format(" from line {} on", first) : "");
  }
  best.header.line = request.options.header_line.value_or(best.header.line);
  return best;
}

std::string delimiter_name(char delimiter) {
  if (delimiter == '\t') return "tab";
  return delimiter == ' ' ? "spaces" : in_quotes({&delimiter, 1});
}

}  // namespace

CsvDialect guess_dialect(const std::string& source, std::string_view start, const PanelRequest& request) {
  const Trial trial = best_trial(source, start, request);
  CsvDialect dialect;
  dialect.delimiter = trial.delimiter;
  dialect.header_line = trial.header.line;
  TableHead& head = dialect.head;
  head.source = source;

  RecordReader reader(lines_of(start), dialect.delimiter);
  reader.skip_lines(dialect.header_line - 1);
  if (!reader.next()) fail("{}: line {} is not a header. Check read.header_line.", source, dialect.header_line);
  head.header.assign(reader.fields().begin(), reader.fields().end());
  // Between commas, a decimal comma or a thousands separator can stand only inside quotes.
  const bool plain_numbers = dialect.delimiter == ',' && start.find('"') == std::string_view::npos;
  const auto is_column = [&](const Names& names) { return !names.empty() && find_name(head.header, names.front()); };
  const bool is_long = is_column(request.unit) && is_column(request.time) && is_column(request.variables);
  const bool needs_clues = !request.options.decimal && !plain_numbers;
  while ((needs_clues || !is_long || head.rows.size() < kRowsSampled) && reader.next()) {
    if (count_filled(reader.fields()) >= 2) head.rows.emplace_back(reader.fields().begin(), reader.fields().end());
  }

  // R's row names count up from 1, or at least never repeat, which tells them from a delimiter at the end of each row.
  const auto is_longer = [&](const Names& row) { return row.size() == head.header.size() + 1; };
  dialect.row_names =
      !head.rows.empty() && std::ranges::all_of(head.rows, is_longer) &&
      std::ranges::any_of(head.rows, [](const Names& row) { return !row.back().empty(); }) &&
      std::ranges::adjacent_find(head.rows, {}, [](const Names& row) { return row[0]; }) == head.rows.end() &&
      std::ranges::all_of(head.rows, [](const Names& row) { return parse_plain(row[0]).has_value(); });
  if (dialect.row_names) head.header.insert(head.header.begin(), "");

  head.decimals.assign(head.header.size(), request.options.decimal.value_or('.'));
  if (needs_clues) head.decimals = guess_decimal_marks(head, dialect.delimiter);
  dialect.notes = {"delimiter: " + delimiter_name(dialect.delimiter),
                   fmt::format("header: line {}", dialect.header_line),
                   fmt::format("decimal mark: {}", std::ranges::count(head.decimals, ',') > 0 ? "comma" : "point")};
  if (dialect.row_names) dialect.notes.emplace_back("first field: row names, with no header");
  return dialect;
}

}  // namespace synthctl
