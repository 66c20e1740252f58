#pragma once

#include "analyses/refit.hpp"

/// The analysis `power`: the share of placebo windows before the treatment in which a test finds an added effect.
namespace synthctl {

enum class EffectScale : std::uint8_t { percent, absolute };
enum class PowerTest : std::uint8_t { placebo, conformal, t_test };
inline constexpr std::array kPowerTestNames{"placebo", "conformal", "t_test"};

struct PowerOptions {
  Index windows = 20;
  std::optional<Index> length;
  OneOrMore<double> effects;
  EffectScale scale = EffectScale::percent;
  PowerTest test = PowerTest::placebo;
  double alpha = 0.1;

  Keys keys();
};

/// An effect counts as detectable if the test finds it in this share of the windows.
inline constexpr double kWantedPower = 0.8;

/// The power curve.
struct Power {
  Indices starts;                 ///< the earliest treated unit's start in each window, the latest window first
  Vector effects{};               ///< ascending, with 0 among them
  Vector rates{};                 ///< for each effect, the share of the windows in which the test rejects
  bool reaches_alpha = true;      ///< whether the test can give a p-value as small as alpha
  bool has_false_alarms = false;  ///< the test rejects far too often with no effect added, so no power can be trusted

  [[nodiscard]] double false_positive_rate() const;
  /// The smallest rise such that it and all larger rises have the wanted power, and likewise for falls. There is none
  /// if the test has false alarms.
  [[nodiscard]] std::optional<double> detectable_rise() const;
  [[nodiscard]] std::optional<double> detectable_fall() const;
  /// Whichever of the two is nearer to zero. The rise wins a tie.
  [[nodiscard]] std::optional<double> minimum_detectable_effect() const;
};

void present_power(const Power& power, Presentation& out);

}  // namespace synthctl
