#pragma once

#include "batch/comparison.hpp"
#include "spec/spec_document.hpp"

namespace synthctl {

struct BatchEntry {
  ComparisonRow row;  ///< with its name and choices; and with an error, if there is no document
  std::optional<SpecDocument> document{};
  Names earlier_folders{};  ///< if there is no document: the folders that its file's grid filled in an earlier batch
};

/// Every spec of these files and their grids, each with a folder name of its own. Each of `grids` is
/// KEY=ALTERNATIVES, as JSON or separated by commas, and is added to every file's grid.
std::vector<BatchEntry> plan_batch(const Names& files, const SpecOverrides& overrides, const Names& grids);

/// A spec file that cannot be read is a single entry, though its grid may have filled many folders before. This finds
/// those folders by the grid's choices in their stamps, so that their stale results can be removed.
void find_earlier_folders(std::vector<BatchEntry>& entries, const std::string& batch_folder);

/// The same for the same specs, wherever they are run.
std::string plan_fingerprint(const std::vector<BatchEntry>& entries);

}  // namespace synthctl
