// Refits without each donor in use, the heaviest first.
#include <algorithm>

#include "analyses/refit.hpp"
#include "analyses/refit_display.hpp"
#include "report/estimate/phrases.hpp"
#include "report/model/opening.hpp"

namespace synthctl {
namespace {

struct OmissionOptions {
  Detail detail = Detail::full;

  Keys keys() { return {detail_key(detail)}; }
};

struct Omission {
  Index unit = 0;
  double weight = 0;  ///< the donor's weight in the main estimate
  Refit refit;
};

std::vector<Omission> analyse_leave_one_out(const Baseline& baseline) {
  auto in_use = mean_donor_weights(baseline.estimate);
  std::erase_if(in_use, [](const WeightedDonor& donor) { return donor.weight == 0; });
  std::ranges::stable_sort(in_use, std::greater{}, &WeightedDonor::weight);
  auto runs = parallel_map(baseline.workers, "leave one out", in_use.size(), [&](Index k) {
    return Omission{.unit = in_use[k].unit,
                    .weight = in_use[k].weight,
                    .refit = refit(baseline.design, baseline.design.unit_name(in_use[k].unit),
                                   {.roles = without_donor(baseline.design, in_use[k].unit)})};
  });
  report_refits("leave_one_out", refits_of(runs), baseline.warnings);
  return runs;
}

Answer leave_one_out_answer(const std::vector<Omission>& runs, const Effects& study) {
  Interval effects;
  Index failed = 0;
  std::string weakest;
  for (const Omission& run : runs) {
    failed += run.refit.estimate ? 0 : 1;
    if (!run.refit.estimate) continue;
    const double effect = run.refit.estimate->effects().average_effect;
    effects.include(effect);
    if (effect == weakest_effect(effects, study)) weakest = first_words(run.refit.label, kNameWords);
  }
  Answer answer =
      judge_other_effects("The effect is " + effects_text(effects, study), effects, study, "without " + weakest);
  if (answer.verdict == Verdict::no) {
    answer.result += ", weakest without " + weakest;
    answer.warning = WarningCode::rests_on_one_donor;
  }
  if (failed > 0) answer.distrust(counted(failed, "refit") + " failed");
  return answer;
}

void present_leave_one_out(const std::vector<Omission>& runs, Presentation& out) {
  RefitSet set{.name = "leave_one_out",
               .labels = {{"omitted", "omitted_weight"}},
               .detail = out.spec().analyses.find<OmissionOptions>()->detail};
  for (const Omission& run : runs) set.add({out.design.unit_name(run.unit), run.weight}, run.refit);
  present_refit_list(out, set, "Leave one out", "Without");
  out.answer(leave_one_out_answer(runs, out.estimate.effects()));
  Names better;
  for (const Omission& run : runs) {
    const double limit = out.estimate.search().rmspe * (1 - tolerance::kSameOptimum) - out.estimate.effects().noise;
    if (run.refit.estimate && run.refit.estimate->search().rmspe < limit) better.push_back(run.refit.label);
  }
  if (!better.empty() && out.spec().method->searches() && out.estimate.search().status == SearchStatus::optimal) {
    out.sections[Topic::robustness].back().say(
        fmt::format("Without {}, the fit beats the proved optimum{}. That is no contradiction: the optimum is over the "
                    "donor weights that some predictor weights give, and a donor that matches the predictors well "
                    "keeps other mixes out of reach. Removing it lets them in.",
                    join(better, " or "), proof_qualifier(out.estimate.search())));
  }
  draw_refit_paths(out, set, "The synthetic control without each of its donors in turn.", runs.size(), "Without ");
}

}  // namespace

extern const AnalysisInfo kLeaveOneOut{.name = "leave_one_out",
                                       .meaning = "Refit without each donor in use.",
                                       .question = "Does it hold without each donor?",
                                       .run = run_with<analyse_leave_one_out, present_leave_one_out>,
                                       .options = Options::of<OmissionOptions>,
                                       .figures = {"leave_one_out"}};

}  // namespace synthctl
