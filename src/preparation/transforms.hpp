#pragma once

#include "panel/panel.hpp"
#include "spec/spec.hpp"

/// An outcome's key `transform`: its log, or an index. The new variable takes the outcome's name.
namespace synthctl {

/// Sets `is_log` for each outcome that is derived by an expression of the form log(...).
void infer_logs(Spec& spec);

/// Takes the natural log of each outcome that has the transform "log".
void take_logs(const Spec& spec, Panel& panel);

bool has_index(const Spec& spec);

/// For each outcome that has the transform "index", scales every unit's series to 100 in the period `base`.
void index_outcomes(const Spec& spec, Index base, Panel& panel);

}  // namespace synthctl
