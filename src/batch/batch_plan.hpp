#pragma once

#include "batch/comparison.hpp"
#include "spec/spec_document.hpp"

/// Expands a batch's spec files and grids into the list of specs to run.
namespace synthctl {

struct BatchEntry {
  ComparisonRow row;                       ///< so far it has only the name and the grid's choices, or an error
  std::optional<SpecDocument> document{};  ///< absent if the spec file or its grid could not be read
  Names earlier_folders{};  ///< if there is no document: the folders that its file's grid filled in an earlier batch
  Index spec_file = 0;      ///< the position of its file among the batch's
  std::string full_name{};  ///< if its folder's name had to be cut: its file and its choices in full
};

/// Every spec of these files and their grids, each with a folder name of its own. Each of `grids` is
/// KEY=ALTERNATIVES, as JSON or separated by commas, and is added to every file's grid.
std::vector<BatchEntry> plan_batch(const Names& files, const SpecOverrides& overrides, const Names& grids);

/// A spec file that cannot be read is a single entry, though its grid may have filled many folders before. This finds
/// those folders by the grid's choices in their stamps, so that their stale results can be removed.
void find_earlier_folders(std::vector<BatchEntry>& entries, const std::string& batch_folder);

/// A hash of the specs and their names. It is the same on every machine, so `merge` can tell shards of one batch.
std::string plan_fingerprint(const std::vector<BatchEntry>& entries);

}  // namespace synthctl
