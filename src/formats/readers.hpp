// The way from a data file to a panel: `read_panel` tells the file's format, and calls the reader for that format.
#pragma once

#include "base/input.hpp"
#include "panel/panel.hpp"

namespace synthctl {

class Spreadsheet;
class ZipArchive;

/// The file formats of statistical packages: .dta, .sav, .por, .sas7bdat and .xpt.
enum class Package : std::uint8_t { stata, spss, spss_portable, sas, sas_transport };

/// Opens a data file, or standard input for "-", with the limit on the size of data.
Input open_data(const std::string& path);

/// Reads a panel in whichever format the first bytes show, and unpacks any gzip file or zip archive around it.
Panel read_panel(Input input, const PanelRequest& request);

/// The readers of single formats, among which `read_panel` chooses.
Panel read_csv(Input& input, const PanelRequest& request);
Panel read_frame(Input& input, const PanelRequest& request);
Panel read_statistical(Input& input, Package package, const PanelRequest& request);
Panel read_xls(Input& input, const PanelRequest& request);
/// `main_path` is the path of the workbook's main part in the archive.
Panel read_xlsx(const ZipArchive& archive, const std::string& main_path, const PanelRequest& request);

/// Chooses a sheet of a workbook in either format, and reads the panel from it.
Panel read_workbook(const Spreadsheet& book, const PanelRequest& request);

}  // namespace synthctl
