#pragma once

#include "panel/panel.hpp"
#include "spec/expression.hpp"

namespace synthctl {

/// Adds the variable `name`, computed within each unit. One of that name that is there already stays, under another.
/// Missing stays missing, and a cell that cannot be computed is a fault only where the study needs it.
Index derive_variable(Panel& panel, const std::string& name, const Expression& expression, const std::string& key);

/// The same for a variable that is filled in by the caller, from the variables `inputs`.
Index add_derived(Panel& panel, const std::string& name, const Indices& inputs);

/// Adds a note for `check` on how many values the variable has. `what` says how it was made.
void note_derived(Panel& panel, Index variable, const std::string& what);

/// The variables of the file that a variable comes from; else itself.
Indices file_variables(const Panel& panel, Index variable);

}  // namespace synthctl
