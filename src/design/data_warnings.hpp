#pragma once

#include "design/design.hpp"

/// Warnings about data and periods that can be estimated, but are probably not what the user meant.
namespace synthctl {

/// Warns of totals among the donors, codes for missing values, uneven periods, training periods that overlap the
/// validation period, and fits or predictors that reach into the treatment.
void warn_of_data(const Design& design, Warnings& warnings);

/// The periods in which the study reads each variable of the file.
std::map<Index, std::set<Index>> cells_in_use(const Design& design);

}  // namespace synthctl
