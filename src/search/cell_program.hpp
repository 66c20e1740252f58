#pragma once

#include "numerics/nnls.hpp"
#include "search/scaled_problem.hpp"

namespace synthctl {

/// The least c'w over one polyhedron of weights, within the ball |Zw| <= radius.
///
/// The minimiser of |Zw|^2 + s^2 (c'w)^2 moves along straight pieces as s grows. Once a point inside the ball and one
/// outside lie on the same piece, the answer is where it crosses the sphere. BallProgram follows the same path, faster,
/// where there are no signs and cuts to hold.
class CellProgram {
 public:
  CellProgram(const ScaledProblem& problem, const Marks& marks, const Cuts& cuts);

  /// `costs` are positive and about 1. Empty if the polyhedron misses the ball.
  Vector least(Values costs, double radius);

 private:
  struct Point {
    Vector weights;
    Vector gaps;
    Indices piece;
  };
  Point solve(double pull);

  Index donors_;
  Indices members_;
  Matrix outcomes_;
  Matrix rows_;  // ones, the costs, Z, and the heavy rows
  std::vector<Domain> slacks_;
  Nnls<double> solver_;
  std::vector<std::pair<Index, double>> last_solution_;
  Point best_fit_;
};

}  // namespace synthctl
