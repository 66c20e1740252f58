#pragma once

#include "design/assignment.hpp"

namespace synthctl {

/// A schedule with only its analysed periods, and the treated units that have it.
struct Cohort {
  Schedule schedule;
  Indices units{};
  bool is_short = false;  ///< their record lacks some of the periods that the spec asks for
};

/// The earliest start first. `observed` are the periods in which some unit has an outcome; a treated unit is analysed
/// from its own first to its last, or to the end of its treatment.
std::vector<Cohort> find_cohorts(const Design& design, const Assignment& units, const Indices& observed,
                                 Warnings& warnings);

}  // namespace synthctl
