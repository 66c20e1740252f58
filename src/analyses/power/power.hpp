#pragma once

#include "analyses/refit.hpp"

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

inline constexpr double kWantedPower = 0.8;

struct Power {
  Indices starts;    ///< of the windows, the latest first; for the earliest treated unit
  Vector effects{};  ///< ascending, with 0 among them
  Vector rates{};    ///< of rejection
  bool reaches_alpha = true;
  bool has_false_alarms = false;  ///< the test rejects far too often with no effect added, so no power can be trusted

  [[nodiscard]] double false_positive_rate() const;
  /// The least rise, and the fall nearest to zero, from which on the power is enough.
  [[nodiscard]] std::optional<double> detectable_rise() const;
  [[nodiscard]] std::optional<double> detectable_fall() const;
  /// Whichever of the two is nearer to zero. The rise wins a tie.
  [[nodiscard]] std::optional<double> minimum_detectable_effect() const;
};

void present_power(const Power& power, Presentation& out);

}  // namespace synthctl
