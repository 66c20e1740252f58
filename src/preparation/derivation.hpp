#pragma once

#include "panel/panel.hpp"
#include "spec/expression.hpp"

/// The key `derive`: variables that are computed from others. The outcomes' transforms are made in the same way.
namespace synthctl {

/// Adds the variable `name`, computed within each unit, and returns its position. An existing variable of that name is
/// renamed with " (as read)". A missing input gives a missing result, and a cell that cannot be computed is a fault
/// only if the study needs it. `key` names the expression in messages. A lag, a difference or a growth that looks back
/// to one of the periods `hidden` is missing.
Index derive_variable(Panel& panel, const std::string& name, const Expression& expression, const std::string& key,
                      const Indices& hidden = {});

/// Adds the variable `name` without values, for the caller to compute from the variables `inputs`, and returns its
/// position.
Index add_derived(Panel& panel, const std::string& name, const Indices& inputs);

/// Adds a note for `check` on how many values the variable has. `what` says how it was made.
void note_derived(Panel& panel, Index variable, const std::string& what);

/// The file's own variables from which a variable was derived, or the variable itself if it was read from the file.
Indices file_variables(const Panel& panel, Index variable);

}  // namespace synthctl
