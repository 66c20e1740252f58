#pragma once

#include "batch/batch_plan.hpp"
#include "report/render/render.hpp"

/// Runs the specs of a batch, each as a run of its own would.
namespace synthctl {

struct BatchOptions {
  std::string folder;
  Extent extent = Extent::figures;
  ExtraFiles extras{};
  bool certificate = false;  ///< each spec's folder also gets its certificates
  bool resume = false;       ///< skip specs whose folder is complete and whose inputs are unchanged
  bool is_shard = false;     ///< the rows then get their data files' checksums, for `merge` to compare
  Workers workers{};
};

struct BatchOutcome {
  Comparison rows{};
  Index skipped = 0;         ///< the number of specs that `resume` did not run again
  Names inputs{};            ///< every spec and data file
  Warnings file_warnings{};  ///< about the user's files that were in the way; they are no part of any result
};

/// Runs each entry into its own folder. One that fails gets an error in its row and loses its earlier results, and the
/// others go on.
BatchOutcome run_batch(const std::vector<BatchEntry>& entries, const BatchOptions& options);

}  // namespace synthctl
