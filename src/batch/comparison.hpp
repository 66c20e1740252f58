#pragma once

#include "base/json.hpp"
#include "report/render/render.hpp"
#include "run/result.hpp"

/// The table that sets a batch's specs side by side, and its files.
namespace synthctl {

/// The least level of an interval that a batch's opening counts. The table of checks of a run has the same limit.
inline constexpr int kLeastCountedPercent = 90;

/// One spec's line in a batch's comparison.
struct ComparisonRow {
  std::string name;                                            ///< the name of the spec's folder
  std::vector<std::pair<std::string, std::string>> choices{};  ///< each key of the grid, with its alternative's label
  std::string error{};                                         ///< empty if the spec ran
  bool bad_input = false;                                      ///< the error lies in the spec or the data
  std::string method{};
  std::string outcome{};
  std::string measure{};  ///< the first outcome with its transform, as in "log gdp"
  Names measure_keys{};   ///< hashes; specs that share one have their effects in the same units of measure
  Index spec_file = 0;    ///< the position of its file among the batch's; a stamp always has 0
  std::string treated{};
  std::string treated_key{};  ///< with several treated units, a hash of their names
  std::string study_key{};    ///< a hash of the keys that can change the estimate
  std::string full_name{};    ///< set only if the folder's name was cut; a stamp never has it
  std::string validation{};   ///< under cross-validation, a hash that specs must share to be ranked together
  std::string search_status{};
  double criterion = kMissing;
  double pre_rmspe = kMissing;
  double average_effect = kMissing;
  double noise = 0;  ///< an effect no larger than this is rounding error
  double rmspe_ratio = kMissing;
  double p_value = kMissing;
  bool proved = true;  ///< every search ended with a proof
  Warnings warnings{};
  std::string inputs{};  ///< a fingerprint of the spec and its data
  /// In a shard, the path and checksum of the data file, by which `merge` sees whether all shards had the same data.
  std::vector<std::pair<std::string, std::string>> data_checksums{};

  std::map<std::string, double> measures{};  ///< numbers from the analyses, each of which gets a column
  std::string interval_label{};              ///< describes the interval that is shown; empty if there is none
  Vector interval{};  ///< its ends; as JSON has no infinity, an unbounded one is the largest double

  FiguresSpec figure{};  ///< what the spec's `figures` asks of all figures, and of the comparison by name

  /// Takes the row's numbers and warnings from a finished run.
  void fill_in(const Result& result, const Report& report);
  [[nodiscard]] double shown_effect() const { return Effects{.noise = noise}.shown(average_effect); }
  /// Whether its interval has a level below `kLeastCountedPercent`.
  [[nodiscard]] bool has_low_level() const;
  /// Whether it has a serious warning.
  [[nodiscard]] bool is_in_doubt() const;
};
using Comparison = std::vector<ComparisonRow>;

/// The stamp is a hidden file in a spec's folder. It holds the spec's row, so that --resume need not run it again.
inline constexpr const char* kStampFile = ".synthctl-stamp";
/// The row that is stored in a spec's folder, or nothing if it is absent or damaged.
std::optional<ComparisonRow> read_stamp(const OutputFolder& folder);

/// The form in which stamps and shards store a row.
Json row_to_json(const ComparisonRow& row);
ComparisonRow row_from_json(const Json& json);

std::string comparison_json(const Comparison& rows);
std::string comparison_text(const Comparison& rows);
/// Writes comparison.csv, its figure and report if wanted, and last comparison.json. Returns the warnings about the
/// figure's settings, and those of OutputFolder::write.
[[nodiscard]] Warnings write_comparison(const Comparison& rows, const std::string& folder, bool with_figure,
                                        const Names& inputs, ExtraFiles extras = {});

}  // namespace synthctl
