#pragma once

#include <memory>

#include "panel/panel.hpp"
#include "spec/spec.hpp"

/// Guesses a first spec from a data file, for the command `init`.
namespace synthctl {

struct Starter {
  Spec spec;
  Names hints;         ///< a note to the user for each placeholder, and for each choice that was made
  Names predictors{};  ///< the columns that could serve as predictors
};

/// Completes a spec that has its data and perhaps its outcome, treated unit and start, for a fit on the outcome alone.
/// What cannot be guessed gets a placeholder. A spec with no placeholder is checked, so it runs.
/// `read` reads the data, and is called again whenever a guess changes how they are read.
Starter starter_spec(Spec spec, const std::function<Panel(const PanelRequest&)>& read);

}  // namespace synthctl
