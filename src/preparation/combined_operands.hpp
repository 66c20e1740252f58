#pragma once

#include "panel/panel.hpp"
#include "spec/spec.hpp"

namespace synthctl {

/// Warns of each expression of `derive` that multiplies two variables whose rows or periods were combined, or that
/// compares one. The product of two sums is not the sum of the products, so such an expression is usually meant for the
/// rows. `panel` is as it was read.
void warn_of_combined_operands(const Spec& spec, Panel& panel);

}  // namespace synthctl
