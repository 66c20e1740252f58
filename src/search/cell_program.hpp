#pragma once

#include "numerics/nnls.hpp"
#include "search/scaled_problem.hpp"

/// The convex step of the search for almost optimal fits: the extreme of a linear function within one cell. A cell is a
/// polyhedron of donor weights, given by marks and cuts.
namespace synthctl {

/// Minimises c'w over one cell, within the ball |Zw| <= radius.
///
/// The minimiser of |Zw|^2 + s^2 (c'w)^2 moves along straight pieces as the cost weight s grows. The method bisects on
/// s until a point inside the ball and a point outside lie on the same piece. The answer is where the line between them
/// crosses the sphere. BallProgram follows the same path faster, but cannot hold signs and cuts.
class CellProgram {
 public:
  CellProgram(const ScaledProblem& problem, const Marks& marks, const Cuts& cuts);

  /// The minimising weights, or an empty vector if the cell misses the ball. `costs` must be positive and of about size
  /// 1.
  Vector least(Values costs, double radius);

 private:
  // The minimiser at one value of s.
  struct Point {
    Vector weights;
    Vector gaps;
    Indices piece;  // the variables in use, which identify the straight piece
  };
  Point solve(double cost_weight);

  Index donors_;
  Indices members_;  // the donors that are not out
  Matrix outcomes_;
  Matrix rows_;                 // a row of ones, the costs, Z, and then the heavy rows that hold the signs and cuts
  std::vector<Domain> slacks_;  // the domain of each heavy row's slack
  Nnls<double> solver_;
  std::vector<std::pair<Index, double>> last_solution_;
  Point best_fit_;  // the minimiser at s = 0
};

}  // namespace synthctl
