// Placebo starts before the treatment, each with known effects added, show how often a test finds them.
#include "analyses/power/power.hpp"

#include <algorithm>

#include "analyses/placebo/placebo.hpp"
#include "analyses/power/planted_effect.hpp"
#include "base/portable_math.hpp"
#include "fit/effect_size.hpp"

namespace synthctl {
namespace {

constexpr Index kCurveSteps = 20;
// The number of placebo draws in each window, for several treated units. With 99, p can be exactly 0.01, 0.05 or 0.1.
constexpr Index kWindowDraws = 99;

// A test has false alarms if, with nothing added, it rejects in more than this times alpha of the windows.
constexpr double kFalseAlarmFactor = 3;

bool is_enough_power(double rate) { return rate >= kWantedPower - tolerance::kLevel; }

void resolve_power(Options& options, const Design& design) {
  PowerOptions& own = *options.get<PowerOptions>();
  if (!own.length && !design.has_begun())
    fail(R"(the treatment has not begun, so power needs "analyses.power.length": for how many periods it will run.)");
  Index longest = 0;
  for (const Schedule* schedule : design.schedules()) longest = std::max(longest, schedule->post_periods());
  own.length = own.length.value_or(longest);
  if (own.scale == EffectScale::percent && !own.effects.empty() && std::ranges::min(own.effects) <= -100)
    fail(
        R"("analyses.power.effects" are in percent, and must be above -100. For other units, set "scale": "absolute".)");
}

// An effect in percent multiplies an outcome in levels, and adds a constant to an outcome in logs.
EffectShape shape_for(const Design& design, EffectScale scale) {
  const Measure measure = measure_of(design, 0);
  if (scale == EffectScale::absolute || measure == Measure::log) return EffectShape::constant;
  if (measure == Measure::perhaps_log)
    throw NotApplicable(R"(the outcome may be a log. Say so or not with outcome.is_log, or set "scale": "absolute")");
  for (const TreatedUnit& treated : design.treated) {
    const auto is_negative = [&](Index period) {
      return period < treated.schedule->start && design.observed(treated.unit, period) < 0;
    };
    if (std::ranges::any_of(treated.schedule->periods, is_negative))
      throw NotApplicable(R"(effects in percent need an outcome that is never negative. Set "scale": "absolute")");
  }
  return EffectShape::proportional;
}

// The spec's options for the chosen test. The placebo test's number of draws is set for use in many windows.
Options test_options(const Design& design, const PowerOptions& power) {
  const std::string_view name = kPowerTestNames.at(static_cast<Index>(power.test));
  Options options =
      std::ranges::find(design.spec->analyses, name, [](const AnalysisSpec& each) { return each.info->name; })->options;
  if (auto* placebo = options.get<PlaceboOptions>()) {
    placebo->resolve_pools(*design.spec->method);
    const Index enough = std::max(kWindowDraws, static_cast<Index>(std::ceil(1 / power.alpha)));
    placebo->draws =
        design.has_one_treated() ? std::max<Index>(999, enough) : std::min(enough, placebo->draws.value_or(enough));
  }
  return options;
}

// Moves every start back, so that even the last one's window ends `earlier` analysed periods before any treatment.
Design window_of(const Design& design, Index length, Index earlier, Warnings& warnings) {
  const auto schedules = design.schedules();
  const Schedule& first = *schedules.front();
  const auto too_few = [&] {
    fail("{} must end before {}, and the data begin too late for that.",
         schedules.size() > 1 ? "every unit's window" : "it", design.panel->axis.label(first.first_affected));
  };
  if (first.pre_periods() < length + earlier + kLeastPrePeriods) too_few();
  const Index last_start = first.periods[first.pre_periods() - length - earlier];
  Index latest = schedules.back()->start;
  for (const TreatedUnit& treated : design.left_out) latest = std::max(latest, treated.schedule->start);
  if (first.first_affected < latest - last_start + first.periods.front() + kLeastPrePeriods) too_few();
  return revise(design, {.earlier = latest - last_start, .length = length}, warnings);
}

// One placebo start before the treatment, with its test or the reason why it has none.
struct Window {
  Index start = 0;
  Index pre_periods = 0;
  std::optional<PreparedTest> test{};
  std::string error{};
  Warnings warnings{};
};

class PowerStudy {
 public:
  explicit PowerStudy(const Baseline& baseline)
      : baseline_(baseline),
        options_(baseline.options<PowerOptions>()),
        shape_(shape_for(baseline.design, options_.scale)),
        test_options_(test_options(baseline.design, options_)) {}

