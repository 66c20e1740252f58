// The opening of a batch: the range of the effect, the choice that moves it most, the doubts, and the proof.
// The shortest wordings of the four sentences have at most 32, 20, 26 and 12 words, which keeps them within the limit.
#include <algorithm>
#include <array>
#include <set>

#include "batch/comparison_spread.hpp"
#include "report/model/opening.hpp"

namespace synthctl {
namespace {

std::string choice_name(const ChoiceEffect& choice) { return choice.key.value_or("spec file"); }

// "1 spec has" or "2 specs have".
std::string count_that_has(Index count, std::string_view noun) {
  return counted(count, noun) + (count == 1 ? " has" : " have");
}

bool differ_in_treated_units(const std::vector<EffectSpread>& spreads) {
  return std::ranges::any_of(spreads,
                             [&](const EffectSpread& each) { return !each.treats_same_units(spreads.front()); });
}

std::string spread_clause(const EffectSpread& spread, const std::string& outcome) {
  const std::string subject = fmt::format("the average effect on {}", outcome);
  const Index specs = spread.rows.size();
  const Index studies = spread.studies.size();
  if (spread.are_alike(spread.range.lower, spread.range.upper)) {
    return fmt::format("{} is {} in {}{}", subject, rounded_text(spread.median, 5),
                       specs == 2 ? "both specs" : (specs > 2 ? "all " : "") + counted(specs, "spec"),
                       specs > 1 && studies == 1 ? ", which are the same study" : "");
  }
  return fmt::format(
      "over {}, {} runs from {} (median {}){}",
      studies == specs ? counted(specs, "spec") : fmt::format("{} of {}", counted(studies, "distinct spec"), specs),
      subject, range_text(spread.range, 5), rounded_text(spread.median, 5),
      spread.range.lower < 0 && spread.range.upper > 0 ? " and changes sign" : "");
}

// What sets the other spreads apart from the first.
const char* difference_from_first(const std::vector<EffectSpread>& spreads) {
  if (!differ_in_treated_units(spreads)) return "another outcome, other data or other units of measure";
  const bool has_other_measure =
      std::ranges::any_of(spreads, [&](const EffectSpread& each) { return each.measure != spreads.front().measure; });
  return has_other_measure ? "other treated units, outcomes, data or units of measure" : "other treated units";
}

Names spread_wordings(const std::vector<EffectSpread>& spreads) {
  if (spreads.empty()) return {"No spec has an effect to compare."};
  const EffectSpread& first = spreads.front();
  Index others = 0;
  for (Index k = 1; k < spreads.size(); ++k) others += spreads[k].rows.size();
  const auto wording = [&](Index words, const std::string& rest) {
    const std::string treated =
        differ_in_treated_units(spreads) ? fmt::format("for {}, ", first_words(first.treated, words + 1)) : "";
    return as_sentence({treated + spread_clause(first, first_words(first.outcome, words)), others == 0 ? "" : rest});
  };
  const std::string rest = fmt::format("{} {}", count_that_has(others, "more spec"), difference_from_first(spreads));
  return {wording(kNameWords, rest), wording(2, rest),
          wording(2, counted(others, "more spec") + " cannot be compared")};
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
    return {fmt::format("The choice of {} moves it by {}{}.", name, size, most.sets > 1 ? " on average" : "")};
  const ChoiceEffect& next = spread.choices[1];
  const std::string next_name = first_words(choice_name(next), 4);
  if (spread.are_alike(most.mean_range, next.mean_range))
    return {fmt::format("The choices of {} and {} move it most, each by {} on average.", name, next_name, size)};
  const std::string start = fmt::format("The choice of {} moves it most, by {} on average", name, size);
  return {fmt::format("{}, against {} for {}.", start,
                      rounded_text(spread.are_alike(next.mean_range, 0) ? 0 : next.mean_range), next_name),
          start + "."};
}

// The intervals of one spread. Each study counts once, and so does an interval that several of its specs share.
struct IntervalCounts {
  Index high = 0;       // intervals whose level is high enough to be counted
  Index with_zero = 0;  // among those
  Index low = 0;
  Index studies_without_any = 0;
  Index studies_without_high = 0;
};

IntervalCounts count_intervals(const EffectSpread& spread, const Comparison& rows) {
  IntervalCounts counts;
  for (const Indices& study : spread.studies) {
    const Index high_before = counts.high;
    std::set<std::string> seen;
    for (const Index i : study) {
      const ComparisonRow& row = rows[i];
      if (row.interval.empty()) continue;
      const double lower = row.interval.at(0);
      const double upper = row.interval.at(1);
      if (!seen.insert(fmt::format("{:.6e} {:.6e} {}", lower, upper, row.interval_label)).second) continue;
      if (row.has_low_level()) {
        ++counts.low;
      } else {
        ++counts.high;
        counts.with_zero += lower <= 0 && upper >= 0 ? 1 : 0;
      }
    }
    counts.studies_without_any += seen.empty() ? 1 : 0;
    counts.studies_without_high += counts.high == high_before ? 1 : 0;
  }
  return counts;
}

// The clauses on the intervals of one spread, in a full and in a short wording.
std::array<Names, 2> interval_clauses(const EffectSpread& spread, const Comparison& rows, bool is_only_spread) {
  const IntervalCounts counts = count_intervals(spread, rows);
  if (counts.high + counts.low == 0) {
    const Names none{is_only_spread ? "no spec has an interval" : "no compared spec has an interval"};
    return {none, none};
  }
  Names full;
  if (counts.high > 0)
    full.push_back(fmt::format("zero lies in {} of {}", counts.with_zero, counted(counts.high, "interval")));
  Names brief = full;
  if (counts.low > 0) {
    full.push_back(fmt::format("{} a level below {}% and {} not counted",
                               count_that_has(counts.low, counts.high > 0 ? "more interval" : "interval"),
                               kLeastCountedPercent, counts.low == 1 ? "is" : "are"));
  }
  if (counts.studies_without_any > 0)
    full.push_back(count_that_has(counts.studies_without_any, "spec") + " no interval");
  if (counts.studies_without_high > 0) {
    brief.push_back(count_that_has(counts.studies_without_high, "spec") +
                    (counts.low > 0 ? " no usable interval" : " no interval"));
  }
  return {full, brief};
}

// The intervals are counted among the specs that the first sentence is about, and the rest among all specs.
Names batch_doubts(const std::vector<EffectSpread>& spreads, const Comparison& rows) {
  Index serious = 0;
  Index failed = 0;
  for (const ComparisonRow& row : rows) {
    serious += row.is_in_doubt() ? 1 : 0;
    failed += row.error.empty() ? 0 : 1;
  }
  // After a sentence about one of several spreads, a bare count would be taken for a count within that spread.
  const std::string doubted =
      spreads.size() > 1 ? fmt::format("{} of the {} specs", serious, rows.size()) : counted(serious, "spec");
  Names wordings;
  for (Names clauses :
       spreads.empty() ? std::array<Names, 2>{} : interval_clauses(spreads.front(), rows, spreads.size() == 1)) {
    if (serious > 0) clauses.push_back(fmt::format("serious warnings put {} in doubt", doubted));
    if (failed > 0) clauses.push_back(counted(failed, "spec") + " failed");
    wordings.push_back(as_sentence(std::move(clauses)));
  }
  return wordings;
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
                      .doubts = batch_doubts(spreads, rows),
                      .proof = {batch_proof(rows)}}
      .sentences();
}

std::vector<Section> spread_sections(const std::vector<EffectSpread>& spreads, SpreadTables wanted) {
  DisplayTable outcomes{.headings = {"Outcome", "Treated", "Distinct specs", "Least", "Median", "Greatest"},
                        .text_columns = {0, 1},
                        .file = "comparison.json"};
  DisplayTable choices{.headings = {"Choice", "Mean range", "Largest range", "Sets"}, .file = "comparison.json"};
  const bool by_treated = differ_in_treated_units(spreads);
  for (const EffectSpread& spread : spreads) {
    const std::string number = spreads.size() > 1 ? fmt::format(" ({})", outcomes.rows.size() + 1) : "";
    const std::string name = (by_treated ? spread.treated : spread.outcome) + number;
    outcomes.rows.push_back({by_treated ? spread.outcome : name, by_treated ? name : spread.treated,
                             std::to_string(spread.studies.size()), rounded_text(spread.range.lower, 5),
                             rounded_text(spread.median, 5), rounded_text(spread.range.upper, 5)});
    const auto amount = [&](double range) { return rounded_text(spread.are_alike(range, 0) ? 0 : range); };
    for (const ChoiceEffect& each : spread.choices) {
      choices.rows.push_back({choice_name(each) + (spreads.size() > 1 ? ", for " + name : ""), amount(each.mean_range),
                              amount(each.largest_range), std::to_string(each.sets)});
    }
  }
  std::vector<Section> sections;
  const Index least_rows = wanted == SpreadTables::all ? 1 : 2;
  if (outcomes.rows.size() >= least_rows) {
    Section& section =
        sections.emplace_back(Section{.title = by_treated ? "Effects by treated unit" : "Effects by outcome"});
    section.show(std::move(outcomes));
    section.say("Effects are compared only for the same treated units, and in the same units of measure.");
  }
  if (choices.rows.size() >= least_rows || (spreads.size() > 1 && !choices.rows.empty())) {
    Section& section = sections.emplace_back(Section{.title = "What moves the effect"});
    section.show(std::move(choices));
    section.say("Each range is that of the effect within a set of specs that differ in this choice alone.");
  }
  return sections;
}

}  // namespace synthctl
