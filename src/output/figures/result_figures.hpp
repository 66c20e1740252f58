#pragma once

#include <functional>

#include "analyses/result.hpp"
#include "estimators/averages.hpp"
#include "output/figures/chart.hpp"

namespace synthctl {

std::vector<Figure> result_figures(const Result& result);

/// Collects a result's figures, and gives them their common parts.
class FigureSet {
 public:
  explicit FigureSet(const Result& result);

  [[nodiscard]] const Result& result() const { return result_; }
  /// Event time if the treatments are staggered.
  [[nodiscard]] Clock clock() const { return clock_; }
  [[nodiscard]] double position(long time) const;
  [[nodiscard]] std::vector<MeanPoint> path(const Estimate& estimate, Index outcome = 0) const {
    return mean_path(estimate, clock_, outcome);
  }

  template <class Value>
  [[nodiscard]] Points line(const std::vector<MeanPoint>& path, Value value) const {
    Points points;
    for (const MeanPoint& point : path) points.push_back({position(point.time), std::invoke(value, point)});
    return points;
  }

  /// An empty chart over the times of `path`, with the treatment marked.
  [[nodiscard]] LineChart over_time(const std::vector<MeanPoint>& path, std::string y_label) const;
  /// Quarters that the data write as 2012.25 read 2012Q2.
  [[nodiscard]] std::string date_label(Index period) const;
  [[nodiscard]] std::string actual_label() const;
  [[nodiscard]] std::string synthetic_label() const;

  /// Draws the chart, with the spec's own texts for it in place of the usual ones.
  template <class Chart>
  void add(std::string name, std::string caption, Chart chart) {
    apply_labels(name, chart.text);
    std::string svg = draw(chart, caption);
    figures.push_back({std::move(name), std::move(caption), std::move(svg)});
  }

  std::vector<Figure> figures;

 private:
  void apply_labels(const std::string& name, ChartText& text) const;

  const Result& result_;
  Clock clock_;
};

inline constexpr Stroke kActualStroke{colour::kInk, 2.2};
inline constexpr Stroke kSyntheticStroke{colour::kBlue, 2.2, "7 4"};

/// The first figure of a kind has the plain name; the others are numbered, as a column or a date may not suit a file.
std::string numbered(const char* name, Index position);

void add_outcome_figures(FigureSet& set);
void add_weight_figures(FigureSet& set);
void add_refit_figures(FigureSet& set);

}  // namespace synthctl
