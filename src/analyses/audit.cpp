// How far published donor weights are from optimal, and whether the method could have given them at all.
#include <algorithm>

#include "analyses/refit.hpp"
#include "base/portable_math.hpp"
#include "fit/rounding.hpp"
#include "methods/searched_fit.hpp"
#include "report/estimate/phrases.hpp"
#include "search/attainment.hpp"

namespace synthctl {
namespace {

constexpr Index kMostDecimals = 6;  // the precision to which predictor weights give donor weights

struct AuditOptions {
  ByName<double> donor_weights;
  std::optional<Index> decimals;

  Keys keys() {
    return {{{"donor_weights", "The weights to check, as {unit: weight}. Donors left out have none.", kShare},
             &donor_weights},
            {{"decimals", "To how many they were rounded. Default: as typed.", {.least = 0, .most = 17}}, &decimals}};
  }
  // Half a unit of the last decimal, which is the most that rounding can have changed a weight.
  [[nodiscard]] double leeway() const {
    return portable::power_of_ten(-static_cast<int>(std::min(*decimals, kMostDecimals))) / 2;
  }
};

// The least number of decimals that can write this weight.
Index decimals_of(double weight) {
  Index decimals = 0;
  for (double scale = 1; decimals < 17 && clean_difference(weight * scale, std::round(weight * scale)) != 0;
       scale *= 10)
    ++decimals;
  return decimals;
}

void resolve_audit(Options& options, const Design& design) {
  AuditOptions& own = *options.get<AuditOptions>();
  const char* key = "\"analyses.audit.donor_weights\"";
  if (own.donor_weights.empty())
    fail(R"(audit needs {}: a paper's weights, such as {{"Utah": 0.6, "Nevada": 0.4}}.)", key);
  FaultList faults;
  std::set<Index> seen;
  double total = 0;
  Index decimals = 2;  // at least two, since a weight typed as 0.5 was probably printed as 0.50
  for (auto& [name, weight] : own.donor_weights) {
    total += weight;
    decimals = std::max(decimals, decimals_of(weight));
    const auto unit = design.panel->find_unit(name);
    if (!unit) {
      faults.add(fmt::format("there is no unit {}.{}", in_quotes(name), suggestion(name, design.panel->units)));
    } else if (!seen.insert(*unit).second) {
      faults.add(fmt::format("{} is listed twice. Keep one.", in_quotes(design.unit_name(*unit))));
    } else if (weight > 0 && std::ranges::count(design.donors, *unit) == 0) {
      faults.add(fmt::format("{} is no donor of this study.", in_quotes(name)),
                 "Give the spec the paper's \"donors\".");
    }
  }
  faults.raise(key);
  own.decimals = own.decimals.value_or(decimals);
  const double slack = std::min(0.25, own.leeway() * static_cast<double>(design.donors.size()));
  if (std::abs(total - 1) > std::max(slack, 0.01) + tolerance::kLevel)
    fail("{} sum to {}, which rounding cannot explain. Check for a donor left out or a slip.", key,
         rounded_text(total));
}

struct Audit {
  Vector weights;  ///< the audited donor weights, scaled to sum 1
  double weight_sum = 0;
  double rmspe = 0;
  SearchReport optimum{};
  double optimal_effect = 0;
  Effects effects{};
  std::optional<bool> attainable{};  // whether some predictor weights give these donor weights, if that is known
  std::string why_unknown{};
  Vector predictor_weights{};

