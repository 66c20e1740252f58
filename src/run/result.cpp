#include "run/result.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "report/estimate/presentation.hpp"
#include "report/render/figure_warnings.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {

bool Result::is_proved() const {
  const auto has_proof = [](const UnitEstimate& each) { return !each.fit.details || each.fit.details->is_proved(); };
  return estimate.is_proved() && std::ranges::all_of(estimate.units, has_proof) &&
         !has_warning(warnings, WarningCode::refit_unproved);
}

Report Result::report(Extent extent) const {
  Presentation out(design, estimate, highlights, extent);
  out.report.warnings = warnings;
  out.report.fields = record({{"format_version", Index{kFormatVersion}}, {"version", SYNTHCTL_VERSION}});
  if (out.wants(Extent::fields)) {
    out.field("spec", spec_to_json(design.stored_spec()));
    present_data(out);
  }
  if (out.wants(Extent::figures)) present_figures(out);
  present_text(out);
  for (const Findings& present : findings) present(out);
  if (out.wants(Extent::figures) && spec().figures)
    warn_of_figure_settings(*spec().figures, out.report.figures, out.report.warnings);
  present_finding(out);

  if (out.wants(Extent::fields)) out.report.fields["warnings"] = warnings_json(out.report.warnings);
  for (auto& [topic, sections] : out.sections)
    std::ranges::move(sections, std::back_inserter(out.report.document.sections));
  return std::move(out.report);
}

}  // namespace synthctl
