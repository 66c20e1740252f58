#pragma once

#include <memory>

#include "panel/panel.hpp"
#include "spec/spec.hpp"

namespace synthctl {

/// Completes a spec that has its data and perhaps its outcome, treated unit and start: the key columns, the treated
/// unit's periods, and a few predictors for which every donor has data. What cannot be guessed gets a placeholder, and
/// a line in `hints`. A spec with no placeholder is checked, so it runs.
Spec starter_spec(Spec spec, const std::shared_ptr<const Panel>& panel, Names& hints);

}  // namespace synthctl
