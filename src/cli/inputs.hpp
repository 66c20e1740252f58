#pragma once

#include <memory>

#include "cli/commands.hpp"
#include "panel/panel.hpp"
#include "spec/spec.hpp"

namespace synthctl {

/// The spec of `run` or `check`, with the command line's overrides, and its panel.
struct Inputs {
  Spec spec;
  std::shared_ptr<const Panel> panel;
  Names files;  ///< the spec and data files, which the output must not replace
};

/// Reads the spec that the command line names, and then its data.
Inputs read_inputs(const Arguments& arguments);

}  // namespace synthctl
