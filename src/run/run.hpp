#pragma once

#include "analyses/refit.hpp"
#include "run/result.hpp"

/// The whole run of one spec on a panel that has been read.
namespace synthctl {

/// Prepares the panel, designs the study, and makes every check that needs no fit. The command `check` stops here.
Design checked_design(Spec spec, std::shared_ptr<const Panel> panel, Warnings& warnings);

/// Designs the study, fits it, and runs its analyses. No report of the result may go beyond `options.extent`.
Result run_spec(Spec spec, std::shared_ptr<const Panel> panel, const Workers& workers = {},
                const RunOptions& options = {});

}  // namespace synthctl