  Power run() {
    const auto* placebo = test_options_.get<PlaceboOptions>();
    if (placebo != nullptr && placebo->includes_treated() && baseline_.design.spec->method->has_factors()) {
      throw NotApplicable(
          "it adds each effect to placebos that are fitted once, and with the treated units in their pools an effect "
          "would change their factors. Remove \"analyses.placebo.include_treated\"");
    }
    if (options_.test != PowerTest::placebo) baseline_.require_one_start();
    const Index count = std::min(options_.windows, baseline_.design.schedules().front()->pre_periods());
    windows_ = parallel_map(baseline_.workers, "power", count, [&](Index k) { return try_window(k); });
    const std::string first_error = windows_.front().error;
    std::erase_if(windows_, [](const Window& window) { return !window.test; });
    if (windows_.empty()) {
      throw NotApplicable(fmt::format(
          "no window of {} before the treatment could be tested, as {} Try a shorter \"length\" or another \"test\"",
          counted(*options_.length, "period"), first_error));
    }
    Power power;
    for (const Window& window : windows_) power.starts.push_back(window.start);
    power.reaches_alpha =
        std::ranges::any_of(windows_, [&](const Window& window) { return rejects(window.test->least_p_value); });
    std::set<double> effects(options_.effects.begin(), options_.effects.end());
    if (effects.empty()) {
      for (const double sign : {1.0, -1.0}) effects.merge(spanning_grid(power.reaches_alpha, sign));
    }
    effects.insert(0);
    power.effects.assign(effects.begin(), effects.end());
    power.rates = rates_at(power.effects);
    power.has_false_alarms = power.false_positive_rate() > kFalseAlarmFactor * options_.alpha + tolerance::kLevel;
    warn_of_limits(power);
    return power;
  }

 private:
  [[nodiscard]] bool rejects(double p_value) const { return p_value <= options_.alpha + tolerance::kLevel; }

  [[nodiscard]] Window try_window(Index earlier) const {
    Window window;
    try {
      const Design design = window_of(baseline_.design, *options_.length, earlier, window.warnings);
      const Estimate moved = estimate(design);
      window.start = design.schedules().front()->start;
      window.pre_periods = design.schedules().front()->pre_periods();
      Warnings of_the_test;
      Highlights unused;
      const std::array tests{prepare_placebo_test, prepare_conformal_test, prepare_t_test};
      window.test = tests.at(static_cast<Index>(options_.test))({.design = design,
                                                                 .estimate = moved,
                                                                 .workers = {},
                                                                 .warnings = of_the_test,
                                                                 .highlights = unused,
                                                                 .own = test_options_},
                                                                shape_);
      window.test->proved &= moved.is_proved();
    } catch (const std::runtime_error& error) {
      window.error = without_paths(baseline_.design, error.what());
      if (!window.error.ends_with('.')) window.error += '.';
    }
    return window;
  }

  // Converts a listed effect to the size that a prepared test takes. p percent is ln(1 + p/100) for an outcome in logs,
  // and p/100 otherwise.
  [[nodiscard]] double size_of(double effect) const {
    if (options_.scale == EffectScale::absolute) return effect;
    return shape_ == EffectShape::constant ? portable::log(1 + effect / 100) : effect / 100;
  }

