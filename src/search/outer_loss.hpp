#pragma once

#include "numerics/nnls.hpp"
#include "search/nested_problem.hpp"

/// The function that the numerical search minimises, with its gradient.
namespace synthctl {

/// Computes log |Z W(v)|^2 as a function of log v. It is quick, and applies the tie rule only roughly. Its data are
/// rounded, so that the last bits, which differ between units of measure, cannot steer a search.
class OuterLoss {
 public:
  explicit OuterLoss(const NestedProblem& problem);

  /// Returns the loss, and writes its gradient unless `gradient` is null. The gradient is valid as long as the donors
  /// in use stay the same.
  double evaluate(const double* log_weights, double* gradient);
  [[nodiscard]] Index evaluations() const { return evaluations_; }

 private:
  void differentiate(double total, double loss, double* gradient);

  Indices owner_;
  Matrix columns_;         // a row of ones, X and, where ties are likely, Z at a small weight
  Matrix donor_outcomes_;  // Z, transposed
  std::vector<Nnls<double>::Row> rows_;
  Nnls<double> solver_;
  std::vector<std::pair<Index, double>> last_solution_;
  Vector roots_;  // the square root of each predictor's weight, relative to the largest
  Vector gaps_;
  Vector slopes_;
  Vector adjoint_;
  Index evaluations_ = 0;
};

}  // namespace synthctl
