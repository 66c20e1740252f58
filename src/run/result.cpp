#include "run/result.hpp"

#include <algorithm>
#include <utility>

#include "analyses/fit_warnings.hpp"
#include "analyses/refit.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

template <class Item>
void move_to_end(std::vector<Item>& from, std::vector<Item>& to) {
  std::ranges::move(from, std::back_inserter(to));
}

}  // namespace

bool Result::is_proved() const {
  const auto has_proof = [](const UnitEstimate& each) { return !each.fit.details || each.fit.details->is_proved(); };
  return estimate.is_proved() && std::ranges::all_of(estimate.units, has_proof) &&
         std::ranges::count(warnings, "refit_unproved", &Warning::code) == 0;
}

// The analyses go first, as they annotate the estimate's figures, but their own parts follow the estimate's.
Report Result::report(Extent extent) const {
  Presentation out(design, estimate, extent);
  out.report.warnings = warnings;
  for (const Findings& present : findings) present(out);
  Json later_fields = std::exchange(out.report.fields,
                                    record({{"format_version", Index{kFormatVersion}}, {"version", SYNTHCTL_VERSION}}));
  std::vector<Figure> later_figures = std::exchange(out.report.figures, {});
  if (out.wants(Extent::fields)) {
    out.field("spec", spec_to_json(spec()));
    present_data(out);
  }
  if (out.wants(Extent::figures)) present_figures(out);
  present_finding(out);
  present_text(out);
  for (auto& [name, value] : later_fields.get_ref<Json::object_t&>()) out.field(name, std::move(value));
  move_to_end(later_figures, out.report.figures);
  for (auto& [topic, sections] : out.sections) move_to_end(sections, out.report.document.sections);
  return std::move(out.report);
}

Design checked_design(Spec spec, std::shared_ptr<const Panel> panel, Warnings& warnings) {
  Design design = bind_spec(std::move(spec), std::move(panel), warnings);
  if (!design.spec->predictor_weights.common) check_given_weights(make_study(design, design.treated.front()));
  return design;
}

Result run_spec(Spec spec, std::shared_ptr<const Panel> panel, const Workers& workers, Extent extent) {
  Result result;
  result.design = checked_design(std::move(spec), std::move(panel), result.warnings);
  workers.announce("fitting");
  result.estimate = estimate(result.design, workers);
  merge_warnings(result.warnings, result.estimate.warnings);
  diagnose(result.design, result.estimate, result.warnings);
  for (const bool of_estimate : {true, false}) {
    for (const auto& [info, is_on, options, is_declined] : result.spec().analyses) {
      if (!is_on || info->of_estimate != of_estimate) continue;
      workers.announce(info->name);
      try {
        if (info->needs_treated_periods && !result.design.has_begun())
          throw NotApplicable("the treatment has not begun");
        result.findings.push_back(
            info->run({result.design, result.estimate, workers, result.warnings, options, extent}));
      } catch (const NotApplicable& reason) {
        result.findings.emplace_back([name = info->name](Presentation& out) { out.field(name, {}); });
        warn(result.warnings, "not_applicable", "There is no {} here: {}.", info->name, reason.what());
      }
    }
  }
  return result;
}

}  // namespace synthctl
