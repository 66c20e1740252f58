#include "formats/spreadsheet.hpp"

#include <algorithm>

namespace synthctl {
namespace {

// A merged range that the rows have reached, with the value of its first cell.
struct OpenRange {
  CellRange range;
  TypedCell value;
};

void spread_over_row(const std::vector<OpenRange>& open, SheetRow& row) {
  const auto is_filled = [](const TypedCell& cell) { return !cell.text.empty(); };
  if (open.size() == 1 && open.front().range.first_row == row.number &&
      std::ranges::count_if(row.cells, is_filled) == 1)
    return;
  for (const auto& [range, value] : open) {
    row.cells.resize(std::max(row.cells.size(), range.last_column));
    for (Index column = range.first_column; column <= range.last_column; ++column) {
      TypedCell& cell = row.cells[column - 1] = value;
      if (row.number > range.first_row) cell.source = CellSource::merged_from_above;
      if (column > range.first_column) cell.source = CellSource::merged_from_left;
    }
  }
}

}  // namespace

TypedCell number_cell(double number, Calendar calendar) {
  if (auto date = date_text(number, calendar)) return {.text = std::move(*date)};
  return {.text = exact_text(number), .is_number = true};
}

TypedCell text_cell(std::string text) {
  std::erase(text, '\r');
  if (const std::string_view trimmed = trim(text); trimmed.size() < text.size()) return {.text = std::string(trimmed)};
  return {.text = std::move(text)};
}

TypedCell uncalculated_cell() { return {.text = "a formula that was never calculated", .is_error = true}; }

void read_merged(const Spreadsheet& book, const Sheet& sheet, std::vector<CellRange> ranges, const RowTaker& take) {
  if (ranges.empty()) return book.read(sheet, take);
  std::ranges::stable_sort(ranges, {}, &CellRange::first_row);
  auto next = ranges.begin();
  std::vector<OpenRange> open;
  book.read(sheet, [&](SheetRow& row) {
    std::erase_if(open, [&](const OpenRange& each) {
      return row.number > each.range.last_row || row.number <= each.range.first_row;
    });
    for (; next != ranges.end() && next->first_row <= row.number; ++next) {
      const Index column = next->first_column - 1;
      if (next->first_row == row.number && column < row.cells.size() && !row.cells[column].text.empty() &&
          next->first_column <= next->last_column)
        open.push_back({.range = *next, .value = row.cells[column]});
    }
    Index covered = 0;
    for (const OpenRange& each : open) covered += each.range.last_column - each.range.first_column + 1;
    if (covered > kExcelColumns)
      fail("{} is a damaged workbook: merged cells overlap in row {}. Save it again.", book.name(), row.number);
    spread_over_row(open, row);
    return take(row);
  });
}

}  // namespace synthctl
