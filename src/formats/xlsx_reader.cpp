// Opens an Excel workbook (.xlsx), which is a zip archive of XML files in the format Office Open XML.
#include "formats/readers.hpp"
#include "formats/xlsx_cells.hpp"
#include "formats/xlsx_package.hpp"
#include "formats/xml.hpp"

namespace synthctl {
namespace {

class XlsxWorkbook final : public Spreadsheet {
 public:
  XlsxWorkbook(const ZipArchive& archive, const std::string& main_path) : archive_(archive) {
    std::map<std::string, std::string> paths_by_id;
    // These two are taken from their usual places if no relationship points to them.
    std::string strings_path = "xl/sharedStrings.xml";
    std::string styles_path = "xl/styles.xml";
    for (const auto& [id, type, path] : relationships_of(archive, main_path)) {
      if (type == "worksheet") paths_by_id.emplace(id, path);
      if (type == "sharedStrings") strings_path = path;
      if (type == "styles") styles_path = path;
    }
    read_sheet_list(main_path, paths_by_id);
    if (sheets_.empty())
      fail("{} is an Office file with no sheet of cells. Save the table as .xlsx or CSV.", archive.name());
    if (archive.find(strings_path) != nullptr) tables_.strings = read_shared_strings(part(strings_path));
    if (archive.find(styles_path) != nullptr) read_styles(styles_path);
  }

  [[nodiscard]] const std::string& name() const override { return archive_.name(); }
  [[nodiscard]] const std::vector<Sheet>& sheets() const override { return sheets_; }
  void read(const Sheet& sheet, const RowTaker& take) const override {
    read_xlsx_rows(part(sheet_paths_[sheet.position]), tables_, take);
  }
  [[nodiscard]] std::vector<CellRange> merged_ranges(const Sheet& sheet) const override {
    return read_xlsx_merged_ranges(part(sheet_paths_[sheet.position]));
  }

 private:
  [[nodiscard]] Input part(const std::string& path) const {
    const ZipArchive::Member* member = archive_.find(path);
    if (member == nullptr)
      fail("{} is a damaged workbook: it lacks {}. Save it again.", archive_.name(), in_quotes(path));
    return archive_.open(*member);
  }

  void read_sheet_list(const std::string& main_path, const std::map<std::string, std::string>& paths_by_id) {
    const auto start = [&](const XmlTag& tag) {
      if (tag.name == "workbookPr" && is_yes(tag["date1904"])) tables_.calendar = Calendar::days_from_1904;
      if (tag.name == "calcPr") tables_.awaits_calculation = is_yes(tag["fullCalcOnLoad"]);
      const auto path = tag.name == "sheet" ? paths_by_id.find(std::string(tag["id"])) : paths_by_id.end();
      if (path == paths_by_id.end()) return;
      sheets_.push_back({.name = without_escapes(std::string(tag["name"])),
                         .position = sheets_.size(),
                         .is_hidden = !tag["state"].empty() && tag["state"] != "visible"});
      sheet_paths_.push_back(path->second);
    };
    parse_xml(part(main_path), {.start = start});
  }

  // Excel stores a date as a number, and only the number format of the cell's style shows that it is a date. The styles
  // of cells are the <xf> elements in <cellXfs>, and custom formats are in <numFmts>.
  void read_styles(const std::string& path) {
    std::map<Index, std::string> codes;
    Indices formats;
    std::string list;  // the list that the current tag is in; <xf> and <numFmt> occur in several
    const auto start = [&](const XmlTag& tag) {
      if (is_among(tag.name, "|numFmts|cellStyleXfs|cellXfs|dxfs|")) list = tag.name;
      const Index id = whole_number(tag["numFmtId"]).value_or(0);
      if (tag.name == "numFmt" && list == "numFmts") codes[id] = without_escapes(std::string(tag["formatCode"]));
      if (tag.name == "xf" && list == "cellXfs") formats.push_back(id);
    };
    parse_xml(part(path), {.start = start});
    for (const Index id : formats) tables_.is_date_style.push_back(is_excel_date(id, codes[id]));
  }

  const ZipArchive& archive_;
  std::vector<Sheet> sheets_;
  Names sheet_paths_;
  XlsxTables tables_;
};

}  // namespace

Panel read_xlsx(const ZipArchive& archive, const std::string& main_path, const PanelRequest& request) {
  return read_workbook(XlsxWorkbook(archive, main_path), request);
}

}  // namespace synthctl
