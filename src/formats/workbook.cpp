#include "formats/workbook.hpp"

#include <charconv>

#include "formats/xml.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

constexpr Index kExcelColumns = 16'384;

std::optional<Index> whole_number(std::string_view text) {
  Index value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

bool is_yes(std::string_view flag) { return flag == "1" || flag == "true"; }

// Returns the column of a cell reference, counted from 1: "AB12" is in column 28.
Index column_number(std::string_view reference) {
  Index number = 0;
  for (Index i = 0; i < reference.size() && is_letter(reference[i]) && number <= kExcelColumns; ++i)
    number = 26 * number + static_cast<Index>((reference[i] | ' ') - 'a' + 1);
  return number;
}

}  // namespace

// Collects the text of a cell or a shared string. It stands in <v>, or in one <t> for each run of formatting. Text
// within <rPh> is a guide to the pronunciation of East Asian names, and is left out.
struct Workbook::TextRuns {
  std::string text{};
  bool is_open = false;
  bool in_guide = false;

  // Takes note of a start tag (`opens`) or an end tag.
  void mark(std::string_view tag, bool opens) {
    if (tag == "rPh") in_guide = opens;
    if (tag == "t" || tag == "v") is_open = opens && !in_guide;
  }
  void add(std::string_view more) {
    if (is_open) text += more;
  }
  // Returns the text trimmed, and without carriage returns, which Excel writes as _x000D_.
  [[nodiscard]] std::string cleaned() const {
    std::string result = text;
    for (Index at = 0; (at = result.find("_x000D_", at)) != std::string::npos;) result.erase(at, 7);
    return std::string(trim(result));
  }
};

// A cell as its element <c> stores it.
struct Workbook::StoredCell {
  // "s" is a shared string, "str" a formula's text, and "b" a boolean. A number has the type "n", or none.
  std::string type{};
  Index style = 0;
  bool has_formula = false;
  TextRuns runs{};
};

Workbook::Workbook(const ZipArchive& archive) : archive_(archive) {
  std::map<std::string, std::string> sheet_paths;
  // The relationships file says where the sheets, the shared strings and the styles are in the archive.
  const auto start = [&](const XmlTag& tag) {
    const std::string target(tag["Target"]);
    const std::string path = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    if (tag["Type"].ends_with("/worksheet")) sheet_paths.emplace(tag["Id"], path);
    if (tag["Type"].ends_with("/sharedStrings") && strings_.empty() && archive_.find(path) != nullptr)
      read_strings(path);
    if (tag["Type"].ends_with("/styles") && is_date_style_.empty()) read_styles(path);
  };
  parse_xml(part("xl/_rels/workbook.xml.rels"), {.start = start});
  read_sheet_list(sheet_paths);
  if (sheets_.empty()) fail("{} is a workbook with no sheet of cells.", name());
}

Input Workbook::part(const std::string& path) const {
  const ZipArchive::Member* member = archive_.find(path);
  if (member == nullptr) fail("{} is a damaged workbook: it lacks {}. Save it again.", name(), in_quotes(path));
  return archive_.open(*member);
}

void Workbook::read_sheet_list(const std::map<std::string, std::string>& paths) {
  const auto start = [&](const XmlTag& tag) {
    if (tag.name == "workbookPr" && is_yes(tag["date1904"])) calendar_ = Calendar::days_from_1904;
    if (tag.name == "calcPr") awaits_calculation_ = is_yes(tag["fullCalcOnLoad"]);
    const auto path = tag.name == "sheet" ? paths.find(std::string(tag["id"])) : paths.end();
    if (path == paths.end()) return;
    sheets_.push_back({.name = std::string(tag["name"]),
                       .path = path->second,
                       .is_hidden = !tag["state"].empty() && tag["state"] != "visible"});
  };
  parse_xml(part("xl/workbook.xml"), {.start = start});
}

