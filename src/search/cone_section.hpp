#pragma once

#include <optional>

#include "search/weight_cone.hpp"

namespace synthctl {

/// The polytope of the cone's members whose lower tier sums to 1.
class ConeSection {
 public:
  /// `member` is one of them with no zero in it, at any scale.
  ConeSection(const WeightCone& cone, Vector member);

  /// A vertex that maximises direction'v. Throws if the linear program fails.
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
