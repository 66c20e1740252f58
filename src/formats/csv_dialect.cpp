#include "formats/csv_dialect.hpp"

#include <algorithm>

#include "base/diagnostics.hpp"
#include "formats/csv_records.hpp"
#include "formats/header_search.hpp"
#include "panel/decimal_marks.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

// This many rows are sampled if the table is plainly long and its decimal mark is known. Otherwise the whole start of
// the file is sampled.
constexpr Index kRowsSampled = 60;

// A delimiter, and the best header that the start of the file has when it is split there.
struct DelimiterCandidate {
  char delimiter = ',';
  HeaderSearch::Choice header{};
};

// Searches for the header under one delimiter. A quoted field may go on over several lines, but a line whose quotation
// mark is never closed is passed over alone. So a stray mark in a title cannot swallow the lines below it.
DelimiterCandidate try_delimiter(const std::vector<std::string_view>& lines, char delimiter, HeaderSearch search) {
  for (Index i = 0; i < lines.size(); ++i) {
    if (lines[i].find(delimiter) == std::string_view::npos && lines[i].find('"') == std::string_view::npos) continue;
    Index next = i;
    RecordReader reader([&] { return next < lines.size() ? std::optional(lines[next++]) : std::nullopt; }, delimiter);
    if (!reader.next()) continue;
    if (!search.add(reader.fields(), i + 1)) break;
    if (count_filled(reader.fields()) >= 2) i = next - 1;
  }
  return {.delimiter = delimiter, .header = search.best()};
}

// Chooses the delimiter whose header has the best score. Among equals, the earlier candidate wins.
DelimiterCandidate choose_delimiter(const std::string& source, std::string_view start, const PanelRequest& request) {
  std::vector<std::string_view> lines;
  const LineSource next = lines_of(start);
  const Index first = request.options.header_line.value_or(1);
  for (auto line = next(); line && lines.size() < first + kLinesSearched; line = next()) {
    lines.push_back(lines.size() + 1 < first ? "" : *line);
  }
  const HeaderSearch search(request);
  std::string delimiters = ",;\t| ";
  const std::string declared = lines.empty() ? "" : fold(lines[0]);
  // Excel lets a first line such as "sep=;" declare the delimiter.
  if (declared.size() == 5 && declared.starts_with("sep=")) delimiters = declared.substr(4);
  if (request.options.delimiter) delimiters = {*request.options.delimiter};
  DelimiterCandidate best;
  for (const char delimiter : delimiters) {
    const DelimiterCandidate candidate = try_delimiter(lines, delimiter, search);
    // Spaces also occur within names and titles. A space wins only if no other delimiter gave a header, or if it finds
    // at least two more of the wanted names.
    const bool plausible =
        delimiter != ' ' || best.header.line == 0 || candidate.header.names_found > best.header.names_found + 1;
    if (plausible && candidate.header.line != 0 && candidate.header.score() > best.header.score()) best = candidate;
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
  const DelimiterCandidate candidate = choose_delimiter(source, start, request);
  CsvDialect dialect;
  dialect.delimiter = candidate.delimiter;
  dialect.header_line = candidate.header.line;
  TableHead& head = dialect.head;
  head.source = source;

  RecordReader reader(lines_of(start), dialect.delimiter);
  reader.skip_lines(dialect.header_line - 1);
  if (!reader.next()) fail("{}: line {} is not a header. Check read.header_line.", source, dialect.header_line);
  head.header.assign(reader.fields().begin(), reader.fields().end());
  // If commas separate the fields, a number can hold a comma only inside quotation marks. Without any of those, the
  // decimal mark must be the point.
  const bool plain_numbers = dialect.delimiter == ',' && start.find('"') == std::string_view::npos;
  const auto is_column = [&](const Names& names) { return !names.empty() && find_name(head.header, names.front()); };
  const bool is_long = is_column(request.unit) && is_column(request.time) && is_column(request.variables);
  const bool needs_clues = !request.options.decimal && !plain_numbers;
  bool has_blank_labels = false;  // as below a merged cell, whose pattern only a longer sample can show
  while ((needs_clues || !is_long || has_blank_labels || head.rows.size() < kRowsSampled) && reader.next()) {
    if (reader.line() > request.options.last_line.value_or(reader.line())) break;
    has_blank_labels |= reader.fields().size() > 1 && reader.fields().front().empty();
    if (head.samples(count_filled(reader.fields())))
      head.rows.emplace_back(reader.fields().begin(), reader.fields().end());
  }

  // R's write.table starts each row with a row name that has no header. A delimiter at the end of each row also adds a
  // field, so row names are assumed only if the first fields are numbers, no two neighbours are equal, and the last
  // field is not always empty.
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
