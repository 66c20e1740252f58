#pragma once

#include "fit/estimate.hpp"
#include "report/model/document.hpp"

/// Names and phrases that the text and the figures share.
namespace synthctl {

/// "Finland", or "21 treated units".
std::string treated_name(const Design& design);
/// The spec's label for it, else its column.
std::string outcome_name(const Spec& spec, Index outcome = 0);
/// The same within a sentence: "Cigarette sales" loses its capital, and "GDP" keeps them.
std::string outcome_phrase(const Spec& spec, Index outcome = 0);
/// "1960 to 1990": the analysed periods before the treatment, or from it on.
std::string span_text(const Design& design, const Schedule& schedule, bool after);
std::string ratio_text(const Effects& effects);
const char* status_name(SearchStatus status);

}  // namespace synthctl
