// What the method factor reports: its trials, and whether the effect depends on the number of factors.
#include <algorithm>
#include <cmath>

#include "methods/factor/factor.hpp"
#include "report/estimate/presentation.hpp"

namespace synthctl {
namespace {

// A number of factors predicts about as well as the one in use if its mean squared error is at most this many times as
// large.
constexpr double kRivalError = 2;
// Its effect is very different if it differs by this share of the estimate, and by so many held-out errors.
constexpr double kSwingShare = 0.5;
constexpr double kSwingErrors = 2;

Table factor_trials_table(const FactorChoice& choice) {
  Table table{.columns = {"factors", "error", "average_effect"}};
  for (const FactorChoice::Trial& trial : choice.trials)
    table.rows.push_back({trial.factors, trial.error, trial.average_effect});
  return table;
}

Effects fitted_effects(const Presentation& out) { return out.estimate.effects(out.spec().fitted_outcomes().front()); }

DisplayTable factor_trials_display(const FactorChoice& choice, const Presentation& out) {
  const Effects effects = fitted_effects(out);
  DisplayTable table{.headings = {"Factors", "Held-out MSPE"}};
  if (out.design.has_begun()) table.headings.emplace_back("Average effect");
  for (const auto& [factors, error, effect] : choice.trials) {
    Names row{fmt::format("{}{}", factors, factors == choice.factors ? " (used)" : ""), "none"};
    if (error) row.back() = rounded_text(effects.shown(std::sqrt(*error)) == 0 ? 0 : *error);
    if (out.design.has_begun()) row.push_back(rounded_text(effects.shown(effect)));
    table.rows.push_back(std::move(row));
  }
  return table;
}

// Only the numbers of factors that predict about as well as the one in use count for the verdict.
Answer factors_answer(const FactorChoice& choice, const Presentation& out) {
  const Effects study = fitted_effects(out);
  const auto used = std::ranges::find(choice.trials, choice.factors, &FactorChoice::Trial::factors);
  const double own_error = used == choice.trials.end() ? kInfinity : used->error.value_or(kInfinity);
  Interval effects;
  for (const FactorChoice::Trial& trial : choice.trials) {
    if (trial.factors != choice.factors && trial.error &&
        std::sqrt(*trial.error) <= std::sqrt(kRivalError * own_error) + study.noise)
      effects.include(trial.average_effect);
  }
  Answer answer{.result = "No other number predicts nearly as well", .verdict = Verdict::cannot_tell};
  if (effects.lower <= effects.upper) {
    answer = judge_other_effects("Close rivals give " + effects_text(effects, study), effects, study,
                                 "with another number of factors");
  }
  if (out.spec().fitted_outcomes().front() != 0)
    answer = {.result = answer.result + ", for another outcome", .verdict = Verdict::cannot_tell};
  answer.warning = WarningCode::depends_on_factors;
  return answer;
}

}  // namespace

void FactorChoice::add_fields(Json& object, const Design& /*design*/, const UnitEstimate& /*unit*/) const {
  Json json = record({{"factors", factors}});
  if (!trials.empty()) append(json, "trials", to_records(factor_trials_table(*this)));
  append(object, "factor", std::move(json));
}

void FactorChoice::present(Presentation& out) const {
  out.table("factor_trials", factor_trials_table(*this));
  const char* origin =
      out.spec().own<FactorOptions>().factors ? "as given" : "chosen by leaving out each fit period in turn";
  const std::string outcome =
      out.spec().outcome.size() > 1 ? outcome_name(out.spec(), out.spec().fitted_outcomes().front()) : "";
  Section section{.title = outcome.empty() ? "Factors" : "Factors of " + outcome};
  section.say(fmt::format("The model has {}, {}.{}", counted(factors, "factor"), origin,
                          factors == 0 ? " That is difference in differences." : ""));
  section.show(factor_trials_display(*this, out));
  if (!left_out.empty()) section.say(join(left_out, " "));
  if (!out.design.has_begun()) return out.add(Topic::estimate, std::move(section));

  Interval effects;
  for (const Trial& trial : trials) effects.include(fitted_effects(out).shown(trial.average_effect));
  if (rounded_text(effects.lower) != rounded_text(effects.upper)) {
    section.say(fmt::format("The estimate has {}; with 0 to {}, the effect{} runs from {}.", counted(factors, "factor"),
                            trials.back().factors, outcome.empty() ? "" : " on " + outcome, range_text(effects)));
  }
  out.present_check("factor", "Does it hold with more or fewer factors?", [&](Presentation& own) {
    own.add(Topic::estimate, std::move(section));
    own.answer(factors_answer(*this, own));
  });
}

void warn_if_factors_decide(const FactorChoice& choice, double noise, Warnings& warnings) {
  const FactorChoice::Trial& used = *std::ranges::find(choice.trials, choice.factors, &FactorChoice::Trial::factors);
  const double own_error = used.error.value_or(kInfinity);
  const FactorChoice::Trial* rival = nullptr;
  double swing = 0;
  for (const FactorChoice::Trial& trial : choice.trials) {
    if (!trial.error || std::sqrt(*trial.error) > std::sqrt(kRivalError * own_error) + noise) continue;
    const double distance = std::abs(trial.average_effect - used.average_effect);
    const double usual = kSwingErrors * std::sqrt(std::min(*trial.error, own_error));
    if (distance <= std::max({kSwingShare * std::abs(used.average_effect), usual, swing}) + noise) continue;
    rival = &trial;
    swing = distance;
  }
  if (rival == nullptr) return;
  const std::string factors = counted(rival->factors, "factor");
  const std::string effect = rounded_text(rival->average_effect);
  Warning& warning = warn(
      warnings, WarningCode::depends_on_factors,
      "With {} in place of {}, the fit periods are predicted {}, and the average effect is {} in place of {}. Report "
      "the trials, and compare the method sdid.",
      factors, choice.factors, kRivalError * *rival->error < own_error ? "better" : "about as well", effect,
      rounded_text(used.average_effect));
  // A rival that only makes the effect larger is no reason to doubt that there is one.
  if ((rival->average_effect - used.average_effect) * used.average_effect < 0)
    warning.doubt = fmt::format("with {} it is {}", factors, effect);
}

}  // namespace synthctl
