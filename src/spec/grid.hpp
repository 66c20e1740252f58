#pragma once

#include "spec/spec_document.hpp"

namespace synthctl {

/// One spec of a grid.
struct GridPoint {
  SpecDocument document;
  std::vector<std::pair<std::string, std::string>> choices;  ///< each key of the grid, and the label of its value
};

/// Every combination of the alternatives under the spec's `grid`, the last key varying fastest; without a grid, the
/// spec itself. The key `optional_predictors` lists predictors, and stands for every subset of them.
std::vector<GridPoint> expand_grid(const SpecDocument& document);

}  // namespace synthctl
