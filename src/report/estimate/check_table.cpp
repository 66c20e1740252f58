// Puts together the table of checks: the serious warnings, the analyses' answers, and what else qualifies the estimate.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "design/treated_periods.hpp"
#include "report/estimate/presentation.hpp"
#include "report/model/opening.hpp"

namespace synthctl {
namespace {

// Among fewer treated units or periods, it is no surprise if one holds most of the effect.
constexpr Index kLeastParts = 4;

struct Diagnostic {
  WarningCode code;
  const char* question;
};

// The warnings that can be serious, the weightiest first. Faults of the data lead, as they put every other number in
// doubt. Faults of the design follow, and then those of the fit.
constexpr auto kDiagnostics = std::to_array<Diagnostic>({
    {WarningCode::missing_code, "Are all values real measurements?"},
    {WarningCode::footnote_cell, "Were the footnotes read as such?"},
    {WarningCode::total_among_rows, "Is each row counted once?"},
    {WarningCode::derived_after_combining, "Was the variable derived in each row?"},
    {WarningCode::column_passed_over, "Were the right columns read?"},
    {WarningCode::total_as_donor, "Are the donors apart from the treated?"},
    {WarningCode::not_a_unit, "Is every donor a real unit?"},
    {WarningCode::huge_donor, "Are all donors on the same scale?"},
    {WarningCode::uses_treated_periods, "Does the fit use only untreated periods?"},
    {WarningCode::poor_fit, "Is the fit close before the start?"},
    {WarningCode::rests_on_one_donor, "Does it hold without each main donor?"},
    {WarningCode::fails_placebo_in_time, "Does it vanish at a false, earlier start?"},
    {WarningCode::impossible_counterfactual, "Is the synthetic outcome possible?"},
    {WarningCode::unlike_placebos, "Is the fit as good as the placebos' fits?"},
    {WarningCode::depends_on_factors, "Does it hold with more or fewer factors?"},
    {WarningCode::rounded_identity, "Does it hold without rounding errors?"},
    {WarningCode::covariate_rounding, "Do the covariates really vary?"},
});

const Diagnostic* find_diagnostic(WarningCode code) { return std::ranges::find(kDiagnostics, code, &Diagnostic::code); }

std::string as_result(const Names& clauses) {
  std::string text = as_sentence(clauses);
  text.pop_back();
  return text;
}

// One row for each code of a serious warning. If an analysis has given the same answer, its row is taken from
// `answered`.
std::vector<AnsweredCheck> serious_checks(Warnings warnings, std::vector<AnsweredCheck>& answered) {
  std::erase_if(warnings, [](const Warning& warning) { return warning.doubt.empty(); });
  std::ranges::stable_sort(warnings, {},
                           [](const Warning& each) { return std::pair(find_diagnostic(each.code), each.code); });
  std::vector<AnsweredCheck> checks;
  for (const Warning& warning : warnings) {
    if (!checks.empty() && checks.back().answer.warning == warning.code) {
      std::string& result = checks.back().answer.result;
      if (result.find(warning.doubt.substr(1)) == std::string::npos) result += "; " + warning.doubt;
      continue;
    }
    const auto same =
        std::ranges::find_if(answered, [&](const AnsweredCheck& each) { return each.answer.warning == warning.code; });
    const Diagnostic* known = find_diagnostic(warning.code);
    AnsweredCheck check{
        .name = code_name(warning.code),
        .question = known == kDiagnostics.end() ? "Is the study free of serious faults?" : known->question,
        .answer = {.result = as_result({warning.doubt})}};
    if (same != answered.end()) {
      check = std::move(*same);
      answered.erase(same);
    }
    check.answer.verdict = Verdict::no;
    check.answer.doubt = warning.doubt;
    check.answer.warning = warning.code;
    checks.push_back(std::move(check));
  }
  for (AnsweredCheck& check : answered) check.answer.warning.reset();
  return checks;
}

// Covariates may remove a confounder or absorb the effect, and the data cannot say which.
AnsweredCheck covariates_check(const Presentation& out) {
  AnsweredCheck check{.name = "covariates",
                      .question = "Is it alike without the covariates?",
                      .answer = {.result = "The run without them fails", .verdict = Verdict::cannot_tell}};
  if (out.highlights.effects_without_covariates.empty()) return check;
  const Effects study = out.estimate.effects();
  Effects plain = study;
  plain.average_effect = out.highlights.effects_without_covariates.front();
  const std::string clause =
      "without the covariates, the effect is " + rounded_text(study.shown(plain.average_effect), 5);
  check.answer.result = as_result({clause});
  if (keeps_effect(plain.average_effect, study) && keeps_effect(study.average_effect, plain)) {
    check.answer.verdict = Verdict::yes;
  } else {
    check.answer.doubt = clause;
  }
  return check;
}

// A row for what limits the estimate, though it neither supports the effect nor refutes it.
AnsweredCheck limiting_check(WarningCode code, const char* question, const std::string& clause) {
  return {.name = code_name(code),
          .question = question,
          .answer = {.result = as_result({clause}), .verdict = Verdict::cannot_tell, .doubt = clause}};
}

// The treated unit-periods' weighted gaps, summed by unit or by period, with their weights.
struct EffectPart {
  double total = 0;
  double weight = 0;
};

// A row if the effect loses over half without one of the parts. `name_of_part` gives a part's name from its key.
std::optional<AnsweredCheck> concentration_check(const std::map<Index, EffectPart>& parts, const Effects& study,
                                                 const char* noun,
                                                 const std::function<std::string(Index)>& name_of_part) {
  if (parts.size() < kLeastParts) return std::nullopt;
  double weight = 0;
  for (const auto& entry : parts) weight += entry.second.weight;
  const auto effect_without = [&](const auto& entry) {
    return (weight * study.average_effect - entry.second.total) / (weight - entry.second.weight);
  };
  const auto weakest = std::ranges::min_element(
      parts, {}, [&](const auto& entry) { return effect_without(entry) * study.average_effect; });
  if (keeps_effect(effect_without(*weakest), study)) return std::nullopt;
  const std::string clause =
      fmt::format("without the {} {} the effect is {}", noun, first_words(name_of_part(weakest->first), kNameWords),
                  rounded_text(effect_without(*weakest)));
  return AnsweredCheck{.name = fmt::format("one_{}", noun),
                       .question = fmt::format("Is it more than one {}'s effect?", noun),
                       .answer = {.result = as_result({clause}), .verdict = Verdict::no, .doubt = clause}};
}

// A test can be right that the average is not zero, though one outlying period or one treated unit makes it so.
void add_concentration_checks(const Presentation& out, std::vector<AnsweredCheck>& checks) {
  std::map<Index, EffectPart> by_unit;
  std::map<Index, EffectPart> by_period;
  for (const UnitEstimate& unit : out.estimate.units) {
    for (Index t = unit.schedule().pre_periods(); t < unit.schedule().periods.size(); ++t) {
      for (EffectPart* part : {&by_unit[unit.treated.unit], &by_period[unit.schedule().periods[t]]}) {
        part->total += unit.treated.weight * unit.path().gap[t];
        part->weight += unit.treated.weight;
      }
    }
  }
  const Effects study = out.estimate.effects();
  for (const auto& check :
       {concentration_check(by_unit, study, "unit", [&](Index unit) { return out.design.unit_name(unit); }),
        concentration_check(by_period, study, "period",
                            [&](Index period) { return out.design.time(period).label(); })}) {
    if (check) checks.push_back(*check);
  }
}

// The opening and all other rows are about the first outcome.
AnsweredCheck other_outcomes_check(const Presentation& out) {
  Names parts;
  for (Index k = 1; k < out.design.outcomes.size(); ++k) {
    parts.push_back(fmt::format("{} on {}", rounded_text(out.estimate.effects(k).average_effect),
                                first_words(outcome_phrase(out.spec(), k), kNameWords)));
    if (out.highlights.headline)
      parts.back() += fmt::format(" ({})", range_text(out.highlights.headline->by_outcome[k]));
  }
  return {.name = "outcomes",
          .question = "What is the effect on the other outcomes?",
          .answer = {.result = listing(parts, 3)}};
}

}  // namespace

std::vector<AnsweredCheck> ordered_checks(const Presentation& out) {
  const Warnings& warnings = out.report.warnings;
  std::vector<AnsweredCheck> answered = out.answered;
  std::vector<AnsweredCheck> checks = serious_checks(warnings, answered);
  const auto is_serious = [&](WarningCode code) {
    return std::ranges::any_of(checks, [&](const AnsweredCheck& each) { return each.answer.warning == code; });
  };
  bool is_supported = false;  // whether some test finds an effect
  // Every test takes the data, the design and the donors for granted, and a serious warning says that it must not.
  constexpr std::string_view kTests = "|interval|placebo|standard_error|conformal|t_test|prediction_intervals|";
  for (AnsweredCheck& check : answered) {
    if (!checks.empty() && is_among(check.name, kTests)) check.answer.distrust("see the doubt above");
    if (check.name == out.test_with_false_alarms) check.answer.distrust("this test gives false alarms here");
    if (!is_among(check.name, kTests) || check.answer.verdict != Verdict::yes) continue;
    // Only the analysis `interval` looks for a donor's shock, and for a fit that is unlike the placebos' fits.
    if (!out.highlights.headline) {
      check.answer.distrust("unchecked by \"interval\"");
      check.answer.doubt = is_supported ? "" : "the analysis interval, which looks for false effects, has not run";
    }
    is_supported = true;
  }
  for (const char* name : {"interval", "placebo"}) {
    const auto found = std::ranges::find(answered, name, &AnsweredCheck::name);
    if (found == answered.end()) continue;
    checks.push_back(std::move(*found));
    answered.erase(found);
  }
  if (is_supported) add_concentration_checks(out, checks);
  if (has_warning(warnings, WarningCode::treated_periods_dropped) && !out.design.treated_periods->left_out.empty()) {
    checks.push_back(limiting_check(WarningCode::treated_periods_dropped, "Does it cover all treated periods?",
                                    "the effect leaves out " + out.design.treated_periods->left_out_text()));
  }
  if (!out.design.covariates.empty() && out.design.has_begun()) checks.push_back(covariates_check(out));
  std::ranges::move(answered, std::back_inserter(checks));
  if (has_warning(warnings, WarningCode::uses_treated_periods) && !is_serious(WarningCode::uses_treated_periods)) {
    checks.push_back(limiting_check(WarningCode::uses_treated_periods,
                                    find_diagnostic(WarningCode::uses_treated_periods)->question,
                                    "the fit uses a treated period"));
    checks.back().answer.result += ", though only the first of several";
  }
  if (!checks.empty() && out.design.outcomes.size() > 1 && out.design.has_begun())
    checks.push_back(other_outcomes_check(out));
  return checks;
}

void present_checks(const std::vector<AnsweredCheck>& checks, Presentation& out) {
  Json list = Json::array();
  for (const auto& [name, question, answer] : checks) {
    out.report.document.checks.push_back({.name = name,
                                          .question = question,
                                          .result = answer.result,
                                          .verdict = answer.verdict,
                                          .is_serious = answer.warning.has_value()});
    list.push_back(record({{"check", name},
                           {"question", question},
                           {"result", answer.result},
                           {"supports_effect", verdict_name(answer.verdict)},
                           {"warning", answer.warning ? Cell(code_name(*answer.warning)) : Cell()}}));
  }
  if (out.wants(Extent::fields)) out.field("checks", std::move(list));
}

}  // namespace synthctl
