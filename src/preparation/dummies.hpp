#pragma once

#include "panel/panel.hpp"
#include "spec/spec.hpp"

/// Predictors that hold text, such as a region, are matched through one 0/1 dummy for each of their values.
namespace synthctl {

/// Replaces each such predictor of the spec by the dummies of the values that some of `units` have.
void expand_dummies(Spec& spec, const Panel& panel, const Indices& units, Warnings& warnings);

}  // namespace synthctl
