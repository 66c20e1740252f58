// Reads a panel from a workbook: chooses the sheet, finds its header, and passes its rows on.
#include <algorithm>

#include "formats/error_cells.hpp"
#include "formats/header_search.hpp"
#include "formats/readers.hpp"
#include "formats/spreadsheet.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

constexpr Index kMostSheetsTried = 100;

// What the first rows of a sheet show: where its header is, and whether it holds the panel that is wanted.
struct SheetCandidate {
  const Sheet* sheet;
  HeaderSearch::Choice header{};
  TableHead head{};
  bool has_panel = false;
  std::optional<std::vector<CellRange>> merged{};  // the sheet's merged ranges, if they have been looked for
  Indices value_columns{};
};

// Returns the rows in which the header is looked for. Finding the merged ranges takes a pass through the whole sheet,
// which is spared if these rows have no empty cell that a range could cover.
std::vector<SheetRow> first_rows(const Spreadsheet& book, const PanelRequest& request, SheetCandidate& candidate) {
  std::vector<SheetRow> rows;
  const auto keep = [&](const SheetRow& row) {
    if (row.number >= request.options.header_line.value_or(1)) rows.push_back(row);
    return rows.size() < kLinesSearched;
  };
  book.read(*candidate.sheet, keep);
  const auto is_full = [&](const SheetRow& row) {
    return row.cells.size() == rows.front().cells.size() &&
           std::ranges::none_of(row.cells, [](const TypedCell& cell) { return cell.text.empty(); });
  };
  if (std::ranges::all_of(rows, is_full)) return rows;
  candidate.merged = book.merged_ranges(*candidate.sheet);
  if (candidate.merged->empty()) return rows;
  rows.clear();
  read_merged(book, *candidate.sheet, *candidate.merged, keep);
  return rows;
}

// A header that is merged across several columns names each of them that has numbers, if the first has. It does not
// name a column of flags beside the numbers, or one that is merged with the first in every row.
Names header_names(const SheetRow& header, std::span<const SheetRow> below) {
  const auto has_numbers = [&](Index column) {
    return std::ranges::any_of(below, [&](const SheetRow& row) {
      return column < row.cells.size() && row.cells[column].is_number &&
             row.cells[column].source != CellSource::merged_from_left;
    });
  };
  Names names;
  for (Index column = 0, first = 0; column < header.cells.size(); ++column) {
    if (header.cells[column].source != CellSource::merged_from_left) first = column;
    names.push_back(column == first || (has_numbers(first) && has_numbers(column)) ? header.cells[column].text : "");
  }
  return names;
}

SheetCandidate examine_sheet(const Spreadsheet& book, const Sheet& sheet, const PanelRequest& request) {
  SheetCandidate candidate{.sheet = &sheet};
  std::vector<SheetRow> rows = first_rows(book, request, candidate);
  HeaderSearch search(request);
  for (const SheetRow& row : rows) {
    // A text that is merged across columns counts once, or a title would look like a header.
    std::vector<std::string_view> fields;
    for (const TypedCell& cell : row.cells)
      fields.push_back(cell.source == CellSource::merged_from_left ? std::string_view() : std::string_view(cell.text));
    if (!search.add(fields, row.number)) break;
  }
  candidate.header = search.best();
  candidate.header.line = request.options.header_line.value_or(candidate.header.line);
  candidate.head.source = fmt::format("{} (sheet {})", book.name(), in_quotes(sheet.name));
  candidate.head.line_word = "row";
  const auto header = std::ranges::find(rows, candidate.header.line, &SheetRow::number);
  if (header == rows.end()) return candidate;
  candidate.head.header = header_names(*header, {header + 1, rows.end()});
  // The last heading of a header of several rows may cover columns that have no cell in its own row.
  candidate.head.header.resize(std::max(candidate.head.header.size(), candidate.header.usual_width));
  try {
    TypedTable table(candidate.head, request);
    for (auto row = header + 1; row != rows.end(); ++row) {
      row->cells.resize(candidate.head.header.size());
      table.add_row(row->cells, row->number);
    }
    candidate.has_panel = !table.shape().variables.empty();
    for (const auto& value : table.shape().values) candidate.value_columns.push_back(value.column);
  } catch (const InputError&) {
    candidate.has_panel = false;  // If this sheet is chosen all the same, reading it raises the error again.
  }
  return candidate;
}

// Finds the sheet that read.sheet gives, by its name or else by its number from 1.
const Sheet& named_sheet(const Spreadsheet& book, const std::string& name) {
  Names names;
  for (const Sheet& sheet : book.sheets()) names.push_back(sheet.name);
  if (const auto found = find_name(names, name)) return book.sheets()[*found];
  const double number = parse_plain(name).value_or(0);
  if (number >= 1 && number <= static_cast<double>(names.size()) && number == std::floor(number))
    return book.sheets()[static_cast<Index>(number) - 1];
  fail("{} has no sheet {} (\"read.sheet\").{}", book.name(), in_quotes(name), suggestion(name, names));
}

