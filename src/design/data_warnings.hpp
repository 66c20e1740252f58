#pragma once

#include "design/design.hpp"

namespace synthctl {

/// What can be estimated but is probably a mistake: groups among the donors, codes for missing values, uneven periods,
/// overlapping training, and fits or predictors that reach into the treatment.
void warn_of_data(const Design& design, Warnings& warnings);

/// The periods in which the study reads each variable of the file.
std::map<Index, std::set<Index>> cells_in_use(const Design& design);

}  // namespace synthctl
