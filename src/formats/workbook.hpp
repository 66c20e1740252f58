#pragma once

#include "formats/archives.hpp"
#include "formats/date_formats.hpp"
#include "formats/typed_table.hpp"

namespace synthctl {

/// An Excel workbook (.xlsx) as sheets of cells.
class Workbook {
 public:
  struct Sheet {
    std::string name;
    std::string path;
    bool is_hidden;
  };
  struct SheetRow {
    TypedRow cells;  ///< up to the last that is not empty
    Index number = 0;
    bool is_hidden = false;
  };

  static bool is_workbook(const ZipArchive& archive) { return archive.find("xl/workbook.xml") != nullptr; }
  explicit Workbook(const ZipArchive& archive);

  [[nodiscard]] const std::string& name() const { return archive_.name(); }
  /// Those of cells; not charts.
  [[nodiscard]] const std::vector<Sheet>& sheets() const { return sheets_; }
  /// Gives `take` each row that is not empty, until it returns false.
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
  Names strings_;
  std::vector<bool> is_date_style_;
  Calendar calendar_ = Calendar::days_from_1900;
  bool awaits_calculation_ = false;
};

}  // namespace synthctl
