#include "formats/xls_sheet.hpp"

#include <algorithm>
#include <bitset>

#include "formats/xls_constants.hpp"

namespace synthctl {
namespace {

constexpr Index kXlsColumns = 256;
constexpr Index kXlsRows = 65'536;

// Calls `take` with each record of a sheet. A chart within the sheet has a start and an end of its own, and its records
// are left out, because it stores its points as if they were cells.
template <class Take>
void for_each_sheet_record(const XlsTables& tables, std::uint64_t position, Take take) {
  if (take_record(tables.stream, position).type != RecordType::start) throw BrokenStructure();
  for (Index depth = 1; depth > 0;) {
    const XlsRecord record = take_record(tables.stream, position);
    if (record.type == RecordType::start) ++depth;
    if (depth == 1) take(record);
    if (record.type == RecordType::end) --depth;
  }
}

TypedCell xls_error_cell(std::uint64_t code) {
  const std::map<std::uint64_t, const char*> names{{0x00, "#NULL!"}, {0x07, "#DIV/0!"}, {0x0F, "#VALUE!"},
                                                   {0x17, "#REF!"},  {0x1D, "#NAME?"},  {0x24, "#NUM!"},
                                                   {0x2A, "#N/A"}};
  return {.text = names.contains(code) ? names.at(code) : "#ERROR!", .is_error = true};
}

// A cell that has a record. Rows and columns are counted from 0.
struct XlsCell {
  std::uint16_t row;
  std::uint16_t column;
  std::uint16_t style;
  bool may_be_uncalculated = false;
  std::optional<TypedCell> value{};  // unset if FreeXL decodes it
};

// Lists the cells of a sheet. It reads those that FreeXL would pass over or misread, and collects the others for it.
class XlsSheet {
 public:
  explicit XlsSheet(const XlsTables& tables) : tables_(tables) {}

  void add(const XlsRecord& record) {
    const BinaryView& data = record.data;
    switch (record.type) {
      case RecordType::number: return add_constant(record, 14);
      case RecordType::short_number: return add_constant(record, 10);
      case RecordType::short_numbers: return add_short_numbers(record);
      case RecordType::shared_text:
        if (data.number(6, 4) >= tables_.shared_string_count) throw BrokenStructure();
        return add_constant(record, 10);
      case RecordType::text:
      case RecordType::rich_text: add_cell(data).value = text_at(record, 6); break;
      case RecordType::boolean_or_error:
        add_cell(data).value = data.number(7, 1) != 0 ? xls_error_cell(data.number(6, 1)) : boolean(data.number(6, 1));
        break;
      case RecordType::formula_of_excel_3:
      case RecordType::formula_of_excel_4:
      case RecordType::formula: return add_formula(data);
      case RecordType::formula_text:
        if (awaits_text_) cells_[*awaits_text_].value = text_at(record, 0);
        awaits_text_.reset();
        break;
      case RecordType::row: is_hidden_[data.number(0, 2)] = (data.number(12, 1) & 0x20U) != 0; break;
      default: break;
    }
  }

  void give_rows(const RowTaker& take) {
    const XlsConstants constants(tables_.source, tables_.shared_strings, plain_);
    std::ranges::stable_sort(cells_, {}, &XlsCell::row);
    for (auto cell = cells_.begin(); cell != cells_.end();) {
      SheetRow row{.cells = {}, .number = cell->row + Index{1}, .is_hidden = is_hidden_[cell->row]};
      for (; cell != cells_.end() && cell->row + Index{1} == row.number; ++cell) {
        TypedCell value = value_of(*cell, constants);
        if (value.text.empty()) continue;
        row.cells.resize(std::max(row.cells.size(), cell->column + Index{1}));
        row.cells[cell->column] = std::move(value);
      }
      if (!row.cells.empty() && !take(row)) return;
    }
  }

 private:
  static TypedCell boolean(std::uint64_t stored) { return number_cell(stored != 0 ? 1 : 0, Calendar::none); }

  [[nodiscard]] TypedCell text_at(const XlsRecord& record, Index offset) const {
    RecordCursor cursor(record, offset);
    return text_cell(tables_.take_text(cursor, cursor.take_number(2)));
  }

  [[nodiscard]] TypedCell styled_number(double number, Index style) const {
    const bool is_date = style < tables_.is_date_style.size() && tables_.is_date_style[style];
    return number_cell(number, is_date ? tables_.calendar : Calendar::none);
  }

