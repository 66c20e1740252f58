#pragma once

#include "design/assignment.hpp"
#include "design/cohorts.hpp"

/// The fit period and the periods of the predictors, for each start of treatment.
namespace synthctl {

/// Completes the cohorts' schedules, and makes their units the design's treated units. It writes the defaults into
/// `spec`, which is the design's own, and sets the design's `movable_spec`.
///
/// A refit of other periods goes without the predictors that have no data there. Their names are returned.
Names plan_schedules(Design& design, Spec& spec, const Assignment& units, std::vector<Cohort> cohorts,
                     const Indices& observed, Warnings& warnings);

}  // namespace synthctl