  // The share by which the audited RMSPE exceeds the optimum. It is infinite if only the optimum fits perfectly.
  [[nodiscard]] double excess() const {
    if (optimum.rmspe > effects.noise) return rmspe / optimum.rmspe - 1;
    return rmspe > effects.noise ? kInfinity : 0;
  }
};

// Searches for predictor weights whose donor weights round to the `given` ones.
void judge_attainability(const Baseline& baseline, const Study& study, Values given, Audit& audit) {
  const NestedProblem problem = nested_problem(study, main_rows(study));
  const Spec& spec = *baseline.design.spec;
  if (problem.predictors.has_series()) {
    audit.why_unknown = "the exact search does not cover series";
    return;
  }
  const double floor = spec.weight_floor.value_or(0);
  const RoundedMatch match = attainable_near(problem.predictors, given, baseline.options<AuditOptions>().leeway(),
                                             floor, spec.search.node_limit);
  if (match.weights.empty() && keeps_fine_identities(study)) {
    audit.why_unknown = "the predictors are too nearly collinear for a proof";
    return;
  }
  if (match.is_settled) audit.attainable = !match.weights.empty();
  if (!match.weights.empty()) audit.predictor_weights = attaining_weights(problem, match.weights, floor);
  if (match.is_settled) return;
  audit.why_unknown = "the search ended without a proof";
  warn(baseline.warnings, WarningCode::refit_unproved,
       "audit: the search for predictor weights that give these donor weights ended without a proof. Raise "
       "search.node_limit.");
}

Audit analyse_audit(const Baseline& baseline) {
  const UnitEstimate& unit = baseline.only_unit();
  const Spec& spec = *baseline.design.spec;
  if (!spec.method->searches() && spec.method->criterion != Criterion::outcome_fit)
    throw NotApplicable("it compares with the optimum of the methods standard and outcome-only. Use one of them");
  const Study study = make_study(baseline.design, unit.treated);
  Vector given(study.donors.size());
  for (const auto& [name, weight] : baseline.options<AuditOptions>().donor_weights) {
    const auto donor = std::ranges::find(study.donors, baseline.design.panel->find_unit(name).value());
    if (donor != study.donors.end()) given[static_cast<Index>(donor - study.donors.begin())] = weight;
  }
  const bool is_optimum = !spec.method->cross_validates() && unit.fit.search.status != SearchStatus::fixed;
  const Fit optimum = is_optimum ? unit.fit : fit_optimal_weights(study);
  const auto effects_of = [&](Values weights) { return make_path(study, 0, weights, unit.fit.time_weights).effects; };
  Audit audit{.weights = shares(given), .weight_sum = sum(given), .optimum = optimum.search};
  audit.rmspe = fixed_fit(study, audit.weights).search.rmspe;
  audit.effects = effects_of(audit.weights);
  audit.optimal_effect = effects_of(optimum.donor_weights).average_effect;
  if (!is_optimum && !optimum.search.is_proved())
    warn(baseline.warnings, WarningCode::refit_unproved,
         "audit: the optimum that the weights are compared with is not proved.");
  if (spec.method->searches()) judge_attainability(baseline, study, given, audit);
  return audit;
}

std::string attainability_sentence(const Audit& audit, const Spec& spec) {
  if (!audit.attainable)
    return audit.why_unknown.empty()
               ? ""
               : fmt::format(" Whether some predictor weights give them is open, as {}.", audit.why_unknown);
  const Index decimals = std::min(*spec.analyses.find<AuditOptions>()->decimals, kMostDecimals);
  return fmt::format(
      " {} predictor weights{} give donor weights that round to them at {}{}{}.", *audit.attainable ? "Some" : "No",
      spec.weight_floor ? " above the floor" : "", counted(decimals, "decimal"), proof_qualifier(audit.optimum),
      *audit.attainable ? "" : ": their inner problem was solved loosely, or the data or predictors differ");
}

void present_audit(const Audit& audit, Presentation& out) {
  Json json = out.table("audit", {{"rmspe", "excess", "average_effect", "attainable", "weight_sum", "optimal_rmspe",
                                   "optimal_average_effect"},
                                  {{audit.rmspe, audit.excess(), audit.effects.average_effect, audit.attainable,
                                    audit.weight_sum, audit.optimum.rmspe, audit.optimal_effect}}})[0];
  append(json, "predictor_weights", audit.predictor_weights.empty() ? Json() : by_predictor(out.unit(), [&](Index m) {
           return Json(audit.predictor_weights[m]);
         }));
  out.field("audit", std::move(json));
  const std::string best =
      std::string(audit.optimum.is_proved() ? "the optimum" : "the best fit found") + proof_qualifier(audit.optimum);
  const std::string fit = std::isinf(audit.excess())
                              ? "miss a perfect fit"
                              : fmt::format("have an RMSPE {}% {} {}", rounded_text(100 * std::abs(audit.excess()), 2),
                                            audit.excess() < 0 ? "below" : "above", best);
  const std::string effect = rounded_text(audit.effects.average_effect, 5);
  out.answer(judge_other_effects(fmt::format("They give {}, and {}", effect, fit),
                                 {.lower = audit.effects.average_effect, .upper = audit.effects.average_effect},
                                 out.estimate.effects(), "with the audited weights"));
  Section section{"Audit of given weights"};
  section.show({{"", "RMSPE", "Average effect"},
                {{"Audited", rounded_text(audit.rmspe, 6), rounded_text(audit.effects.average_effect, 5)},
                 {audit.optimum.is_proved() ? "Optimal" : "Best found", rounded_text(audit.optimum.rmspe, 6),
                  rounded_text(audit.optimal_effect, 5)}}});
  section.say(fmt::format("The audited weights {}, and an effect of {}.{}", fit, effect,
                          attainability_sentence(audit, out.spec())));
  if (clean_difference(audit.weight_sum, 1) != 0)
    section.say(fmt::format("The weights sum to {:g}, and were scaled to 1.", audit.weight_sum));
  if (audit.optimum.predictors_moved > 0) section.say(fmt::format("The comparison is with {}.", best));
  if (audit.excess() < 0) section.say("Weights can beat the optimum if no predictor weights give exactly them.");
  out.add(Topic::robustness, std::move(section));
}

}  // namespace

extern const AnalysisInfo kAudit{.name = "audit",
                                 .meaning = "Check a paper's donor weights against the optimum.",
                                 .question = "Do the audited weights find it too?",
                                 .run = run_with<analyse_audit, present_audit>,
                                 .options = Options::of<AuditOptions>,
                                 .resolve = resolve_audit};

}  // namespace synthctl
