#include "panel/csv_dialect.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "base/diagnostics.hpp"
#include "panel/csv_records.hpp"
#include "panel/decimal_marks.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

constexpr Index kLinesSearched = 200;  // for the header
constexpr Index kRowsSampled = 60;     // where the rows only help to find the layout

// How well one delimiter explains the start of the file.
struct Trial {
  char delimiter = ',';
  Index names_found = 0;
  Index rows_of_usual_width = 0;
  Index usual_width = 0;
  Index header_line = 0;

  [[nodiscard]] auto score() const { return std::tuple(names_found, rows_of_usual_width, usual_width); }
};

Index count_filled(const std::vector<std::string_view>& fields) {
  return fields.size() - static_cast<Index>(std::ranges::count_if(fields, &std::string_view::empty));
}

// Three years in a row, as in the header of a wide table.
bool has_run_of_years(const std::vector<std::string_view>& fields) {
  Index run = 0;
  double last = 0;
  for (const std::string_view field : fields) {
    const double year = field.size() == 4 || field.find(" [") == 4 ? parse_plain(field.substr(0, 4)).value_or(0) : 0;
    run = year > 1500 && year < 2200 && year == last + 1 ? run + 1 : 0;
    last = year;
    if (run == 2) return true;
  }
  return false;
}

// Each line is split on its own, so that a stray quote in a title does no harm. The header is the line with the most
// of the wanted names; among equals, the first that is about as wide as the usual row.
Trial try_delimiter(const std::vector<std::string_view>& lines, char delimiter, const Names& wanted) {
  struct Line {
    Index names, width, filled;
  };
  std::vector<Line> seen(lines.size());
  std::map<Index, Index> widths;
  Index numeric_lines = 0;
  bool years_seen = false;
  for (Index i = 0; i < lines.size(); ++i) {
    if (lines[i].find(delimiter) == std::string_view::npos) continue;
    RecordReader reader(lines_of(lines[i]), delimiter);
    if (!reader.next() || count_filled(reader.fields()) < 2) continue;
    seen[i] = {0, reader.fields().size(), count_filled(reader.fields())};
    ++widths[seen[i].width];
    if (numeric_lines > 30) break;  // well into the data
    // Beside numbers, a variable's name is more likely a cell that says what the row holds.
    const bool has_numbers =
        std::ranges::any_of(reader.fields(), [](std::string_view field) { return parse_plain(field).has_value(); });
    for (const std::string_view field : reader.fields()) {
      if (field.empty() || parse_plain(field)) continue;
      seen[i].names +=
          static_cast<Index>(std::count(wanted.begin(), has_numbers ? wanted.begin() + 2 : wanted.end(), fold(field)));
    }
    if (!years_seen && has_run_of_years(reader.fields())) {
      years_seen = true;
      seen[i].names += 2;
    }
    numeric_lines +=
        std::ranges::any_of(reader.fields(),
                            [](std::string_view field) { return !field.empty() && is_digit(field.back()); })
            ? 1
            : 0;
  }
  Trial trial{.delimiter = delimiter};
  for (const auto& [width, count] : widths) {
    if (count >= trial.rows_of_usual_width) {
      std::tie(trial.usual_width, trial.rows_of_usual_width) = std::tie(width, count);
    }
  }
  std::pair<Index, bool> best{0, false};
  for (Index i = 0; i < seen.size(); ++i) {
    const bool wide = seen[i].width + 1 >= trial.usual_width && 2 * seen[i].filled > trial.usual_width;
    const std::pair<Index, bool> merit{wide ? 2 * seen[i].names : seen[i].names, wide};
    if (seen[i].filled > 0 && merit > best) {
      best = merit;
      trial.header_line = i + 1;
      trial.names_found = seen[i].names;
    }
  }
  return trial;
}

Trial best_trial(const std::string& source, std::string_view start, const PanelRequest& request) {
  std::vector<std::string_view> lines;
  const LineSource next = lines_of(start);
  const Index first = request.options.header_line.value_or(1);
  for (auto line = next(); line && lines.size() < first + kLinesSearched; line = next()) {
    lines.push_back(lines.size() + 1 < first ? "" : *line);
  }
  Names wanted{fold(request.unit), fold(request.time)};
  for (const std::string& name : request.variables) wanted.push_back(fold(name));

  std::string candidates = ",;\t| ";
  const std::string declared = lines.empty() ? "" : fold(lines[0]);
  if (declared.size() == 5 && declared.starts_with("sep=")) candidates = declared.substr(4);  // Excel's convention
  if (request.options.delimiter) candidates = {*request.options.delimiter};
  Trial best;
  for (const char delimiter : candidates) {
    const Trial trial = try_delimiter(lines, delimiter, wanted);
    const bool plausible = delimiter != ' ' || best.header_line == 0 || trial.names_found > best.names_found + 1;
    if (plausible && trial.header_line != 0 && trial.score() > best.score()) best = trial;
    if (best.names_found >= wanted.size()) break;
  }
  if (best.header_line == 0) {
    fail(
        "{}: found no header with two or more columns{}. Save the panel as CSV, or set read.delimiter and "
        "read.header_line.",
        source, first > 1 ? fmt::format(" from line {} on", first) : "");
  }
  best.header_line = request.options.header_line.value_or(best.header_line);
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
  dialect.header_line = trial.header_line;
  TableHead& head = dialect.head;
  head.source = source;

  RecordReader reader(lines_of(start), dialect.delimiter);
  reader.skip_lines(dialect.header_line - 1);
  if (!reader.next()) fail("{}: line {} is not a header. Check read.header_line.", source, dialect.header_line);
  head.header.assign(reader.fields().begin(), reader.fields().end());
  // Between commas, a decimal comma or a thousands separator can stand only inside quotes.
  const bool plain_numbers = dialect.delimiter == ',' && start.find('"') == std::string_view::npos;
  const bool is_long =
      find_name(head.header, request.unit) && find_name(head.header, request.time) && !request.time.empty();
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

  dialect.decimals.assign(head.header.size(), request.options.decimal.value_or('.'));
  if (needs_clues) dialect.decimals = guess_decimal_marks(head, dialect.delimiter);
  dialect.notes = {"delimiter: " + delimiter_name(dialect.delimiter),
                   fmt::format("header: line {}", dialect.header_line),
                   fmt::format("decimal mark: {}", std::ranges::count(dialect.decimals, ',') > 0 ? "comma" : "point")};
  if (dialect.row_names) dialect.notes.emplace_back("first field: row names, with no header");
  return dialect;
}

}  // namespace synthctl
