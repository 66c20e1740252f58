#pragma once

#include <functional>

#include "fit/averages.hpp"
#include "report/estimate/checks.hpp"
#include "report/estimate/highlights.hpp"
#include "report/estimate/phrases.hpp"
#include "report/model/report.hpp"

/// The object through which the estimate, its method and each analysis add their parts to a report.
namespace synthctl {

/// The groups into which a report's sections are sorted.
enum class Topic : std::uint8_t { estimate, inference, robustness };

/// The name of the section that has the effect's table.
inline constexpr const char* kEffectSection = "effect";

/// What analyses can put into the opening. It has no other place for them, so it stays short.
struct OpeningSlots {
  struct PlaceboRank {
    Index rank;
    Index placebos;
  };
  std::optional<PlaceboRank> placebo;
  std::string other_interval;  ///< a clause that stands in for the analysis `interval` if that has not run
  std::string power;           ///< a sentence, which only a planned study has room for

  /// The first interval that is offered is kept.
  void offer_interval(std::string clause) {
    if (other_interval.empty()) other_interval = std::move(clause);
  }
};

/// A report that is being built, with the design and the estimate that it is about. Each part of a run adds to it once.
class Presentation {
 public:
  Presentation(const Design& studied, const Estimate& estimated, const Highlights& found, Extent extent);

  [[nodiscard]] const Spec& spec() const { return *design.spec; }
  /// The first treated unit, for the parts that are reported only when there is just one.
  [[nodiscard]] const UnitEstimate& unit() const { return estimate.units.front(); }
  [[nodiscard]] bool wants(Extent part) const { return report.wants(part); }

  /// Has an analysis present itself. It gets a row in the table of checks, with the answer that it gives, and its
  /// figures go to its section.
  void present_check(const std::string& name, std::string question, const std::function<void(Presentation&)>& present);
  /// Gives the answer of the analysis that is presenting itself.
  void answer(Answer given) { answer_ = std::move(given); }
  void add(Topic topic, Section section);
  /// Adds a section in front of all others of its topic.
  void add_first(Topic topic, Section section);

  /// Adds a field to result.json.
  void field(std::string name, Json value) { append(report.fields, std::move(name), std::move(value)); }
  /// Adds the file name.csv, and returns the table's rows as records for result.json.
  Json table(std::string name, Table rows);
  /// Adds a figure. If the spec's `labels` give it a title or axis labels, those replace the chart's own.
  void figure(std::string name, std::string caption, std::variant<LineChart, RowChart> chart);
  /// What the spec's `figures` asks of the figure with this name.
  [[nodiscard]] FigureSettings figure_settings(std::string_view name) const;

  /// The place of a path's time on the horizontal axis. Charts run in event time if the treatments are staggered, and
  /// otherwise in calendar time.
  [[nodiscard]] double position(long time) const;
  /// An estimate's mean path over the treated units, in the time that the charts use.
  [[nodiscard]] std::vector<MeanPoint> path(const Estimate& of, Index outcome = 0) const {
    return shown_path(of, clock, outcome);
  }
  /// The points of one line through a path.
  [[nodiscard]] Points line(const std::vector<MeanPoint>& path,
                            const std::function<double(const MeanPoint&)>& value) const;
  /// An empty chart over the times of `path`, with the treatment marked.
  [[nodiscard]] LineChart over_time(const std::vector<MeanPoint>& path, std::string y_label) const;
  /// Adds the actual and the synthetic line, on top of the lines that the chart already has.
  void add_paths(LineChart& chart, const std::vector<MeanPoint>& path) const;
  /// A period's label. A quarter that the data write as 2012.25 is shown as 2012Q2.
  [[nodiscard]] std::string date_label(Index period) const;
  /// The legend's label for the actual outcome.
  [[nodiscard]] std::string actual_label() const;

  const Design& design;
  const Estimate& estimate;
  const Highlights& highlights;
  const Clock clock;
  Report report;
  std::map<Topic, std::vector<Section>> sections;
  OpeningSlots opening;
  std::vector<AnsweredCheck> answered;  ///< in the order in which the analyses ran
  std::string test_with_false_alarms;   ///< the name of the analysis, if `power` has found one

  Index refit_bytes = 0;  ///< the estimated size in result.json of the refits presented so far

 private:
  std::string presenting_;  // the name of the check that is presenting itself
  Answer answer_;
};

/// The line of the actual outcome and of its gap.
inline constexpr Stroke kActualStroke{.colour = colour::kInk, .width = 2.2};
/// The line of one among many placebos or refits.
inline constexpr Stroke kCrowdStroke{.colour = colour::kPaleGrey, .width = 0.9};

/// The file name of one among several figures of a kind. The first has the plain name, and the others get a number,
/// because the name of a column or a date may not be a valid file name.
std::string numbered(const char* name, Index position);

/// All checks, the weightiest first: the serious warnings, the interval and the placebo test, and then the others.
std::vector<AnsweredCheck> ordered_checks(const Presentation& out);
/// Adds the table of checks to the document and to result.json.
void present_checks(const std::vector<AnsweredCheck>& checks, Presentation& out);
/// Adds the opening and the table of checks. Call it after all other parts, whose answers and warnings it reads.
void present_finding(Presentation& out);
/// Adds the title and the estimate's sections.
void present_text(Presentation& out);
/// Adds the estimate's fields of result.json and its CSV files.
void present_data(Presentation& out);
/// Adds the estimate's figures.
void present_figures(Presentation& out);

}  // namespace synthctl