  // For each effect, the share of the windows in which the test rejects.
  [[nodiscard]] Vector rates_at(const Vector& effects) const {
    const auto verdicts = parallel_map(baseline_.workers, "power", windows_.size(), [&](Index k) {
      Column rejected(effects.size());
      for (Index i = 0; i < effects.size(); ++i)
        rejected[i] = rejects(windows_[k].test->p_value(size_of(effects[i]))) ? 1 : 0;
      return rejected;
    });
    Column total = Column::Zero(std::ssize(effects));
    for (const Column& rejected : verdicts) total += rejected;
    return to_vector(total / static_cast<double>(windows_.size()));
  }

  // The default effects of one sign: equal round steps, up to where the power stops growing.
  [[nodiscard]] std::set<double> spanning_grid(bool can_reject, double sign) const {
    const bool is_bounded = sign < 0 && options_.scale == EffectScale::percent;  // no fall reaches 100%
    const Effects own = baseline_.estimate.effects();
    const double noise = options_.scale == EffectScale::percent ? 0.1 : std::max(own.pre_rmspe, 1e6 * own.noise);
    const int first = static_cast<int>(std::floor(portable::log(noise > 0 ? noise : 1) / portable::log(10)));
    std::vector<std::pair<double, int>> steps;  // a digit and a power of ten
    Vector tops;
    for (int exponent = first - 1; exponent <= first + 2; ++exponent) {
      for (const double digit : {1, 2, 5}) {
        const double top = kCurveSteps * digit * portable::power_of_ten(exponent);
        if (is_bounded && top > 100) continue;
        steps.emplace_back(digit, exponent);
        tops.push_back(sign * (is_bounded ? std::min(top, 95.0) : top));
      }
    }
    const Vector rates = rates_at(tops);
    const double enough = std::min(0.95, std::ranges::max(rates));
    const auto reached = std::ranges::find_if(rates, [&](double rate) { return rate >= enough; }) - rates.begin();
    const auto [digit, exponent] = steps[can_reject && enough >= 0.5 ? static_cast<Index>(reached) : steps.size() / 2];
    std::set<double> grid;
    for (Index k = 1; k <= kCurveSteps; ++k) {
      const double multiple = static_cast<double>(k) * digit;
      const double size =
          exponent < 0 ? multiple / portable::power_of_ten(-exponent) : multiple * portable::power_of_ten(exponent);
      if (!is_bounded || size < 100) grid.insert(sign * size);
    }
    return grid;
  }

  void warn_of_limits(const Power& power) const {
    Warnings& warnings = baseline_.warnings;
    const Index before = baseline_.design.schedules().front()->pre_periods();
    if (!power.reaches_alpha) {
      warn(warnings, WarningCode::alpha_not_attainable,
           "power: this test cannot give a p-value below {}, so at an alpha of {:g} it finds no effect of any size. "
           "Add {}, or use another \"test\".",
           p_text(windows_.front().test->least_p_value), options_.alpha,
           options_.test == PowerTest::placebo ? "donors" : "periods");
    }
    if (power.has_false_alarms) {
      warn(warnings, WarningCode::power_false_alarms,
           "power: with no effect added, the test rejects in {} of the windows, at an alpha of {:g}. It would find an "
           "effect that is not there, so no least detectable effect is given. Use another \"test\" or method, or "
           "donors that are more alike.",
           level_text(power.false_positive_rate()), options_.alpha);
    }
    const auto* placebo = test_options_.get<PlaceboOptions>();
    if (power.reaches_alpha && !power.has_false_alarms && placebo != nullptr && placebo->includes_treated() &&
        !power.minimum_detectable_effect()) {
      const double at_most =
          rates_at({1e6 * std::max({1.0, power.effects.back(), baseline_.estimate.effects().pre_rmspe})})[0];
      if (at_most < kWantedPower - tolerance::kLevel) {
        warn(warnings, WarningCode::power_levels_off,
             "power: even a huge effect is found in only {:.0f}% of the windows, as placebos that draw on a treated "
             "unit follow it. \"analyses.placebo.include_treated\": false keeps it out of their pools.",
             100 * at_most);
      }
    }
    if (placebo != nullptr && placebo->scheme == Scheme::independent && !baseline_.design.has_one_treated()) {
      warn(warnings, WarningCode::unused_key,
           "power: the windows are tested by reassignment, and not by the scheme independent, which is no valid test.");
    }
    if (windows_.size() < options_.windows) {
      warn(warnings, WarningCode::few_windows,
           "power: only {} of {} could be tested, so each moves the power by {:.0f} points.", windows_.size(),
           counted(options_.windows, "window"), 100 / static_cast<double>(windows_.size()));
    }
    const Index typical = windows_[windows_.size() / 2].pre_periods;
    // The conformal test ranks among the periods, so it suffers from a lack of them sooner.
    const double enough = options_.test == PowerTest::conformal ? 0.8 : 0.5;
    if (static_cast<double>(typical) < enough * static_cast<double>(before)) {
      warn(warnings, WarningCode::short_windows,
           "power: half the windows have {} or fewer to fit, where the study has {}, so its power is likely higher. "
           "Lower \"windows\" or \"length\".",
           counted(typical, "period"), before);
    }
    if (!std::ranges::all_of(windows_, [](const Window& window) { return window.test->proved; }))
      warn(warnings, WarningCode::refit_unproved, "power: some refits ended without a proof of the optimum.");
    const auto warned = std::ranges::find_if(windows_, [](const Window& window) { return !window.warnings.empty(); });
    if (warned != windows_.end())
      warnings.push_back(
          {.code = warned->warnings.front().code, .message = "power: " + warned->warnings.front().message});
  }

