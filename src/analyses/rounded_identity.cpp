#include "analyses/rounded_identity.hpp"

#include "design/rounding.hpp"

namespace synthctl {

void warn_of_rounded_identities(const Design& design, const Estimate& estimate, Warnings& warnings) {
  if (!design.spec->matches_predictors() || design.spec->rounding == Rounding::remove) return;
  // Units that start together differ only in one column of X.
  Names equations;
  std::set<const Schedule*> seen;
  for (const Index k : treated_by_value(estimate)) {
    if (equations.empty() && seen.insert(design.treated[k].schedule.get()).second) {
      equations = coarse_identities(make_study(design, design.treated[k]));
    }
  }
  if (equations.empty()) return;
  const Refit exact = refit(
      design, "", [](Design& changed, Warnings& /*warnings*/) { changed.edit_spec().rounding = Rounding::remove; });
  const std::string kept = rounded_text(estimate.effects().average_effect);
  const std::string removed = exact.estimate ? rounded_text(exact.estimate->effects().average_effect) : "unknown";
  warn(warnings, "rounded_identity",
       "Up to the rounding of the data, {}. The fit treats that rounding as data. With \"rounding\": \"remove\" it is "
       "made exact, and the average effect {}.",
       listing(equations, 3), kept == removed ? "stays " + kept : fmt::format("is {} in place of {}", removed, kept));
}

}  // namespace synthctl
