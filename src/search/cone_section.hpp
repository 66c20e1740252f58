#pragma once

#include <stdexcept>

#include "numerics/dense_program.hpp"
#include "search/weight_cone.hpp"

/// The vertices, the centre and the dimension of the set of equally good predictor weights, for the method adh-cv and
/// the analysis `ambiguity`.
namespace synthctl {

/// Thrown when rounding has left the cone so thin that a linear program on it fails.
class ConeTooThin : public std::runtime_error {
 public:
  ConeTooThin() : std::runtime_error("a linear program on the predictor weights failed") {}
};

/// The polytope of the cone's members whose lower tier sums to 1. Its functions may throw ConeTooThin.
class ConeSection {
 public:
  /// `member` is the lower tier of any member of the cone whose weights are all positive, at any scale.
  ConeSection(const WeightCone& cone, Vector member);

  /// A vertex that maximises direction'v.
  Vector extreme(Values direction);
  /// The member that maximises sum log v_m.
  Vector centre();
  /// The polytope's dimension, which is 0 if the predictor weights are unique.
  Index dimension();

 private:
  const WeightCone& cone_;
  Vector member_;
  DenseProgram program_;
};

}  // namespace synthctl