// Unless read.sheet decides, chooses among the visible sheets that hold a panel: the one named like the outcome, or
// else the first. If none holds a panel, the sheet that looks most like a table is chosen, so that the error describes
// that sheet.
SheetCandidate choose_sheet(const Spreadsheet& book, const PanelRequest& request, Warnings& warnings,
                            std::vector<Names>& headers_tried) {
  if (!request.options.sheet.empty()) return examine_sheet(book, named_sheet(book, request.options.sheet), request);
  std::vector<SheetCandidate> candidates;
  Names with_panel;
  for (const Sheet& sheet : book.sheets()) {
    if (sheet.is_hidden || candidates.size() == kMostSheetsTried) continue;
    headers_tried.push_back(candidates.emplace_back(examine_sheet(book, sheet, request)).head.header);
    if (!candidates.back().has_panel) continue;
    if (!request.variables.empty() && find_name({sheet.name}, request.variables.front())) return candidates.back();
    with_panel.push_back(in_quotes(sheet.name));
  }
  if (candidates.empty()) fail("{}: every sheet is hidden. Name one in read.sheet.", book.name());
  if (with_panel.size() > 1) {
    warn(warnings, WarningCode::table_chosen,
         "The sheets {} could each be the panel, and the first was read. Name one in read.sheet.", listing(with_panel));
  }
  return std::ranges::max(candidates, {}, [](const SheetCandidate& candidate) {
    return std::pair(candidate.has_panel,
                     candidate.has_panel ? 0 : candidate.header.names_found + candidate.header.rows_of_usual_width);
  });
}

// A number that is merged across cells, such as an order's total beside its items, must count once if rows are summed.
void clear_repeated_numbers(const Indices& value_columns, SheetRow& row) {
  for (const Index column : value_columns) {
    if (column < row.cells.size() && row.cells[column].is_number && row.cells[column].source != CellSource::own)
      row.cells[column] = {};
  }
}

Panel read_sheet(const Spreadsheet& book, const SheetCandidate& candidate, const PanelRequest& request) {
  const TableHead& head = candidate.head;
  if (head.header.empty())
    fail("{}: found no header with two or more columns. Check read.sheet and read.header_line.", head.source);
  TypedTable table(head, request);
  Index hidden = 0;
  Index beyond = 0;
  ErrorCells errors(head, request);
  const std::vector<CellRange> merged = candidate.merged ? *candidate.merged : book.merged_ranges(*candidate.sheet);
  const bool counts_once = !merged.empty() && (request.rows.combines() || request.rows.frequency);
  read_merged(book, *candidate.sheet, merged, [&](SheetRow& row) {
    if (row.number < candidate.header.line) return true;
    const bool is_long = row.cells.size() > head.header.size();
    row.cells.resize(head.header.size());
    errors.observe(row);
    if (row.number == candidate.header.line) return true;
    hidden += row.is_hidden ? 1 : 0;
    beyond += is_long ? 1 : 0;
    if (counts_once) clear_repeated_numbers(candidate.value_columns, row);
    table.add_row(row.cells, row.number);
    return true;
  });
  Panel panel = table.finish();
  errors.check_units(panel);
  panel.notes.insert(panel.notes.begin(), {"Excel workbook", fmt::format("header: row {}", candidate.header.line)});
  if (!merged.empty()) {
    panel.notes.push_back(fmt::format("merged cells: {}, whose values stand for all their cells{}",
                                      counted(merged.size(), "range"),
                                      counts_once ? ", but count once in sums and means" : ""));
  }
  if (beyond > 0)
    panel.notes.push_back(fmt::format("not read: cells to the right of the header, in {}", counted(beyond, "row")));
  if (hidden > 0) {
    warn(panel.warnings, WarningCode::hidden_rows,
         "The sheet hides or filters out {}, and all were read. \"where\" can leave rows out.", counted(hidden, "row"));
  }
  return panel;
}

}  // namespace

Panel read_workbook(const Spreadsheet& book, const PanelRequest& request) {
  Warnings warnings;
  std::vector<Names> headers_tried;
  const SheetCandidate candidate = choose_sheet(book, request, warnings, headers_tried);
  Names others;
  for (const Sheet& sheet : book.sheets()) {
    if (&sheet != candidate.sheet) others.push_back(in_quotes(sheet.name));
  }
  try {
    Panel panel = read_sheet(book, candidate, request);
    if (!others.empty()) panel.notes.push_back("sheets not read: " + listing(others, kMostSheetsTried));
    merge_warnings(panel.warnings, warnings);
    panel.headers.insert(panel.headers.end(), headers_tried.begin(), headers_tried.end());
    return panel;
  } catch (const InputError& error) {
    if (others.empty() || candidate.has_panel) throw;
    fail("{}\nread.sheet chooses another sheet: {}.", error.what(), listing(others));
  }
}

}  // namespace synthctl
