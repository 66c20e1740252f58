#pragma once

#include "base/json.hpp"
#include "report/render/output_folder.hpp"
#include "run/result.hpp"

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
  std::string inputs{};  ///< a fingerprint of the spec and its data
  /// In a shard, the path and checksum of the data file, by which `merge` sees whether all shards had the same data.
  std::vector<std::pair<std::string, std::string>> data_checksums{};

  std::map<std::string, double> measures{};  ///< of its analyses, each a further column
  std::string interval_label{};              ///< of the interval that is shown; empty if it has none
  Vector interval{};                         ///< the ends of that, as the largest doubles where it has none

  void fill_in(const Result& result, const Report& report);
};
using Comparison = std::vector<ComparisonRow>;

/// Holds the row in a spec's folder, for --resume.
inline constexpr const char* kStampFile = ".synthctl-stamp";
/// The row that is stored in a spec's folder, or nothing if it is absent or damaged.
std::optional<ComparisonRow> read_stamp(const OutputFolder& folder);

/// For stamps and shards, which are read back.
Json row_to_json(const ComparisonRow& row);
ComparisonRow row_from_json(const Json& json);

std::string comparison_json(const Comparison& rows);
std::string comparison_text(const Comparison& rows);
/// Writes comparison.csv, its figure if wanted, and last comparison.json. Returns the warnings of OutputFolder::write.
[[nodiscard]] Warnings write_comparison(const Comparison& rows, const std::string& folder, bool with_figure,
                                        const Names& inputs);

}  // namespace synthctl
