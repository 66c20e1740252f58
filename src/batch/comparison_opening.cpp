// The opening of a batch: the range of the effect, the choice that moves it most, the doubts, and the proof.
// The shortest wordings of the four sentences have at most 33, 23, 22 and 12 words, which keeps them within the limit.
#include <algorithm>

#include "batch/comparison_spread.hpp"
#include "report/model/opening.hpp"

namespace synthctl {
namespace {

std::string choice_name(const ChoiceEffect& choice) { return choice.key.value_or("spec file"); }

std::string spread_clause(const EffectSpread& spread, const std::string& outcome) {
  const std::string subject = fmt::format("the average effect on {}", outcome);
  if (spread.are_alike(spread.range.lower, spread.range.upper)) {
    return fmt::format("{} is {} in {}{}", subject, rounded_text(spread.median, 5),
                       spread.rows.size() > 1 ? "all " : "", counted(spread.rows.size(), "spec"));
  }
  return fmt::format("over {}, {} runs from {} (median {}){}", counted(spread.rows.size(), "spec"), subject,
                     range_text(spread.range, 5), rounded_text(spread.median, 5),
                     spread.range.lower < 0 && spread.range.upper > 0 ? " and changes sign" : "");
}

Names spread_wordings(const std::vector<EffectSpread>& spreads) {
  if (spreads.empty()) return {"No spec has an effect to compare."};
  Index others = 0;
  for (Index k = 1; k < spreads.size(); ++k) others += spreads[k].rows.size();
  const std::string rest = others == 0 ? ""
                                       : fmt::format("{} {} another outcome, or other units or data",
                                                     counted(others, "more spec"), others == 1 ? "has" : "have");
  Names wordings;
  for (const Index words : {kNameWords, Index{2}})
    wordings.push_back(
        as_sentence({spread_clause(spreads.front(), first_words(spreads.front().outcome, words)), rest}));
  return wordings;
}

Names choice_wordings(const EffectSpread& spread, const Comparison& rows) {
  if (spread.are_alike(spread.range.lower, spread.range.upper)) return {};
  if (spread.choices.empty()) {
    const bool has_grid = std::ranges::any_of(spread.rows, [&](Index i) { return !rows[i].choices.empty(); });
    return {has_grid ? "No two of them differ in just one choice, so none can be singled out."
                     : "Without a grid, no single choice can be named as the cause."};
  }
  const ChoiceEffect& most = spread.choices.front();
  if (spread.are_alike(most.mean_range, 0)) return {"No choice moves it when the others are held fixed."};
  const std::string name = first_words(choice_name(most), 4);
  const std::string size = rounded_text(most.mean_range);
  if (spread.choices.size() == 1)
    return {fmt::format("Only the choice of {} can be compared, and it moves the effect by {}{}.", name, size,
                        most.sets > 1 ? " on average" : "")};
  const ChoiceEffect& next = spread.choices[1];
  const std::string next_name = first_words(choice_name(next), 4);
  if (spread.are_alike(most.mean_range, next.mean_range))
    return {fmt::format("The choices of {} and {} move it most, each by {} on average.", name, next_name, size)};
  const std::string start = fmt::format("The choice of {} moves it most, by {} on average", name, size);
  return {fmt::format("{}, against {} for {}.", start,
                      rounded_text(spread.are_alike(next.mean_range, 0) ? 0 : next.mean_range), next_name),
          start + "."};
}

// The intervals are counted among the specs that the first sentence is about, and the rest among all specs.
std::string batch_doubts(const std::vector<EffectSpread>& spreads, const Comparison& rows) {
  Index intervals = 0;
  Index with_zero = 0;
  for (const Index i : spreads.empty() ? Indices{} : spreads.front().rows) {
    if (rows[i].interval.empty()) continue;
    ++intervals;
    with_zero += rows[i].interval.at(0) <= 0 && rows[i].interval.at(1) >= 0 ? 1 : 0;
  }
  Index serious = 0;
  Index failed = 0;
  for (const ComparisonRow& row : rows) {
    serious += row.is_in_doubt() ? 1 : 0;
    failed += row.error.empty() ? 0 : 1;
  }
  Names clauses;
  if (intervals > 0) clauses.push_back(fmt::format("zero lies in {} of {}", with_zero, counted(intervals, "interval")));
  if (serious > 0) clauses.push_back(fmt::format("serious warnings put {} in doubt", counted(serious, "spec")));
  if (failed > 0) clauses.push_back(counted(failed, "spec") + " failed");
  return as_sentence(clauses);
}

std::string batch_proof(const Comparison& rows) {
  Index unproved = 0;
  Index optimal = 0;
  Index fitted = 0;
  bool has_moved = false;
  for (const ComparisonRow& row : rows) {
    if (!row.error.empty()) continue;
    ++fitted;
    unproved += row.search_status == "limit" || row.search_status == "heuristic" ? 1 : 0;
    optimal += row.search_status == "optimal" ? 1 : 0;
    has_moved |= row.search_status == "optimal" && row.measures.contains("predictors_moved");
  }
  if (unproved > 0) return fmt::format("In {}, the weights are NOT proved optimal.", counted(unproved, "spec"));
  if (optimal == 0) return "";
  return fmt::format("{} proved optimal{}.", optimal == fitted ? "All weights are" : "All searched weights are",
                     has_moved ? ", some for predictors made exactly collinear" : "");
}

}  // namespace

Names comparison_opening(const std::vector<EffectSpread>& spreads, const Comparison& rows) {
  return OpeningDraft{.effect = spread_wordings(spreads),
                      .test = spreads.empty() ? Names{} : choice_wordings(spreads.front(), rows),
                      .doubts = {batch_doubts(spreads, rows)},
                      .proof = {batch_proof(rows)}}
      .sentences();
}

std::vector<Section> spread_sections(const std::vector<EffectSpread>& spreads) {
  DisplayTable outcomes{.headings = {"Outcome", "Specs", "Least", "Median", "Greatest"}, .file = "comparison.json"};
  DisplayTable choices{.headings = {"Choice", "Mean range", "Largest range", "Sets"}, .file = "comparison.json"};
  for (const EffectSpread& spread : spreads) {
    const std::string outcome = fmt::format("{} ({})", spread.outcome, outcomes.rows.size() + 1);
    outcomes.rows.push_back({outcome, std::to_string(spread.rows.size()), rounded_text(spread.range.lower, 5),
                             rounded_text(spread.median, 5), rounded_text(spread.range.upper, 5)});
    const auto amount = [&](double range) { return rounded_text(spread.are_alike(range, 0) ? 0 : range); };
    for (const ChoiceEffect& each : spread.choices) {
      choices.rows.push_back({choice_name(each) + (spreads.size() > 1 ? ", for " + outcome : ""),
                              amount(each.mean_range), amount(each.largest_range), std::to_string(each.sets)});
    }
  }
  std::vector<Section> sections;
  if (outcomes.rows.size() > 1) {
    Section& section = sections.emplace_back(Section{.title = "Effects by outcome"});
    section.show(std::move(outcomes));
    section.say("Effects are compared only where the outcome has the same definition and the same data.");
  }
  if (choices.rows.size() > 1 || (spreads.size() > 1 && !choices.rows.empty())) {
    Section& section = sections.emplace_back(Section{.title = "What moves the effect"});
    section.show(std::move(choices));
    section.say("Each range is that of the effect within a set of specs that differ in this choice alone.");
  }
  return sections;
}

}  // namespace synthctl
