#pragma once

#include <memory>

#include "panel/panel.hpp"
#include "spec/spec.hpp"

namespace synthctl {

struct Starter {
  Spec spec;
  Names hints;       ///< one for each placeholder, and for each choice that was made
  Names predictors;  ///< columns that could be, as all units have them and they are no codes
};

/// Completes a spec that has its data and perhaps its outcome, treated unit and start, for a fit on the outcome alone.
/// What cannot be guessed gets a placeholder. A spec with no placeholder is checked, so it runs.
/// `read` reads the data, once or twice.
Starter starter_spec(Spec spec, const std::function<Panel(const PanelRequest&)>& read);

}  // namespace synthctl
