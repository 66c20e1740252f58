#pragma once

#include "design/design.hpp"

namespace synthctl {

/// Moves each number that the study reads to a random place within its last printed digit.
class DigitRedraw {
 public:
  /// `units` are the design's, in an order that their names do not decide.
  DigitRedraw(const Design& design, Indices units);

  /// The study on such data, prepared anew.
  [[nodiscard]] Design draw(Index seed, Index run) const;

 private:
  struct Variable {
    Index position;
    Vector steps;  ///< unit by unit
    std::uint64_t stream;
  };

  const Design& design_;
  Indices units_;
  std::vector<Variable> variables_;
};

}  // namespace synthctl
