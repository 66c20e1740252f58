#pragma once

#include "design/assignment.hpp"

namespace synthctl {

/// The keys that change the values of a panel that has been read.
bool changes_values(const Spec& spec);

/// Applies `fill`, `derive` and the outcomes' logs. No outcome is interpolated across a start of `units`, nor across
/// the anticipation before it.
void prepare_values(const Spec& spec, const Assignment& units, Panel& panel);

/// Empties the periods of `period.exclude`.
void blank_excluded_periods(const Spec& spec, Panel& panel);

/// For each outcome that is to be an index: every unit's series is 100 in the period `base`.
void index_outcomes(const Spec& spec, Index base, Panel& panel);

/// Notes that an outcome is in logs, where its expression shows that.
void infer_logs(Spec& spec);

/// Puts the dummies that some of `units` have in the place of each predictor that holds text.
void expand_dummies(Spec& spec, const Panel& panel, const Indices& units, Warnings& warnings);

/// For a study that is only planned: the panel with an empty period for each start that comes after its last.
std::shared_ptr<const Panel> with_coming_starts(const Spec& spec, std::shared_ptr<const Panel> panel);

}  // namespace synthctl
