// Reads the cells of an Excel workbook (.xlsx), which is a zip archive of XML files in the format Office Open XML.
#pragma once

#include "formats/archives.hpp"
#include "formats/date_formats.hpp"
#include "formats/typed_table.hpp"

namespace synthctl {

/// A workbook as sheets of cells. The archive must outlive it.
class Workbook {
 public:
  struct Sheet {
    std::string name;
    std::string path;  ///< the sheet's XML file within the archive
    bool is_hidden;
  };
  struct SheetRow {
    TypedRow cells;    ///< from column A to the last cell that is not empty
    Index number = 0;  ///< as Excel shows it, from 1
    bool is_hidden = false;
  };

  static bool is_workbook(const ZipArchive& archive) { return archive.find("xl/workbook.xml") != nullptr; }
  explicit Workbook(const ZipArchive& archive);

  [[nodiscard]] const std::string& name() const { return archive_.name(); }
  /// The sheets that hold cells. Chart sheets are left out.
  [[nodiscard]] const std::vector<Sheet>& sheets() const { return sheets_; }
  /// Calls `take` with each row of the sheet that is not empty, until `take` returns false.
  void read(const Sheet& sheet, const std::function<bool(SheetRow&)>& take) const;

 private:
  struct TextRuns;
  struct StoredCell;

  [[nodiscard]] Input part(const std::string& path) const;
  void read_sheet_list(const std::map<std::string, std::string>& paths);
  void read_strings(const std::string& path);
  void read_styles(const std::string& path);
  [[nodiscard]] TypedCell value_of(const StoredCell& cell) const;

  const ZipArchive& archive_;
  std::vector<Sheet> sheets_;
  Names strings_;                    // the shared strings, to which text cells refer by position
  std::vector<bool> is_date_style_;  // for each cell style, whether it shows a number as a date
  Calendar calendar_ = Calendar::days_from_1900;
  bool awaits_calculation_ = false;  // the workbook asks for all formulas to be calculated when it is opened
};

}  // namespace synthctl
