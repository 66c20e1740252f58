#pragma once

#include "base/diagnostics.hpp"
#include "report/model/chart.hpp"

/// Says which settings of the key `figures` could not be followed.
namespace synthctl {

/// Warns of each figure that is named but not drawn, and of each setting that does not apply to its figure or at which
/// that cannot be read.
void warn_of_figure_settings(const FiguresSpec& asked, const std::vector<Figure>& figures, Warnings& warnings);

}  // namespace synthctl
