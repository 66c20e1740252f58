#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "numerics/vectors.hpp"

/// The findings of the analyses that are needed outside their own parts of a report: in the estimate's figures and
/// tables, in a batch's comparison, and in the library. They are computed with the analyses, and reports only read
/// them.
namespace synthctl {

/// An interval for the average effect.
struct EffectInterval {
  std::string name;   ///< the name from which a batch's columns are made
  std::string label;  ///< the text that figures show
  double estimate;
  Interval range;
};

/// What analyses add to the estimate's own tables and figures.
struct Annotations {
  /// A range for the gap in each of the last analysed periods.
  struct GapRanges {
    std::vector<Interval> gaps;  ///< an empty interval is not drawn
    std::string label;
    std::string caption;
  };
  /// A further column of the event study, by event time.
  struct EventColumn {
    std::string name;  ///< the column's name in the CSV file and in result.json
    std::map<long, double> values;
    /// The column's heading in the report's table. If it is empty, that table leaves the column out.
    std::string heading{};
    std::string (*text)(double) = nullptr;  ///< formats a value for the report's table
  };

  /// A range for the effect at each event time.
  struct EventRanges {
    std::map<long, Interval> ranges;
    std::string label;
  };

  std::vector<GapRanges> gap_ranges;
  std::vector<Interval> donor_ranges;  ///< a range for each donor's weight, in the fit's order of donors
  std::string donor_ranges_label;
  std::vector<EventColumn> event_columns;
  EventRanges event_band;  ///< drawn as a shaded band
  EventRanges event_bars;  ///< drawn as whiskers
};

/// The result of the analysis `interval`. It is the one interval of the opening paragraph, of the figures and of a
/// batch.
struct HeadlineInterval {
  double level = 0;
  std::vector<Interval> by_outcome;  ///< for the average effect
};

struct Highlights {
  std::optional<HeadlineInterval> headline;
  /// With the key `covariates`, each outcome's average effect in a run without them. Empty if that run fails.
  Vector effects_without_covariates;
  /// So many units fit perfectly before the start that ranking their RMSPE ratios says nothing.
  bool ratio_cannot_judge = false;
  std::map<std::string, double> measures;  ///< the few numbers by which runs are compared, such as "p_value"
  std::vector<EffectInterval> intervals;
  Annotations annotations;

  /// Moves the interval that was added last to the front.
  void lead_with_last_interval() { std::rotate(intervals.begin(), intervals.end() - 1, intervals.end()); }

  /// The value of a measure, or nothing if no analysis gave it or it is NaN.
  [[nodiscard]] std::optional<double> measure(const std::string& name) const {
    const auto found = measures.find(name);
    if (found == measures.end() || std::isnan(found->second)) return std::nullopt;
    return found->second;
  }
};

}  // namespace synthctl
