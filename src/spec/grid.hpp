// Expands a spec with the key `grid` into the specs of a batch.
#pragma once

#include "spec/spec_document.hpp"

namespace synthctl {

/// One spec of a grid.
struct GridPoint {
  SpecDocument document;
  std::vector<std::pair<std::string, std::string>> choices;  ///< each key of the grid, and the label of its value
};

/// Returns one spec for each combination of the alternatives under `grid`, with the last key varying fastest. A spec
/// without a grid gives just itself. The grid's key `optional_predictors` lists predictors, and stands for every subset
/// of them.
std::vector<GridPoint> expand_grid(const SpecDocument& document);

}  // namespace synthctl
