#pragma once

#include "fit/estimate.hpp"
#include "report/estimate/highlights.hpp"
#include "report/model/report.hpp"

/// What a run has computed, and the report that prints it.
namespace synthctl {

/// All that one run has computed.
struct Result {
  Design design;
  Estimate estimate;
  Warnings warnings;
  Highlights highlights;
  std::vector<Findings> findings;  ///< one for each analysis, in the order in which they are reported

  [[nodiscard]] const Spec& spec() const { return *design.spec; }
  /// Whether every search, in the refits too, ended with a proof.
  [[nodiscard]] bool is_proved() const;
  /// Prints the result, and estimates nothing. The report refers to the result, and so must not outlive it.
  [[nodiscard]] Report report(Extent extent) const;
};

}  // namespace synthctl
