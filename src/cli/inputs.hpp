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
  Names files;
};

Inputs read_inputs(const Arguments& arguments);

}  // namespace synthctl
