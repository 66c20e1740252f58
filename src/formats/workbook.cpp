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

// From 1: "AB12" is in column 28.
Index column_number(std::string_view reference) {
  Index number = 0;
  for (Index i = 0; i < reference.size() && is_letter(reference[i]) && number <= kExcelColumns; ++i)
    number = 26 * number + static_cast<Index>((reference[i] | ' ') - 'a' + 1);
  return number;
}

}  // namespace

// Gathers the runs of a text, without the phonetic guides beside them.
struct Workbook::TextRuns {
  std::string text{};
  bool is_open = false;
  bool in_guide = false;

  void mark(std::string_view tag, bool opens) {
    if (tag == "rPh") in_guide = opens;
    if (tag == "t" || tag == "v") is_open = opens && !in_guide;
  }
  void add(std::string_view more) {
    if (is_open) text += more;
  }
  // Excel writes a carriage return as _x000D_.
  [[nodiscard]] std::string cleaned() const {
    std::string result = text;
    for (Index at = 0; (at = result.find("_x000D_", at)) != std::string::npos;) result.erase(at, 7);
    return std::string(trim(result));
  }
};

struct Workbook::StoredCell {
  std::string type{};
  Index style = 0;
  bool has_formula = false;
  TextRuns runs{};
};

Workbook::Workbook(const ZipArchive& archive) : archive_(archive) {
  std::map<std::string, std::string> sheet_paths;
  parse_xml(part("xl/_rels/workbook.xml.rels"), {[&](const XmlTag& tag) {
              const std::string target(tag["Target"]);
              const std::string path = target.starts_with('/') ? target.substr(1) : "xl/" + target;
              if (tag["Type"].ends_with("/worksheet")) sheet_paths.emplace(tag["Id"], path);
              if (tag["Type"].ends_with("/sharedStrings") && strings_.empty() && archive_.find(path) != nullptr)
                read_strings(path);
              if (tag["Type"].ends_with("/styles") && is_date_style_.empty()) read_styles(path);
            }});
  read_sheet_list(sheet_paths);
  if (sheets_.empty()) fail("{} is a workbook with no sheet of cells.", name());
}

Input Workbook::part(const std::string& path) const {
  const ZipArchive::Member* member = archive_.find(path);
  if (member == nullptr) fail("{} is a damaged workbook: it lacks {}. Save it again.", name(), in_quotes(path));
  return archive_.open(*member);
}

void Workbook::read_sheet_list(const std::map<std::string, std::string>& paths) {
  parse_xml(part("xl/workbook.xml"), {[&](const XmlTag& tag) {
              if (tag.name == "workbookPr" && is_yes(tag["date1904"])) calendar_ = Calendar::days_from_1904;
              if (tag.name == "calcPr") awaits_calculation_ = is_yes(tag["fullCalcOnLoad"]);
              const auto path = tag.name == "sheet" ? paths.find(std::string(tag["id"])) : paths.end();
              if (path != paths.end())
                sheets_.push_back(
                    {std::string(tag["name"]), path->second, !tag["state"].empty() && tag["state"] != "visible"});
            }});
}

void Workbook::read_strings(const std::string& path) {
  TextRuns runs;
  parse_xml(part(path), {[&](const XmlTag& tag) { runs.mark(tag.name, true); },
                         [&](std::string_view tag) {
                           runs.mark(tag, false);
                           if (tag != "si") return;
                           strings_.push_back(runs.cleaned());
                           runs = {};
                         },
                         [&](std::string_view text) { runs.add(text); }});
}

void Workbook::read_styles(const std::string& path) {
  std::map<Index, std::string> codes;
  std::string list;  // that the tags are in
  parse_xml(part(path), {[&](const XmlTag& tag) {
              if (is_among(tag.name, "|numFmts|cellStyleXfs|cellXfs|dxfs|")) list = tag.name;
              const Index id = whole_number(tag["numFmtId"]).value_or(0);
              if (tag.name == "numFmt" && list == "numFmts") codes[id] = tag["formatCode"];
              if (tag.name == "xf" && list == "cellXfs") is_date_style_.push_back(is_excel_date(id, codes[id]));
            }});
}

TypedCell Workbook::value_of(const StoredCell& cell) const {
  const std::string text = cell.runs.cleaned();
  // Libraries that cannot calculate store no value, or a zero and a request to calculate.
  if (cell.has_formula && cell.type != "str" && (text.empty() || (awaits_calculation_ && text == "0"))) {
    return {"a formula that was never calculated"};
  }
  if (text.empty()) return {};
  if (cell.type == "s") {
    const Index position = whole_number(text).value_or(strings_.size());
    if (position >= strings_.size())
      fail("{} is a damaged workbook: a cell refers to a text that it lacks. Save it again.", name());
    return {strings_[position]};
  }
  const auto number = cell.type.empty() || cell.type == "n" || cell.type == "b" ? parse_plain(text) : std::nullopt;
  if (!number) return {text};
  const bool is_date = cell.type != "b" && cell.style < is_date_style_.size() && is_date_style_[cell.style];
  if (auto date = date_text(*number, is_date ? calendar_ : Calendar::none)) return {*date};
  return {exact_text(*number), true};
}

void Workbook::read(const Sheet& sheet, const std::function<bool(SheetRow&)>& take) const {
  SheetRow row;
  StoredCell cell;
  Index column = 0;
  bool is_done = false;
  const auto start = [&](const XmlTag& tag) {
    if (tag.name == "c") {
      column = tag["r"].empty() ? column + 1 : column_number(tag["r"]);
      cell = {std::string(tag["t"]), whole_number(tag["s"]).value_or(0)};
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
  parse_xml(part(sheet.path),
            {start, end, [&](std::string_view text) { cell.runs.add(text); }, [&] { return is_done; }});
}

}  // namespace synthctl
