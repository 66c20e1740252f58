#include "formats/xlsx_cells.hpp"

#include <algorithm>
#include <charconv>

#include "formats/code_pages.hpp"
#include "formats/xml.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

// Returns the column of a cell reference, counted from 1: "AB12" is in column 28.
Index column_number(std::string_view reference) {
  Index number = 0;
  for (Index i = 0; i < reference.size() && is_letter(reference[i]) && number <= kExcelColumns; ++i)
    number = 26 * number + static_cast<Index>((reference[i] | ' ') - 'a' + 1);
  return number;
}

Index row_number(std::string_view reference) {
  return whole_number(reference.substr(reference.find_last_not_of("0123456789") + 1)).value_or(0);
}

// Reads "B2:C9", or "B2" for a single cell.
std::optional<CellRange> parse_cell_range(std::string text) {
  std::erase(text, '$');
  const Names ends = split(text, ':');
  const CellRange range{.first_row = row_number(ends.front()),
                        .last_row = row_number(ends.back()),
                        .first_column = column_number(ends.front()),
                        .last_column = column_number(ends.back())};
  const bool is_valid = range.first_row > 0 && range.first_row <= range.last_row && range.first_column > 0 &&
                        range.first_column <= range.last_column && range.last_column <= kExcelColumns;
  return is_valid ? std::optional(range) : std::nullopt;
}

// Returns the code of an escape such as "_x0020_", if the text starts with one.
std::optional<char16_t> escaped_code(std::string_view text) {
  unsigned code = 0;
  const bool is_escape = text.size() >= 7 && text.starts_with("_x") && text[6] == '_' &&
                         std::from_chars(&text[2], &text[6], code, 16).ptr == &text[6];
  return is_escape ? std::optional(static_cast<char16_t>(code)) : std::nullopt;
}

// Whether the text is a whole number, written as `exact_text` would write it.
bool is_plain_integer(std::string_view text) {
  return text.size() <= 15 && text.front() != '0' && std::ranges::all_of(text, is_digit);
}

// Collects a shared or inline string, which has one <t> for each run of formatting. Text within <rPh> is a guide to
// the pronunciation of East Asian names, and is left out.
struct TextRuns {
  std::string text{};
  bool is_open = false;
  bool in_guide = false;

  // Takes note of a start tag (`opens`) or an end tag.
  void mark(std::string_view tag, bool opens) {
    if (tag == "rPh") in_guide = opens;
    if (tag == "t") is_open = opens && !in_guide;
  }
  void add(std::string_view more) {
    if (is_open) text += more;
  }
  [[nodiscard]] TypedCell cell() const { return text_cell(without_escapes(text)); }
};

// What the attribute "t" says that a cell holds.
enum class StoredType : std::uint8_t { number, boolean, shared_string, inline_string, formula_text, error, iso_date };

StoredType stored_type(std::string_view name) {
  if (name == "s") return StoredType::shared_string;
  if (name == "inlineStr") return StoredType::inline_string;
  if (name == "str") return StoredType::formula_text;
  if (name == "b") return StoredType::boolean;
  if (name == "e") return StoredType::error;
  return name == "d" ? StoredType::iso_date : StoredType::number;
}

// A cell as its element <c> stores it, beside its texts.
struct StoredCell {
  StoredType type = StoredType::number;
  Index style = 0;
  bool has_formula = false;
  bool has_value = false;  // it has an element <v>, which may be empty
  bool starts_array = false;
};

// The cells that one formula fills. Only the first of them stores the formula.
struct ArrayFormula {
  CellRange range;
  bool is_uncalculated = false;
};

// Turns the tags of a sheet into rows.
class SheetParser {
 public:
  SheetParser(std::string source, const XlsxTables& tables, const RowTaker& take)
      : source_(std::move(source)), tables_(tables), take_(take) {}

  [[nodiscard]] bool is_done() const { return is_done_; }

  void start(const XmlTag& tag) {
    if (tag.name == "c") {
      start_cell(tag);
    } else if (tag.name == "v") {
      in_value_ = cell_.has_value = true;
      value_.clear();
    } else if (tag.name == "row") {
      start_row(tag);
    } else if (tag.name == "f") {
      start_formula(tag);
    } else {
      runs_.mark(tag.name, true);
    }
  }

  void add_text(std::string_view text) {
    if (in_value_) value_ += text;
    runs_.add(text);
  }

