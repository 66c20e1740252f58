#pragma once

#include "estimators/averages.hpp"
#include "output/table.hpp"

/// The tables of one estimate, whether it is the main one or a refit.
namespace synthctl {

const char* status_name(SearchStatus status);

Table weights_table(const Design& design, const Estimate& estimate);
Table predictors_table(const Estimate& estimate);
Table balance_table(const Estimate& estimate);
Table path_table(const Design& design, const Estimate& estimate, Index outcome = 0);
/// One row: pre_rmspe, post_rmspe, rmspe_ratio, average_effect. It is empty of values without an estimate.
Table effects_table(const Estimate* estimate, Index outcome = 0);
Table search_table(const std::optional<SearchReport>& report);
/// The estimate of one of several treated units on its own.
Estimate alone(const UnitEstimate& unit);

Table time_weights_table(const Design& design, const UnitEstimate& unit);
Table penalty_table(const PenaltyChoice& penalty);
Table coefficients_table(const OutcomeModel& model);
Table importance_table(const OutcomeModel& model);
Table distances_table(const Design& design, const UnitEstimate& unit);
Table pools_table(const Decoupling& decoupling);

}  // namespace synthctl
