#pragma once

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
  std::string name;  ///< in a batch's columns
  std::string label;
  double estimate;
  Interval range;
};

/// What analyses add to the estimate's own tables and figures.
struct Annotations {
  struct GapRanges {
    std::vector<Interval> gaps;  ///< of the last periods; an empty one is not drawn
    std::string label;
    std::string caption;
  };
  struct EventColumn {
    std::string name;
    std::map<long, double> values;
    std::string heading{};  ///< in the text; empty to leave it out there
    std::string (*text)(double) = nullptr;
  };

  struct EventRanges {
    std::map<long, Interval> ranges;
    std::string label;
  };

  std::vector<GapRanges> gap_ranges;
  std::vector<Interval> donor_ranges;  ///< in the fit's order
  std::string donor_ranges_label;
  std::vector<EventColumn> event_columns;
  EventRanges event_band;  ///< shaded
  EventRanges event_bars;
};

struct Highlights {
  std::map<std::string, double> measures;  ///< the few numbers by which runs are compared, such as "p_value"
  std::vector<EffectInterval> intervals;
  Annotations annotations;

  /// Nothing if no analysis gave the measure, or if it has no value.
  [[nodiscard]] std::optional<double> measure(const std::string& name) const {
    const auto found = measures.find(name);
    if (found == measures.end() || std::isnan(found->second)) return std::nullopt;
    return found->second;
  }
};

}  // namespace synthctl
