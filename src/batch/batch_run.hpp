#pragma once

#include "batch/batch_plan.hpp"
#include "report/render/render.hpp"

namespace synthctl {

struct BatchOptions {
  std::string folder;
  Extent extent = Extent::figures;
  bool resume = false;  ///< skip specs whose folder is complete and whose inputs are unchanged
  Workers workers;
};

struct BatchOutcome {
  Comparison rows;
  Index skipped = 0;
  Names inputs;  ///< every spec and data file
};

/// Runs each entry into its own folder. One that fails gets an error in its row, and the others go on.
BatchOutcome run_batch(const std::vector<BatchEntry>& entries, const BatchOptions& options);

}  // namespace synthctl
