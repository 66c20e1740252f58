#pragma once

#include "fit/estimate.hpp"
#include "report/model/document.hpp"

/// Names and phrases that the text and the figures share.
namespace synthctl {

/// The treated unit's name, such as "Finland", or a count, such as "21 treated units".
std::string treated_name(const Design& design);
/// The spec's label for an outcome, or else the name of its column with any transform.
std::string outcome_name(const Spec& spec, Index outcome = 0);
/// The outcome's name for use within a sentence: the label "Cigarette sales" loses its capital, and "GDP" stays as it
/// is.
std::string outcome_phrase(const Spec& spec, Index outcome = 0);
/// The analysed periods before the treatment, or from its start on, as in "1960 to 1990".
std::string span_text(const Design& design, const Schedule& schedule, bool after);
/// The ratio of the post-period to the pre-period RMSPE, or "none" after a perfect fit.
std::string ratio_text(const Effects& effects);
/// The words, after a space, that limit any claim about a search whose X was moved. They are empty if it was not.
const char* proof_qualifier(const SearchReport& search);
/// The status as result.json spells it.
const char* status_name(SearchStatus status);

}  // namespace synthctl
