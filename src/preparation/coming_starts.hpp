#pragma once

#include <memory>

#include "panel/panel.hpp"
#include "spec/spec.hpp"

/// A study that is only planned has its start of treatment after the last period of the data.
namespace synthctl {

/// The panel with empty periods added up to the last such start, or the same panel if the spec has none.
std::shared_ptr<const Panel> with_coming_starts(const Spec& spec, std::shared_ptr<const Panel> panel);

}  // namespace synthctl
