#pragma once

#include "analyses/result.hpp"
#include "output/output_folder.hpp"
#include "spec/json.hpp"

namespace synthctl {

/// One spec's line in a batch's comparison.
struct ComparisonRow {
  std::string name;                                            ///< of its folder
  std::vector<std::pair<std::string, std::string>> choices{};  ///< of the grid
  std::string error{};                                         ///< empty if it ran
  bool bad_input = false;                                      ///< the error lies in the spec or the data
  std::string method{};
  std::string outcome{};
  std::string treated{};
  std::string validation{};  ///< what cross-validated specs must share to be ranked together; else empty
  std::string search_status{};
  double criterion = kMissing;
  double pre_rmspe = kMissing;
  double average_effect = kMissing;
  double rmspe_ratio = kMissing;
  double p_value = kMissing;
  bool proved = true;
  Warnings warnings{};

  void fill_in(const Result& result);
};
using Comparison = std::vector<ComparisonRow>;

/// For stamps and shards, which are read back.
Json row_to_json(const ComparisonRow& row);
ComparisonRow row_from_json(const Json& json);

std::string comparison_json(const Comparison& rows);
std::string comparison_text(const Comparison& rows);
/// comparison.csv, its figure if wanted, and last comparison.json.
void write_comparison(const Comparison& rows, const std::string& folder, bool with_figure, const Names& inputs);

}  // namespace synthctl
