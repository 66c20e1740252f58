// The fields, tables and text of the analysis `interval`.
#include "analyses/interval/interval.hpp"

#include <nlohmann/json.hpp>

#include "fit/effect_size.hpp"

namespace synthctl {
namespace {

// One way of stating an outcome's effect.
struct EffectTerm {
  const char* field;
  const char* title;
  std::optional<double> estimate;
  std::optional<Interval> range;
};

std::array<EffectTerm, 4> effect_terms(const OutcomeInterval& interval, const Presentation& out, Index outcome) {
  return {{{.field = "average_effect",
            .title = "Average effect",
            .estimate = interval.own.effect,
            .range = interval.average_effect},
           {.field = "percent_effect",
            .title = "In percent",
            .estimate = percent_effect(out.design, out.estimate, outcome),
            .range = interval.percent_effect},
           {.field = "cumulative_effect",
            .title = "Cumulative effect",
            .estimate = cumulative_effect(out.estimate, outcome),
            .range = interval.cumulative_effect},
           {.field = "total_effect",
            .title = "Total effect",
            .estimate = total_effect(out.design, out.estimate, outcome),
            .range = interval.total_effect}}};
}

Json outcome_fields(const AverageInterval& interval, const Presentation& out, Index outcome) {
  const OutcomeInterval& own = interval.outcomes[outcome];
  Json json = record({{"level", interval.level},
                      {"scale", own.own.scale()},
                      {"placebos", interval.placebos},
                      {"p_value", own.p_value},
                      {"p_greater", own.p_greater},
                      {"p_less", own.p_less}});
  for (const EffectTerm& term : effect_terms(own, out, outcome))
    append(json, term.field, term.range ? to_json(*term.range) : Json());
  return json;
}

Table interval_table(const AverageInterval& interval, const Presentation& out) {
  Table table{
      .columns = {"outcome", "quantity", "estimate", "lower", "upper", "level", "p_value", "p_greater", "p_less"}};
  for (Index outcome = 0; outcome < interval.outcomes.size(); ++outcome) {
    const OutcomeInterval& own = interval.outcomes[outcome];
    for (const EffectTerm& term : effect_terms(own, out, outcome)) {
      if (!term.range) continue;
      table.rows.push_back({out.spec().outcome[outcome].variable, term.field, term.estimate, term.range->lower,
                            term.range->upper, interval.level, own.p_value, own.p_greater, own.p_less});
    }
  }
  return table;
}

Section interval_section(const AverageInterval& interval, const Presentation& out) {
  Section section{.title = "Interval"};
  for (Index outcome = 0; outcome < interval.outcomes.size(); ++outcome) {
    const OutcomeInterval& own = interval.outcomes[outcome];
    DisplayTable table{.headings = {interval.outcomes.size() > 1 ? outcome_name(out.spec(), outcome) : "", "Estimate",
                                    level_text(interval.level) + " interval"}};
    auto terms = effect_terms(own, out, outcome);
    if (out.design.has_one_treated()) terms.back().range.reset();  // its total is its cumulative effect
    for (const EffectTerm& term : terms) {
      if (term.range) table.rows.push_back({term.title, rounded_text(*term.estimate), range_text(*term.range)});
    }
    section.show(std::move(table));
    section.say(fmt::format("Among {}, p = {}; one-sided, it is {} for a rise and {} for a fall.",
                            counted(interval.placebos, "placebo"), p_text(own.p_value), p_text(own.p_greater),
                            p_text(own.p_less)));
  }
  section.passages.push_back({.text = "The interval assumes that, apart from its scale, what was treated is like the "
                                      "other units. It cannot see a shock that only the treated are open to.",
                              .only = Length::full});
  return section;
}

// The placebo test asks whether there is an effect in any period, and the interval whether there is one on average.
std::string disagreement(const AverageInterval& interval, const Presentation& out) {
  const auto p_value = out.highlights.measure("p_value");
  if (!p_value || out.highlights.ratio_cannot_judge) return "";
  const bool test_rejects = at_least(1 - interval.level, *p_value);
  if (test_rejects == interval.outcomes.front().average_effect.excludes_zero()) return "";
  return test_rejects ? "The placebo test finds a gap in some periods, while the interval leaves open whether the "
                        "average effect is "
                        "zero."
                      : "The placebo test judges the gaps by the fit alone, and so can miss an average effect that the "
                        "interval finds.";
}

}  // namespace

void present_interval(const AverageInterval& interval, Presentation& out) {
  Json json = outcome_fields(interval, out, 0);
  if (interval.outcomes.size() > 1) {
    Json outcomes = Json::array();
    for (Index outcome = 0; outcome < interval.outcomes.size(); ++outcome)
      outcomes.emplace_back(record({{"outcome", out.spec().outcome[outcome].variable}}))
          .update(outcome_fields(interval, out, outcome));
    append(json, "outcomes", std::move(outcomes));
  }
  out.field("interval", std::move(json));
  out.table("interval", interval_table(interval, out));

  Section section = interval_section(interval, out);
  if (std::string sentence = disagreement(interval, out); !sentence.empty()) section.say(std::move(sentence));
  out.add_first(Topic::inference, std::move(section));

  const Interval& range = interval.outcomes.front().average_effect;
  Answer answer = judge_interval(fmt::format("{} interval {}", level_text(interval.level), range_text(range)), range,
                                 interval.level, out.estimate.effects(), "the interval");
  answer.doubt.clear();  // the opening's first sentence has this interval
  out.answer(std::move(answer));
}

}  // namespace synthctl