  void end(std::string_view tag) {
    if (is_done_) return;
    if (tag == "v") {
      in_value_ = false;
    } else if (tag == "c") {
      end_cell();
    } else if (tag == "row") {
      end_row();
    } else {
      runs_.mark(tag, false);
    }
  }

 private:
  void start_row(const XmlTag& tag) {
    row_.cells.clear();
    row_.number = whole_number(tag["r"]).value_or(row_.number + 1);
    row_.is_hidden = is_yes(tag["hidden"]);
    column_ = 0;
    std::erase_if(arrays_, [&](const ArrayFormula& array) { return array.range.last_row < row_.number; });
  }

  // A sheet is mostly cells, so their attributes are read in one pass.
  void start_cell(const XmlTag& tag) {
    cell_ = {};
    value_.clear();
    runs_.text.clear();
    const bool is_first = column_++ == 0;
    for (const char** pair = tag.attributes; *pair != nullptr; pair += 2) {
      if (pair[0][1] != '\0') continue;
      const std::string_view value = pair[1];
      if (pair[0][0] == 's') cell_.style = whole_number(value).value_or(0);
      if (pair[0][0] == 't') cell_.type = stored_type(value);
      if (pair[0][0] != 'r' || value.empty()) continue;
      column_ = column_number(value);
      // A row need not give its own number.
      if (is_first) row_.number = std::max(row_.number, row_number(value));
    }
    for (const ArrayFormula& array : arrays_)
      cell_.has_formula |= column_ >= array.range.first_column && column_ <= array.range.last_column;
  }

  void start_formula(const XmlTag& tag) {
    cell_.has_formula = true;
    if (tag["t"] != "array" && tag["t"] != "dataTable") return;
    const auto range = parse_cell_range(std::string(tag["ref"]));
    if (!range || (range->first_row == range->last_row && range->first_column == range->last_column)) return;
    if (arrays_.size() == kExcelColumns) refuse("array formulas overlap");
    arrays_.push_back({.range = *range});
    cell_.starts_array = true;
  }

  // A library that writes formulas without calculating them stores no value, or stores a zero and asks Excel to
  // calculate on opening. A formula whose result is the empty text has an empty value of the type "str".
  [[nodiscard]] bool is_uncalculated(std::string_view value) const {
    if (!cell_.has_formula || !runs_.text.empty()) return false;
    if (cell_.type == StoredType::formula_text) return !cell_.has_value;
    return value.empty() ||
           (tables_.awaits_calculation && cell_.type == StoredType::number && parse_plain(value) == 0.0);
  }

  // A cell may store both a value and an inline string. Its type says which of them counts.
  [[nodiscard]] TypedCell cell_value(std::string_view value) const {
    if (value.empty() || (cell_.type == StoredType::inline_string && !runs_.text.empty())) return runs_.cell();
    switch (cell_.type) {
      case StoredType::shared_string: {
        const Index position = whole_number(value).value_or(tables_.strings.size());
        if (position >= tables_.strings.size()) refuse("a cell refers to a text that the workbook lacks");
        return {.text = tables_.strings[position]};
      }
      case StoredType::error: return {.text = std::string(value), .is_error = true};
      case StoredType::boolean: return {.text = value == "0" || fold(value) == "false" ? "0" : "1", .is_number = true};
      case StoredType::number: {
        const bool is_date = cell_.style < tables_.is_date_style.size() && tables_.is_date_style[cell_.style];
        if (!is_date && is_plain_integer(value)) return {.text = std::string(value), .is_number = true};
        if (const auto number = parse_plain(value))
          return number_cell(*number, is_date ? tables_.calendar : Calendar::none);
        return {.text = std::string(value)};
      }
      default: return text_cell(without_escapes(value_));
    }
  }

  void end_cell() {
    if (column_ == 0 || column_ > kExcelColumns) refuse("a cell is in no column");
    const std::string_view stored = trim(value_);
    const bool lacks_result = is_uncalculated(stored);
    if (cell_.starts_array && !arrays_.empty()) arrays_.back().is_uncalculated = lacks_result;
    TypedCell value = lacks_result ? uncalculated_cell() : cell_value(stored);
    if (value.text.empty()) return;
    if (row_.cells.size() < column_) row_.cells.resize(column_);
    row_.cells[column_ - 1] = std::move(value);
  }

