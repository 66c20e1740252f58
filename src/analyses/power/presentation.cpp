// The field, table, text and figure of the analysis `power`.
#include <algorithm>

#include "analyses/power/power.hpp"

namespace synthctl {
namespace {

std::string effect_text(double effect, const PowerOptions& options) {
  return fmt::format("{:g}{}", effect, options.scale == EffectScale::percent ? "%" : "");
}

std::string power_sentence(const Power& power, const PowerOptions& options) {
  const std::string test = fmt::format(
      "the {} at {}",
      options.test == PowerTest::t_test ? "t-test"
                                        : kPowerTestNames.at(static_cast<Index>(options.test)) + std::string(" test"),
      level_text(options.alpha));
  if (!power.reaches_alpha) return fmt::format("In this design, {} cannot reject at all.", test);
  if (power.has_false_alarms) {
    return fmt::format("Over {}, {} finds a false effect in {} of placebo windows, so its power cannot be told.",
                       counted(*options.length, "period"), test, level_text(power.false_positive_rate()));
  }
  Names found;
  for (const auto& least : {power.detectable_rise(), power.detectable_fall()}) {
    if (least) found.push_back(effect_text(*least, options));
  }
  return fmt::format("Over {}, {} finds {} in {} of placebo windows, and a false one in {}.",
                     counted(*options.length, "period"), test,
                     found.empty() ? "none of the effects tried" : "an effect of " + join(found, " or "),
                     level_text(kWantedPower), level_text(power.false_positive_rate()));
}

Answer power_answer(const Power& power, const PowerOptions& options) {
  if (!power.reaches_alpha) return {.result = "None, as it cannot reject at all"};
  if (power.has_false_alarms)
    return {.result =
                fmt::format("Unknown, with false alarms in {} of windows", level_text(power.false_positive_rate()))};
  Names found;
  for (const auto& least : {power.detectable_rise(), power.detectable_fall()}) {
    if (least) found.push_back(effect_text(*least, options));
  }
  return {.result = fmt::format("{}, with {} power", found.empty() ? "None of those tried" : join(found, " or "),
                                level_text(kWantedPower))};
}

void draw_power(const Power& power, const PowerOptions& options, Presentation& out) {
  const bool in_percent = options.scale == EffectScale::percent;
  LineChart chart{.text = {"", "Effect added to " + outcome_phrase(out.spec()),
                           "Share of placebo windows in which the test rejects"},
                  .x_axis = value_axis(power.effects, in_percent ? "%" : ""),
                  .y_suffix = "%",
                  .zero_line = true};
  chart.add({{power.effects.front(), 100 * kWantedPower}, {power.effects.back(), 100 * kWantedPower}},
            {colour::kGrey, 1.3, "1.6 3"}, "Power of " + level_text(kWantedPower));
  Points curve;
  for (Index k = 0; k < power.effects.size(); ++k) curve.push_back({power.effects[k], 100 * power.rates[k]});
  chart.add(curve, {colour::kBlue, 2.2}, "Power");
  if (const auto least = power.minimum_detectable_effect())
    chart.events = {{*least, "Least detectable: " + effect_text(*least, options)}};
  out.figure("power", "How often the test finds an effect that is added to a placebo window before the treatment.",
             chart);
}

}  // namespace

void present_power(const Power& power, Presentation& out) {
  const PowerOptions& options = *out.spec().analyses.find<PowerOptions>();
  Table curve{{"effect", "power"}};
  DisplayTable shown{.headings = {"Effect", "Power"}, .text_columns = {}, .file = "power.csv"};
  for (Index k = 0; k < power.effects.size(); ++k) {
    curve.rows.push_back({power.effects[k], power.rates[k]});
    if (k == 0 || power.effects[k] == 0 || power.rates[k] != power.rates[k - 1] || !options.effects.empty())
      shown.rows.push_back({effect_text(power.effects[k], options), level_text(power.rates[k])});
  }
  Json json = record({{"false_positive_rate", power.false_positive_rate()},
                      {"minimum_detectable_effect", power.minimum_detectable_effect()},
                      {"windows", power.starts.size()},
                      {"minimum_detectable_rise", power.detectable_rise()},
                      {"minimum_detectable_fall", power.detectable_fall()}});
  append(json, "curve", out.table("power", std::move(curve)));
  out.field("power", std::move(json));

  out.opening.power = power_sentence(power, options);
  out.answer(power_answer(power, options));
  if (power.has_false_alarms) out.test_with_false_alarms = kPowerTestNames.at(static_cast<Index>(options.test));

  Section section{.title = "Power", .passages = {{.text = "", .table = std::move(shown)}}};
  section.say(out.opening.power);
  const TimeAxis& axis = out.design.panel->axis;
  section.say(
      fmt::format("This rests on {}, with starts from {} to {}. They {}, so these shares are far less sure than those "
                  "of as many separate trials.",
                  counted(power.starts.size(), "window"), axis.label(power.starts.back()),
                  axis.label(power.starts.front()), *options.length > 1 ? "overlap" : "overlap in their fit periods"));
  out.add(Topic::inference, std::move(section));
  if (power.effects.size() > 1) draw_power(power, options, out);
}

}  // namespace synthctl
