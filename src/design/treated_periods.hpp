#pragma once

#include "design/assignment.hpp"

/// How many of the data's treated unit-periods the effect covers, and which keys leave the others out.
namespace synthctl {

/// What can keep a treated unit-period out of the effect. If several do, it counts for the first.
enum class PeriodCut : std::uint8_t {
  min_pre_periods,
  donors,
  treatment_ends,
  period,
  horizon,
  incomplete_treated,
  missing
};

/// The key of the spec that makes this cut; or "missing", where no key does and the data lack the outcome.
const char* key_of(PeriodCut cut);

/// The unit-periods in which a treatment is on, up to the unit's last row and to the last outcome of any unit.
struct TreatedPeriods {
  Index units = 0;  ///< all that the spec treats
  Index analysed = 0;
  Index total = 0;
  std::map<PeriodCut, Index> left_out{};
  Index paused = 0;  ///< the unit-periods within the analysed ones in which a treatment is off; they are not in `total`

  /// "18 of the 22 treated unit-periods", for those that are left out.
  [[nodiscard]] std::string left_out_text() const;
};

/// Counts them for the treatments that the spec gives, before any was set aside, and for the `later` ones, which start
/// after the analysed periods. `flags` is the panel from which the treatment column was read.
TreatedPeriods count_treated_periods(const Design& design, const std::vector<Assignment::Treatment>& treatments,
                                     const std::vector<Assignment::Treatment>& later, const Panel& flags);

/// Warns of the cuts for which the user did not ask: those by a horizon that is a default, for lack of a donor, and
/// after a treatment that has stopped and resumes.
void warn_of_dropped_periods(const Design& design, bool is_horizon_given, Warnings& warnings);

}  // namespace synthctl
