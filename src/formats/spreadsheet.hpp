// What the two formats of Excel, .xlsx and .xls, have in common: named sheets of typed cells.
#pragma once

#include <functional>

#include "formats/date_formats.hpp"
#include "formats/typed_table.hpp"

namespace synthctl {

inline constexpr Index kExcelColumns = 16'384;

struct Sheet {
  std::string name;
  Index position;  ///< in `Spreadsheet::sheets()`
  bool is_hidden;
};

struct SheetRow {
  TypedRow cells;    ///< from column A to the last cell that is not empty
  Index number = 0;  ///< as Excel shows it, from 1
  bool is_hidden = false;
};

/// A rectangle of cells, with both ends included. Rows and columns are counted from 1.
struct CellRange {
  Index first_row;
  Index last_row;
  Index first_column;
  Index last_column;
};

/// Takes a row, and returns whether it wants more.
using RowTaker = std::function<bool(SheetRow&)>;

/// A workbook as sheets of cells.
class Spreadsheet {
 public:
  virtual ~Spreadsheet() = default;

  [[nodiscard]] virtual const std::string& name() const = 0;
  /// The sheets that hold cells. Chart sheets are left out.
  [[nodiscard]] virtual const std::vector<Sheet>& sheets() const = 0;
  /// Calls `take` with each row of the sheet that is not empty. A merged range has its value in its first cell only.
  virtual void read(const Sheet& sheet, const RowTaker& take) const = 0;
  [[nodiscard]] virtual std::vector<CellRange> merged_ranges(const Sheet& sheet) const = 0;
};

/// The cell of a number. It is a date if its style gives it a calendar.
TypedCell number_cell(double number, Calendar calendar);
/// The cell of a text, which is trimmed and loses its carriage returns.
TypedCell text_cell(std::string text);
/// The cell of a formula without a saved result. It holds a text, so that it is a fault if the study needs it.
TypedCell uncalculated_cell();

/// Like `book.read`, but gives the value of each of the merged `ranges` to all its cells. Text that is merged across a
/// row with nothing else in it is a title or a note, and stays one cell.
void read_merged(const Spreadsheet& book, const Sheet& sheet, std::vector<CellRange> ranges, const RowTaker& take);

}  // namespace synthctl
