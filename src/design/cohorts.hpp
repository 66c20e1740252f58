#pragma once

#include "design/assignment.hpp"

/// Groups the treated units into cohorts, whose members have the same start and the same analysed periods.
namespace synthctl {

/// The treated units that share a schedule. Only the schedule's start and analysed periods are filled in so far.
struct Cohort {
  Schedule schedule;
  Indices units{};
  bool is_short = false;  ///< whether the units' record lacks some of the periods that the spec asks for
};

/// Whether the treated unit has all its outcomes and covariates in this period.
bool has_period(const Design& design, const Assignment::Treatment& treatment, Index period);

/// The cohorts, the earliest start first. `observed` are the periods in which some unit has an outcome. A treated unit
/// is analysed from its own first outcome to its last, or to the end of its treatment.
std::vector<Cohort> find_cohorts(const Design& design, const Assignment& units, const Indices& observed,
                                 Warnings& warnings);

}  // namespace synthctl
