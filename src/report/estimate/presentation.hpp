#pragma once

#include <functional>

#include "fit/averages.hpp"
#include "report/estimate/highlights.hpp"
#include "report/estimate/phrases.hpp"
#include "report/model/report.hpp"

namespace synthctl {

enum class Topic : std::uint8_t { estimate, inference, robustness };

/// A report in the making, with the study that it is about. Each part of a run adds to it once.
class Presentation {
 public:
  Presentation(const Design& studied, const Estimate& estimated, const Highlights& found, Extent extent);

  [[nodiscard]] const Spec& spec() const { return *design.spec; }
  /// The first treated unit: for what is reported only when there is one.
  [[nodiscard]] const UnitEstimate& unit() const { return estimate.units.front(); }
  [[nodiscard]] bool wants(Extent part) const { return report.wants(part); }

  /// A sentence of the first paragraph.
  void state(std::string sentence) { report.document.finding.push_back(std::move(sentence)); }
  void add(Topic topic, Section section) { sections[topic].push_back(std::move(section)); }

  void field(std::string name, Json value) { append(report.fields, std::move(name), std::move(value)); }
  /// Adds name.csv, and returns its rows for result.json.
  Json table(std::string name, Table rows);
  /// With the spec's own texts for it in place of the usual ones.
  void figure(std::string name, std::string caption, std::variant<LineChart, RowChart> chart);

  // For charts over time. They run in event time if the treatments are staggered.
  [[nodiscard]] double position(long time) const;
  [[nodiscard]] std::vector<MeanPoint> path(const Estimate& of, Index outcome = 0) const {
    return shown_path(of, clock, outcome);
  }
  [[nodiscard]] Points line(const std::vector<MeanPoint>& path,
                            const std::function<double(const MeanPoint&)>& value) const;
  /// An empty chart over the times of `path`, with the treatment marked.
  [[nodiscard]] LineChart over_time(const std::vector<MeanPoint>& path, std::string y_label) const;
  /// Adds the actual and the synthetic line on top.
  void add_paths(LineChart& chart, const std::vector<MeanPoint>& path) const;
  /// Quarters that the data write as 2012.25 read 2012Q2.
  [[nodiscard]] std::string date_label(Index period) const;
  [[nodiscard]] std::string actual_label() const;

  const Design& design;
  const Estimate& estimate;
  const Highlights& highlights;
  const Clock clock;
  Report report;
  std::map<Topic, std::vector<Section>> sections;
  Names caveats;  ///< end the first paragraph

  Index refit_bytes = 0;  ///< that they will take in result.json, so far
};

inline constexpr Stroke kActualStroke{colour::kInk, 2.2};
inline constexpr Stroke kCrowdStroke{colour::kPaleGrey, 0.9};

/// The first figure of a kind has the plain name; the others are numbered, as a column or a date may not suit a file.
std::string numbered(const char* name, Index position);

// The estimate's own parts.
void present_finding(Presentation& out);
void present_text(Presentation& out);
void present_data(Presentation& out);
void present_figures(Presentation& out);

}  // namespace synthctl
