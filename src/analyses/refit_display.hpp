#pragma once

#include "report/estimate/records.hpp"

/// Tables and figures that several analyses use to show their refits and intervals.
namespace synthctl {

/// Adds the set's field and tables, and a section with a row for each refit. `heading` is that of the labels' column.
void present_refit_list(Presentation& out, const RefitSet& set, std::string title, std::string heading);

/// A figure of the synthetic paths of the first `count` refits, each named by `prefix` and its label.
void draw_refit_paths(Presentation& out, const RefitSet& set, std::string caption, Index count,
                      const std::string& prefix);

/// A table of the post-periods, each with its effect and its interval. `file` is the CSV file that has all its rows.
DisplayTable intervals_display(const Presentation& out, const std::vector<Interval>& intervals, std::string file);

}  // namespace synthctl
