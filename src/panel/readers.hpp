#pragma once

#include "base/input.hpp"
#include "panel/panel.hpp"

namespace synthctl {

/// Reads CSV or Stata, whichever the first bytes show.
Panel read_panel(Input input, const PanelRequest& request);

Panel read_csv(Input& input, const PanelRequest& request);
Panel read_stata(Input& input, const PanelRequest& request);

Input open_data(const std::string& path);

}  // namespace synthctl