  const Baseline& baseline_;
  const PowerOptions& options_;
  EffectShape shape_;
  Options test_options_;
  std::vector<Window> windows_;
};

Power analyse_power(const Baseline& baseline) { return PowerStudy(baseline).run(); }

void highlight_power(const Power& power, const Baseline& baseline) {
  baseline.highlights.measures["false_positive_rate"] = power.false_positive_rate();
  baseline.highlights.measures["minimum_detectable_effect"] = power.minimum_detectable_effect().value_or(kMissing);
}

}  // namespace

Keys PowerOptions::keys() {
  return {{{"windows", "How many placebo starts, the latest first.", {.least = 1, .most = limits::kPeriods}}, &windows},
          {{"length",
            "Treated periods in each. Default: as many as the study has.",
            {.least = 1, .most = limits::kPeriods}},
           &length},
          {{"effects", "The effects to add. Default: rises and falls that span the curve."}, &effects},
          {{"scale", "Of the effects: in percent, or in the outcome's units."}, Choice(scale, {"percent", "absolute"})},
          {{"test", "The test that is to find them."}, Choice(test, {kPowerTestNames.begin(), kPowerTestNames.end()})},
          {{"alpha", "Its level.", kProbability}, &alpha}};
}

double Power::false_positive_rate() const {
  return rates[static_cast<Index>(std::ranges::find(effects, 0.0) - effects.begin())];
}

std::optional<double> Power::detectable_rise() const {
  std::optional<double> least;
  for (Index k = effects.size(); k-- > 0 && effects[k] > 0 && is_enough_power(rates[k]);) least = effects[k];
  return has_false_alarms ? std::nullopt : least;
}

std::optional<double> Power::detectable_fall() const {
  std::optional<double> nearest;
  for (Index k = 0; effects[k] < 0 && is_enough_power(rates[k]); ++k) nearest = effects[k];
  return has_false_alarms ? std::nullopt : nearest;
}

std::optional<double> Power::minimum_detectable_effect() const {
  const auto rise = detectable_rise();
  const auto fall = detectable_fall();
  return fall && (!rise || -*fall < *rise) ? fall : rise;
}

extern const AnalysisInfo kPower{.name = "power",
                                 .meaning = "What size of effect the design could detect.",
                                 .question = "What effect could the test find?",
                                 .run = run_with<analyse_power, present_power, highlight_power>,
                                 .options = Options::of<PowerOptions>,
                                 .resolve = resolve_power,
                                 .figures = {"power"},
                                 .needs_treated_periods = false,
                                 .moves_in_time = true};

}  // namespace synthctl
