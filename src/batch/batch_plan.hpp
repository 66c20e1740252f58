#pragma once

#include "batch/comparison.hpp"
#include "spec/spec_document.hpp"

namespace synthctl {

struct BatchEntry {
  ComparisonRow row;  ///< with its name and choices; and with an error, if there is no document
  std::optional<SpecDocument> document;
};

/// Every spec of these files and their grids, each with a folder name of its own. Each of `grids` is
/// KEY=ALTERNATIVES, as JSON or separated by commas, and is added to every file's grid.
std::vector<BatchEntry> plan_batch(const Names& files, const SpecOverrides& overrides, const Names& grids);

/// The same for the same specs, wherever they are run.
std::string plan_fingerprint(const std::vector<BatchEntry>& entries);

}  // namespace synthctl