void Workbook::read_strings(const std::string& path) {
  TextRuns runs;
  const auto end = [&](std::string_view tag) {
    runs.mark(tag, false);
    if (tag != "si") return;
    strings_.push_back(runs.cleaned());
    runs = {};
  };
  parse_xml(part(path), {.start = [&](const XmlTag& tag) { runs.mark(tag.name, true); },
                         .end = end,
                         .text = [&](std::string_view text) { runs.add(text); }});
}

// Excel stores a date as a number, and only the number format of the cell's style shows that it is a date. The styles
// of cells are the <xf> elements in <cellXfs>, and custom formats are in <numFmts>.
void Workbook::read_styles(const std::string& path) {
  std::map<Index, std::string> codes;
  std::string list;  // the list that the current tag is in; <xf> and <numFmt> occur in several
  const auto start = [&](const XmlTag& tag) {
    if (is_among(tag.name, "|numFmts|cellStyleXfs|cellXfs|dxfs|")) list = tag.name;
    const Index id = whole_number(tag["numFmtId"]).value_or(0);
    if (tag.name == "numFmt" && list == "numFmts") codes[id] = tag["formatCode"];
    if (tag.name == "xf" && list == "cellXfs") is_date_style_.push_back(is_excel_date(id, codes[id]));
  };
  parse_xml(part(path), {.start = start});
}

TypedCell Workbook::value_of(const StoredCell& cell) const {
  const std::string text = cell.runs.cleaned();
  // A library that writes formulas without calculating them stores no value, or stores a zero and asks Excel to
  // calculate on opening. Such a cell becomes a text, so that it is an error if the study needs it.
  if (cell.has_formula && cell.type != "str" && (text.empty() || (awaits_calculation_ && text == "0"))) {
    return {.text = "a formula that was never calculated"};
  }
  if (text.empty()) return {};
  if (cell.type == "s") {
    const Index position = whole_number(text).value_or(strings_.size());
    if (position >= strings_.size())
      fail("{} is a damaged workbook: a cell refers to a text that it lacks. Save it again.", name());
    return {.text = strings_[position]};
  }
  const auto number = cell.type.empty() || cell.type == "n" || cell.type == "b" ? parse_plain(text) : std::nullopt;
  if (!number) return {.text = text};
  const bool is_date = cell.type != "b" && cell.style < is_date_style_.size() && is_date_style_[cell.style];
  if (auto date = date_text(*number, is_date ? calendar_ : Calendar::none)) return {.text = *date};
  return {.text = exact_text(*number), .is_number = true};
}

void Workbook::read(const Sheet& sheet, const std::function<bool(SheetRow&)>& take) const {
  SheetRow row;
  StoredCell cell;
  Index column = 0;
  bool is_done = false;
  const auto start = [&](const XmlTag& tag) {
    if (tag.name == "c") {
      column = tag["r"].empty() ? column + 1 : column_number(tag["r"]);
      cell = {.type = std::string(tag["t"]), .style = whole_number(tag["s"]).value_or(0)};
    } else if (tag.name == "row") {
      row.cells.clear();
      row.number = whole_number(tag["r"]).value_or(row.number + 1);
      row.is_hidden = is_yes(tag["hidden"]);
      column = 0;
    }
    cell.has_formula |= tag.name == "f";
    cell.runs.mark(tag.name, true);
  };
  const auto end = [&](std::string_view tag) {
    cell.runs.mark(tag, false);
    if (is_done) return;
    if (tag == "row" && !row.cells.empty()) is_done = !take(row);
    if (tag != "c") return;
    if (column == 0 || column > kExcelColumns)
      fail("{} is a damaged workbook: a cell of row {} is in no column. Save it again.", name(), row.number);
    TypedCell value = value_of(cell);
    if (value.text.empty()) return;
    row.cells.resize(std::max(row.cells.size(), column));
    row.cells[column - 1] = std::move(value);
  };
  parse_xml(part(sheet.path), {.start = start,
                               .end = end,
                               .text = [&](std::string_view text) { cell.runs.add(text); },
                               .is_done = [&] { return is_done; }});
}

}  // namespace synthctl
