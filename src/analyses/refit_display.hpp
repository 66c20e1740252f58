#pragma once

#include "report/estimate/records.hpp"

namespace synthctl {

/// The set's field and tables, and a section with a line for each refit.
void present_refit_list(Presentation& out, const RefitSet& set, std::string title, std::string heading);

/// A figure of the synthetic paths of the first `count` refits, each named by `prefix` and its label.
void draw_refit_paths(Presentation& out, const RefitSet& set, std::string caption, Index count,
                      const std::string& prefix);

/// The post-periods, each with its effect and its interval.
DisplayTable intervals_display(const Presentation& out, const std::vector<Interval>& intervals, std::string file);

}  // namespace synthctl
