#pragma once

#include "fit/estimate.hpp"
#include "report/model/report.hpp"

namespace synthctl {

/// Everything that a run found.
struct Result {
  Design design;
  Estimate estimate;
  Warnings warnings;
  std::vector<Findings> findings;

  [[nodiscard]] const Spec& spec() const { return *design.spec; }
  /// Whether every search, in the refits too, ended with a proof.
  [[nodiscard]] bool is_proved() const;
  [[nodiscard]] Report report(Extent extent) const;
};

/// Binds the spec to the panel, and makes every check that needs no fit. The command `check` stops here.
Design checked_design(Spec spec, std::shared_ptr<const Panel> panel, Warnings& warnings);

/// Binds the spec to the panel, estimates it, and runs its analyses. No report of it may go beyond `extent`.
Result run_spec(Spec spec, std::shared_ptr<const Panel> panel, const Workers& workers = {},
                Extent extent = Extent::figures);

}  // namespace synthctl
