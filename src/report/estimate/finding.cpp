// The opening of a report: the effect with one interval, the placebo rank, what puts it in doubt, and the proof.
// The shortest wordings of the four sentences have at most 28, 16, 34 and 11 words, which keeps them within the limit.
#include <algorithm>
#include <cmath>

#include "fit/effect_size.hpp"
#include "report/estimate/presentation.hpp"
#include "report/model/opening.hpp"

namespace synthctl {
namespace {

constexpr Index kOutcomeWords = 10;
constexpr Index kUnitWords = 7;
constexpr Index kIntervalWords = 20;
constexpr Index kDoubtWords = 20;
constexpr Index kMostDoubtsNamed = 2;

using AnsweredChecks = std::vector<AnsweredCheck>;

std::optional<Verdict> verdict_of(const AnsweredChecks& checks, const char* name) {
  const auto found = std::ranges::find(checks, name, &AnsweredCheck::name);
  return found == checks.end() ? std::nullopt : std::optional(found->answer.verdict);
}

bool is_serious_check(const AnsweredCheck& check) { return check.answer.warning.has_value(); }

// The effect in percent, as a parenthesis for the first sentence. It is empty if there is no such percentage.
std::string relative_size(const Presentation& out) {
  const auto percent = percent_effect(out.design, out.estimate, 0);
  if (!percent) return "";
  const std::string size = rounded_text(std::abs(*percent), 2);
  switch (measure_of(out.design, 0)) {
    case Measure::log: return fmt::format(" (a {} of {}% in the level)", *percent < 0 ? "fall" : "rise", size);
    case Measure::rate: return fmt::format(" (in relative terms, {}% of that)", size);
    default: return fmt::format(" ({}% of that)", size);
  }
}

// The sentence for an outcome that looks like a log but has not been declared as one. It is empty for any other.
std::string log_caveat(const Presentation& out) {
  // An expression that is a plain log has been recognised already, so any other is something else, such as 100 *
  // log(y).
  const bool is_derived = find_name(out.spec().derive.names(), out.spec().outcome.front().variable).has_value();
  if (measure_of(out.design, 0) != Measure::perhaps_log || is_derived) return "";
  const double percent = percent_of_log(out.estimate.effects().average_effect);
  return fmt::format("If {} is a natural log, that is a {} of {}%; say so with outcome.is_log.",
                     outcome_phrase(out.spec()), percent < 0 ? "fall" : "rise", rounded_text(std::abs(percent), 2));
}

std::string effect_clause(const Presentation& out) {
  const Design& design = out.design;
  const Effects effects = out.estimate.effects();
  const std::string when = design.is_staggered() ? "After their treatments"
                                                 : (design.schedule().post_periods() > 1 ? "From " : "In ") +
                                                       span_text(design, design.schedule(), true);
  const std::string subject =
      fmt::format("{} in {}{}", first_words(outcome_phrase(out.spec()), kOutcomeWords),
                  design.has_one_treated() ? "" : "the ", first_words(treated_name(design), kUnitWords));
  const char* control = design.has_one_treated() ? "its synthetic control" : "their synthetic controls";
  if (std::abs(effects.average_effect) <= effects.noise) {
    return fmt::format("{}, {} averaged the same as in {}", when, subject, control);
  }
  return fmt::format("{}, {} averaged {} {} than in {}{}", when, subject,
                     rounded_text(std::abs(effects.average_effect), 5), effects.average_effect < 0 ? "lower" : "higher",
                     control, relative_size(out));
}

// The shortest wording leaves out the names, which the title has too.
Names effect_wordings(const Presentation& out) {
  const Effects effects = out.estimate.effects();
  std::string interval = first_words(out.opening.other_interval, kIntervalWords);
  std::string short_interval = interval;
  if (const auto& headline = out.highlights.headline) {
    const Interval& range = headline->by_outcome.front();
    const std::string ends = range_text(range) + (range.excludes_zero() ? "" : ", which holds zero");
    interval = fmt::format("the {} interval for the average effect is {}", level_text(headline->level), ends);
    short_interval = fmt::format("the {} interval is {}", level_text(headline->level), ends);
  }
  const std::string effect = effect_clause(out);
  return {
      as_sentence({effect, interval}), as_sentence({effect, short_interval}),
      as_sentence({"the average effect is " + rounded_text(effects.shown(effects.average_effect), 5), short_interval})};
}

// The placebo test asks whether there is a gap in any period, and the interval whether there is one on average. So the
// two can disagree, and the fuller wording then says how.
Names placebo_wordings(const Presentation& out, const AnsweredChecks& checks) {
  if (!out.opening.placebo) return {};
  const auto [rank, placebos] = *out.opening.placebo;
  if (placebos == 0) return {"The placebo test has no p-value, as no placebo could be counted."};
  const std::string p_value = p_text(static_cast<double>(rank) / static_cast<double>(placebos + 1));
  if (out.highlights.ratio_cannot_judge) {
    const std::string start = fmt::format("The placebo test's RMSPE ratio cannot judge here (p = {})", p_value);
    return {start + ", as perfect fits before the start have no ratio.", start + "."};
  }
  const std::string start = fmt::format("In the placebo test it ranks {} of {} (p = {})", rank, placebos + 1, p_value);
  const auto interval = verdict_of(checks, "interval");
  const auto placebo = verdict_of(checks, "placebo");
  if (placebo == Verdict::yes && interval == Verdict::no) {
    return {start + ", so the gap is unusual, though its average may be zero.", start + ", an unusual gap."};
  }
  if (placebo == Verdict::yes) return {start + ", so the gap is unusual."};
  if (placebo != Verdict::no) return {start + ", which is not conclusive."};
  const std::string plain = start + ", which is not unusual.";
  if (interval != Verdict::yes) return {plain};
  return {start + ", which is not unusual, but that test can miss an average effect.", plain};
}

// Names the weightiest doubts, which come first among the checks, and counts the rest.
Names doubt_wordings(const Presentation& out, const AnsweredChecks& checks) {
  Names doubts;
  for (const AnsweredCheck& check : checks) {
    if (!check.answer.doubt.empty()) doubts.push_back(first_words(check.answer.doubt, kDoubtWords));
  }
  const bool is_serious = std::ranges::any_of(checks, is_serious_check);
  Names wordings;
  for (Index named = std::min(doubts.size(), kMostDoubtsNamed); named > 0; --named) {
    Names clauses(doubts.begin(), doubts.begin() + static_cast<std::ptrdiff_t>(named));
    if (is_serious)
      clauses.front().insert(
          0, out.design.has_begun() ? "but do not take that for an effect: " : "the plan is in doubt: ");
    if (named < doubts.size()) clauses.push_back("the checks show " + counted(doubts.size() - named, "more doubt"));
    wordings.push_back(as_sentence(clauses));
  }
  return wordings;
}

Names proof_wordings(const Presentation& out, bool in_doubt) {
  const SearchReport search = out.estimate.search();
  const std::string qualifier = proof_qualifier(search);
  if (search.status == SearchStatus::fixed) return {};
  if (search.status != SearchStatus::optimal) {
    const double gap = search.rmspe > 0 ? 1 - search.lower_bound.value_or(0) / search.rmspe : 0;
    return {fmt::format("The weights are NOT proved optimal: the best possible fit could be up to {}% better{}.",
                        rounded_text(100 * gap, 2), qualifier),
            "The weights are NOT proved optimal."};
  }
  if (!out.design.has_begun()) return {};
  if (!in_doubt) return {"The weights are proved optimal" + qualifier + "."};
  return {
      "No other weights of this method fit better" + qualifier + ", but that does not make the comparison credible.",
      "No other weights fit better" + qualifier + "."};
}

// The remark follows the effect if the opening has room for it, and otherwise the effect's table.
void remark_on_effect(std::string remark, Presentation& out) {
  Names& sentences = out.report.document.finding;
  if (sentences.size() < 4 && count_words(join(sentences, " ")) + count_words(remark) <= kMostOpeningWords) {
    sentences.insert(sentences.begin() + 1, std::move(remark));
    return;
  }
  std::vector<Passage>& passages =
      std::ranges::find(out.sections[Topic::estimate], kEffectSection, &Section::name)->passages;
  passages.push_back({.text = fmt::format("The average effect is {}. {}",
                                          rounded_text(out.estimate.effects().average_effect, 5), remark)});
}

}  // namespace

void present_finding(Presentation& out) {
  const AnsweredChecks checks = ordered_checks(out);
  present_checks(checks, out);
  OpeningDraft draft{.doubts = doubt_wordings(out, checks),
                     .proof = proof_wordings(out, std::ranges::any_of(checks, is_serious_check))};
  if (out.design.has_begun()) {
    draft.effect = effect_wordings(out);
    draft.test = placebo_wordings(out, checks);
  } else {
    draft.effect = {"The treatment has not begun, so there is no effect to estimate."};
    draft.test = {out.opening.power, ""};
  }
  out.report.document.finding = draft.sentences();
  if (!out.design.has_begun()) return;
  if (std::string remark = log_caveat(out); !remark.empty()) remark_on_effect(std::move(remark), out);
}

}  // namespace synthctl
