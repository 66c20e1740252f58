#pragma once

#include "report/estimate/records.hpp"

namespace synthctl {

inline constexpr Key kLambda{.name = "lambda",
                             .meaning = "The penalty. Default: chosen by cross-validation.",
                             .range = kNonNegative,
                             .shows_null = true};
inline constexpr Index kPenalties = 21;  ///< that are tried

/// A penalty, and how it was chosen.
struct Penalty {
  struct Trial {
    double lambda;
    double error;  ///< mean squared, on held-out periods
    std::optional<double> standard_error{};
  };
  double lambda = 0;
  std::vector<Trial> trials{};  ///< empty if lambda was given

  [[nodiscard]] Table table() const;
  [[nodiscard]] Json fields() const;
  /// Adds its table, and returns its section.
  Section present(Presentation& out) const;
};

}  // namespace synthctl
