#pragma once

#include <stdexcept>

#include "search/weight_cone.hpp"

namespace synthctl {

/// Rounding has left the cone too thin for a linear program.
class ConeTooThin : public std::runtime_error {
 public:
  ConeTooThin() : std::runtime_error("a linear program on the predictor weights failed") {}
};

/// The polytope of the cone's members whose lower tier sums to 1.
class ConeSection {
 public:
  /// `member` is one of them with no zero in it, at any scale.
  ConeSection(const WeightCone& cone, Vector member);

  /// A vertex that maximises direction'v. This and the rest may throw ConeTooThin.
  Vector extreme(Values direction);
  /// The member that maximises sum log v_m.
  Vector centre();
  Index dimension();

 private:
  const WeightCone& cone_;
  Vector member_;
  LinearProgram program_;
};

}  // namespace synthctl
