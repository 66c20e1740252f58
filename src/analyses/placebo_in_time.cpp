#include "analyses/placebo_in_time.hpp"

#include "design/earlier.hpp"
#include "design/periods.hpp"

namespace synthctl {

std::vector<EarlierStart> analyse_placebo_in_time(const Baseline& baseline) {
  const Design& design = baseline.design;
  const auto& starts = design.spec->analyses.placebo_in_time->start;
  const Index true_start = design.schedules().front()->start;
  auto runs = parallel_map(baseline.workers, "placebo in time", starts.size(), [&](Index k) {
    const Index start = find_start(starts[k], design.panel->axis, "analyses.placebo_in_time.start");
    const auto move = [&](Design& copy, Warnings& warnings) {
      copy = move_earlier(design, true_start - start, warnings);
    };
    return EarlierStart{start, refit(design, design.panel->axis.label(start), move)};
  });
  report_runs("placebo_in_time", runs, baseline.warnings);
  for (const EarlierStart& run : runs) {
    if (!run.refit.estimate) continue;
    for (const auto& [code, message] : run.refit.estimate->warnings) {
      if (code == "predictor_dropped") merge_warnings(baseline.warnings, {{code, "placebo_in_time: " + message}});
    }
  }
  return runs;
}

}  // namespace synthctl
