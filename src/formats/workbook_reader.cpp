// Reads a panel from a workbook: chooses the sheet, finds its header, and passes its rows on.
#include <algorithm>

#include "formats/header_search.hpp"
#include "formats/readers.hpp"
#include "formats/workbook.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

constexpr Index kMostSheetsTried = 100;

// What the first rows of a sheet show: where its header is, and whether it holds the panel that is wanted.
struct SheetCandidate {
  const Workbook::Sheet* sheet;
  HeaderSearch::Choice header{};
  TableHead head{};
  bool has_panel = false;
};

SheetCandidate examine_sheet(const Workbook& book, const Workbook::Sheet& sheet, const PanelRequest& request) {
  std::vector<Workbook::SheetRow> rows;

  book.read(sheet, [&](const Workbook::SheetRow& row) {
    if (row.number >= request.options.header_line.value_or(1)) rows.push_back(row);
    return rows.size() < kLinesSearched;
  });
  HeaderSearch search(request);
  for (const auto& row : rows) {
    std::vector<std::string_view> fields;
    for (const TypedCell& cell : row.cells) fields.emplace_back(cell.text);
    if (!search.add(fields, row.number)) break;
  }
  SheetCandidate candidate{.sheet = &sheet, .header = search.best()};
  candidate.header.line = request.options.header_line.value_or(candidate.header.line);
  candidate.head.source = fmt::format("{} (sheet {})", book.name(), in_quotes(sheet.name));
  candidate.head.line_word = "row";
  const auto header = std::ranges::find(rows, candidate.header.line, &Workbook::SheetRow::number);
  if (header == rows.end()) return candidate;
  for (const TypedCell& cell : header->cells) candidate.head.header.push_back(cell.text);
  try {
    TypedTable table(candidate.head, request);
    for (auto row = header + 1; row != rows.end(); ++row) {
      row->cells.resize(header->cells.size());
      table.add_row(row->cells, row->number);
    }
    candidate.has_panel = !table.shape().variables.empty();
  } catch (const InputError&) {
    candidate.has_panel = false;  // If this sheet is chosen all the same, reading it raises the error again.
  }
  return candidate;
}

// Finds the sheet that read.sheet gives, by its name or else by its number from 1.
const Workbook::Sheet& named_sheet(const Workbook& book, const std::string& name) {
  Names names;
  for (const Workbook::Sheet& sheet : book.sheets()) names.push_back(sheet.name);
  if (const auto found = find_name(names, name)) return book.sheets()[*found];
  const double number = parse_plain(name).value_or(0);
  if (number >= 1 && number <= static_cast<double>(names.size()) && number == std::floor(number))
    return book.sheets()[static_cast<Index>(number) - 1];
  fail("{} has no sheet {} (\"read.sheet\").{}", book.name(), in_quotes(name), suggestion(name, names));
}

// Unless read.sheet decides, chooses among the visible sheets that hold a panel: the one named like the outcome, or
// else the first. If none holds a panel, the sheet that looks most like a table is chosen, so that the error describes
// that sheet.
SheetCandidate choose_sheet(const Workbook& book, const PanelRequest& request, Warnings& warnings,
                            std::vector<Names>& headers_tried) {
  if (!request.options.sheet.empty()) return examine_sheet(book, named_sheet(book, request.options.sheet), request);
  std::vector<SheetCandidate> candidates;
  Names with_panel;
  for (const Workbook::Sheet& sheet : book.sheets()) {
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

Panel read_sheet(const Workbook& book, const SheetCandidate& candidate, const PanelRequest& request) {
  const TableHead& head = candidate.head;
  if (head.header.empty())
    fail("{}: found no header with two or more columns. Check read.sheet and read.header_line.", head.source);
  TypedTable table(head, request);
  Index hidden = 0;
  Index beyond = 0;
  book.read(*candidate.sheet, [&](Workbook::SheetRow& row) {
    if (row.number <= candidate.header.line) return true;
    hidden += row.is_hidden ? 1 : 0;
    beyond += row.cells.size() > head.header.size() ? 1 : 0;
    row.cells.resize(head.header.size());
    table.add_row(row.cells, row.number);
    return true;
  });
  Panel panel = table.finish();
  panel.notes.insert(panel.notes.begin(), {"Excel workbook", fmt::format("header: row {}", candidate.header.line)});
  if (beyond > 0)
    panel.notes.push_back(fmt::format("not read: cells to the right of the header, in {}", counted(beyond, "row")));
  if (hidden > 0) {
    warn(panel.warnings, WarningCode::hidden_rows,
         "The sheet hides or filters out {}, and all were read. \"where\" can leave rows out.", counted(hidden, "row"));
  }
  return panel;
}

}  // namespace

Panel read_workbook(const ZipArchive& archive, const PanelRequest& request) {
  const Workbook book(archive);
  Warnings warnings;
  std::vector<Names> headers_tried;
  const SheetCandidate candidate = choose_sheet(book, request, warnings, headers_tried);
  Names others;
  for (const Workbook::Sheet& sheet : book.sheets()) {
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
