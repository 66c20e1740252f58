#include "analyses/placebo/placebo.hpp"

namespace synthctl {
namespace {

Findings run_placebos(const Baseline& baseline) {
  return baseline.design.has_one_treated() ? run_with<analyse_placebo, present_placebo>(baseline)
                                           : run_independent_placebos(baseline);
}

}  // namespace

Keys PlaceboOptions::keys() {
  return {{{"include_treated", "Put the treated unit in the placebos' pools."}, &include_treated},
          {{.name = "max_pre_mspe_ratio",
            .meaning = "Drop placebos whose pre-period MSPE is over this times the treated unit's.",
            .range = kPositive,
            .shows_null = true},
           &max_pre_mspe_ratio},
          {kLevel, &level},
          {{"draws", "With several treated units, the most averages of placebos to compare with.", kDraws}, &draws},
          {kSeed, &seed}};
}

extern const AnalysisInfo kPlacebo{.name = "placebo",
                                   .meaning = "Treat each donor in turn.",
                                   .run = run_placebos,
                                   .options = Options::of<PlaceboOptions>,
                                   .figures = {"placebo_gaps", "placebo_ratios"}};

}  // namespace synthctl