  void end_row() {
    if (row_.cells.empty()) return;
    for (const auto& [range, lacks_results] : arrays_) {
      if (!lacks_results) continue;
      row_.cells.resize(std::max(row_.cells.size(), range.last_column));
      for (Index column = range.first_column; column <= range.last_column; ++column) {
        if (row_.cells[column - 1].text.empty()) row_.cells[column - 1] = uncalculated_cell();
      }
    }
    is_done_ = !take_(row_);
  }

  [[noreturn]] void refuse(const char* fault) const {
    fail("{} is damaged: in row {}, {}. Save the workbook again.", source_, row_.number, fault);
  }

  std::string source_;
  const XlsxTables& tables_;
  const RowTaker& take_;
  SheetRow row_;
  Index column_ = 0;
  StoredCell cell_;
  std::string value_;                 // the text of the cell's <v>
  TextRuns runs_;                     // its inline string
  std::vector<ArrayFormula> arrays_;  // those that reach the current row
  bool in_value_ = false;
  bool is_done_ = false;
};

// Returns the element <mergeCells> of a sheet in UTF-8, or an empty text if it has none. The element comes after all
// the cells, and searching the bytes for it costs a small part of what parsing them would.
std::string merged_cells_element(Input& sheet) {
  constexpr std::string_view kName = "mergeCells";
  constexpr Index kOverlap = 256;  // room for a tag that two chunks share
  std::string text;
  for (Index searched = 0; sheet.read(text, 1U << 16U);) {
    // The search is for the capital letter, which is rare in a sheet.
    for (Index at = searched; (at = text.find("Cells", at)) != std::string::npos; ++at) {
      if (at < 6 || text.compare(at - 5, kName.size(), kName) != 0) continue;
      const Index start = text.rfind('<', at);
      if (start == std::string::npos || text.find_first_of("> \"'/!?", start) < at) continue;
      const std::string end_tag = "</" + text.substr(start + 1, at + 4 - start);
      text = text.substr(start) + sheet.read_all();
      const Index end = text.find('>', text.find(end_tag));
      return end == std::string::npos ? "" : text.substr(0, end + 1);
    }
    text.erase(0, text.size() - std::min(text.size(), kOverlap));
    searched = text.size() - std::min<Index>(text.size(), 4);
  }
  return "";
}

}  // namespace

std::optional<Index> whole_number(std::string_view text) {
  Index value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

std::string without_escapes(std::string text) {
  if (text.find("_x") == std::string::npos) return text;
  std::string result;
  for (std::string_view rest = text; !rest.empty();) {
    std::u16string codes;  // a character beyond U+FFFF takes two escapes in a row
    for (; const auto code = escaped_code(rest); rest.remove_prefix(7)) codes += *code;
    result += from_utf16(codes);
    if (rest.empty()) break;
    result += rest.front();
    rest.remove_prefix(1);
  }
  return result;
}

Names read_shared_strings(Input part) {
  Names strings;
  TextRuns runs;
  const auto end = [&](std::string_view tag) {
    runs.mark(tag, false);
    if (tag != "si") return;
    strings.push_back(runs.cell().text);
    runs = {};
  };
  parse_xml(std::move(part), {.start = [&](const XmlTag& tag) { runs.mark(tag.name, true); },
                              .end = end,
                              .text = [&](std::string_view text) { runs.add(text); }});
  return strings;
}

void read_xlsx_rows(Input sheet, const XlsxTables& tables, const RowTaker& take) {
  SheetParser parser(sheet.name(), tables, take);
  parse_xml(std::move(sheet), {.start = [&](const XmlTag& tag) { parser.start(tag); },
                               .end = [&](std::string_view tag) { parser.end(tag); },
                               .text = [&](std::string_view text) { parser.add_text(text); },
                               .is_done = [&] { return parser.is_done(); }});
}

std::vector<CellRange> read_xlsx_merged_ranges(Input sheet) {
  const bool is_utf16 = sheet.peek(4).find('\0') != std::string_view::npos;
  if (!is_utf16) {
    std::string element = merged_cells_element(sheet);
    if (element.empty()) return {};
    sheet = Input::from_memory(sheet.name(), std::move(element));
  }
  std::vector<CellRange> ranges;
  const auto start = [&](const XmlTag& tag) {
    const auto range = tag.name == "mergeCell" ? parse_cell_range(std::string(tag["ref"])) : std::nullopt;
    if (range) ranges.push_back(*range);
  };
  parse_xml(std::move(sheet), {.start = start});
  return ranges;
}

}  // namespace synthctl
