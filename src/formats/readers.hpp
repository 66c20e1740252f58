#pragma once

#include "base/input.hpp"
#include "panel/panel.hpp"

namespace synthctl {

class ZipArchive;

enum class Package : std::uint8_t { stata, spss, spss_portable, sas, sas_transport };

Input open_data(const std::string& path);

/// Reads whichever format the first bytes show.
Panel read_panel(Input input, const PanelRequest& request);

Panel read_csv(Input& input, const PanelRequest& request);
Panel read_statistical(Input& input, Package package, const PanelRequest& request);
Panel read_workbook(const ZipArchive& archive, const PanelRequest& request);

}  // namespace synthctl
