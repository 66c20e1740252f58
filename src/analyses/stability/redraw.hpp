#pragma once

#include "design/design.hpp"

/// Data that would have been printed with the same digits as those that were read.
namespace synthctl {

/// Moves each number that the study reads to a random place within its last printed digit. Treated, anticipated and
/// excluded cells decide neither the digits nor the draws of the other cells.
class DigitRedraw {
 public:
  /// `units` are the design's, in an order that their names do not decide.
  DigitRedraw(const Design& design, Indices units);

  /// The panel as it was read, with the draws of one run.
  [[nodiscard]] std::shared_ptr<const Panel> draw(Index seed, Index run) const;

 private:
  struct Variable {
    Index position = 0;
    Vector steps{};            ///< the size of each cell's last digit, unit by unit
    std::uint64_t stream = 0;  ///< selects the variable's own stream of random numbers
  };

  [[nodiscard]] bool is_untreated(Index unit, Index period) const;
  [[nodiscard]] std::optional<Variable> measure_digits(Index position) const;

  const Design& design_;
  Indices units_;
  Indices first_affected_;  ///< for each unit of the panel
  std::vector<Variable> variables_;
};

}  // namespace synthctl