  [[nodiscard]] TypedCell value_of(const XlsCell& cell, const XlsConstants& constants) const {
    if (cell.may_be_uncalculated && !has_result_[cell.column]) return uncalculated_cell();
    if (cell.value) return *cell.value;
    auto constant = constants.at(cell.row, cell.column);
    if (const double* number = std::get_if<double>(&constant)) return styled_number(*number, cell.style);
    return text_cell(std::get<std::string>(std::move(constant)));
  }

  // The record of a cell starts with its row, its column and its style.
  XlsCell& add_cell(const BinaryView& data) {
    const auto field = [&](Index offset) { return static_cast<std::uint16_t>(data.number(offset, 2)); };
    if (field(2) >= kXlsColumns) throw BrokenStructure();
    return cells_.emplace_back(XlsCell{.row = field(0), .column = field(2), .style = field(4)});
  }

  void add_constant(const XlsRecord& record, Index size) {
    const XlsCell& cell = add_cell(record.data);
    plain_.records += stored_record(record.type, record.data.part(0, size));
    plain_.rows = std::max(plain_.rows, cell.row + Index{1});
    plain_.columns = std::max(plain_.columns, cell.column + Index{1});
  }

  // After the row and the first column come six bytes for each cell, with its style and number, and the last column.
  void add_short_numbers(const XlsRecord& record) {
    const BinaryView& data = record.data;
    for (Index k = 0; 4 + 6 * (k + 1) <= data.bytes.size(); ++k) {
      std::string single = stored_number(data.number(0, 2), 2) + stored_number(data.number(2, 2) + k, 2);
      single += data.part(4 + 6 * k, 6);
      add_constant({.type = RecordType::short_number, .data = {single}}, single.size());
    }
  }

  // A formula's result is a double, unless its last two bytes are FFFF. Then the first byte gives its type.
  //
  // A library that writes formulas without calculating them stores a zero or the empty text, and asks Excel to
  // calculate on opening. LibreOffice asks for that with true results too. Such a cell is therefore taken as
  // uncalculated only if no formula in its column has another result.
  void add_formula(const BinaryView& data) {
    XlsCell& cell = add_cell(data);
    awaits_text_.reset();
    const bool asks_for_calculation = tables_.awaits_calculation || (data.number(14, 2) & 3U) != 0;
    if (data.number(12, 2) != 0xFFFF) {
      const auto number = std::bit_cast<double>(data.number(6, 8));
      cell.value = styled_number(number, cell.style);
      cell.may_be_uncalculated = number == 0 && asks_for_calculation;
    } else if (const std::uint64_t type = data.number(6, 1); type == 0) {
      cell.value = uncalculated_cell();  // until the record with its text comes
      awaits_text_ = cells_.size() - 1;
    } else if (type == 1 || type == 2) {
      cell.value = type == 1 ? boolean(data.number(8, 1)) : xls_error_cell(data.number(8, 1));
    } else {
      cell.value = TypedCell{};
      cell.may_be_uncalculated = asks_for_calculation;
    }
    if (!cell.may_be_uncalculated) has_result_[cell.column] = true;
  }

  const XlsTables& tables_;
  std::vector<XlsCell> cells_;
  PlainSheet plain_;
  std::optional<Index> awaits_text_;  // the formula whose result is in a record still to come
  std::bitset<kXlsRows> is_hidden_;
  std::bitset<kXlsColumns> has_result_;  // whether some formula in the column was surely calculated
};

}  // namespace

std::string XlsTables::take_text(RecordCursor& cursor, std::uint64_t length) const {
  if (is_biff8) return from_utf16(cursor.take_unicode(length));
  const auto text = decoder.decode(cursor.take_bytes(length));
  if (!text)
    fail("{} has text that cannot be read as {}. Name its encoding in read.encoding.", source,
         in_quotes(decoder.encoding()));
  return *text;
}

void read_xls_rows(const XlsTables& tables, std::uint64_t offset, const RowTaker& take) {
  XlsSheet sheet(tables);
  for_each_sheet_record(tables, offset, [&](const XlsRecord& record) { sheet.add(record); });
  sheet.give_rows(take);
}

std::vector<CellRange> read_xls_merged_ranges(const XlsTables& tables, std::uint64_t offset) {
  std::vector<CellRange> ranges;
  for_each_sheet_record(tables, offset, [&](const XlsRecord& record) {
    if (record.type != RecordType::merged_ranges) return;
    RecordCursor cursor(record, 0);
    const auto next = [&] { return static_cast<Index>(cursor.take_number(2)) + 1; };
    for (std::uint64_t count = cursor.take_number(2); count > 0 && !cursor.at_end(); --count) {
      ranges.push_back({.first_row = next(),
                        .last_row = next(),
                        .first_column = next(),
                        .last_column = std::min(next(), kXlsColumns)});
    }
  });
  return ranges;
}

}  // namespace synthctl
