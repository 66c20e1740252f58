#include "analyses/result.hpp"

#include <algorithm>

#include "analyses/regression_weights.hpp"
#include "analyses/rounded_identity.hpp"

namespace synthctl {

std::optional<double> Result::p_value() const {
  if (placebo) return placebo->p_value();
  return group_placebo ? std::optional(group_placebo->p_value()) : std::nullopt;
}

bool Result::is_proved() const {
  const auto compared_without_proof = [](const UnitEstimate& each) {
    const auto& validation = each.fit.cross_validation;
    return validation && validation->optimum && validation->optimum->status != SearchStatus::optimal;
  };
  return estimate.is_proved() && std::ranges::none_of(estimate.units, compared_without_proof) &&
         std::ranges::count(warnings, "refit_unproved", &Warning::code) == 0;
}

Result run_spec(Spec spec, std::shared_ptr<const Panel> panel, const Workers& workers) {
  Result result;
  result.design = bind_spec(std::move(spec), std::move(panel), result.warnings);
  result.estimate = estimate(result.design, workers);
  merge_warnings(result.warnings, result.estimate.warnings);

  const Baseline baseline{result.design, result.estimate, workers, result.warnings};
  warn_of_rounded_identities(baseline);
  const auto run = [&](const char* name, bool wanted, auto& slot, auto analyse) {
    try {
      if (wanted) slot = analyse(baseline);
    } catch (const NotApplicable& reason) {
      result.not_applicable.emplace_back(name);
      warn(result.warnings, "not_applicable", "There is no {} here: {}.", name, reason.what());
    }
  };
  const AnalysesSpec& wanted = result.spec().analyses;
  const bool one = result.design.has_one_treated();
  run("standard_error", result.spec().info().standard_error, result.standard_error, placebo_standard_error);
  run("ambiguity", wanted.ambiguity.has_value(), result.ambiguity, [](const Baseline& base) {
    return analyse_ambiguity(base.design, base.only_unit(), AmbiguityDetail::everything);
  });
  run("placebo", wanted.placebo && one, result.placebo, analyse_placebo);
  run("placebo", wanted.placebo && !one, result.group_placebo, analyse_group_placebo);
  run("placebo_in_time", wanted.placebo_in_time.has_value(), result.placebo_in_time, analyse_placebo_in_time);
  run("leave_one_out", wanted.leave_one_out.has_value(), result.leave_one_out, analyse_leave_one_out);
  run("sparse", wanted.sparse.has_value(), result.sparse, analyse_sparse);
  run("regression_weights", wanted.regression_weights.has_value(), result.regression_weights,
      analyse_regression_weights);
  run("stability", wanted.stability.has_value(), result.stability, analyse_stability);
  run("conformal", wanted.conformal.has_value(), result.conformal, analyse_conformal);
  return result;
}

}  // namespace synthctl
