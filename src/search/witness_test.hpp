#pragma once

#include <optional>

#include "numerics/exact_feasibility.hpp"
#include "search/conflict.hpp"
#include "search/scaled_problem.hpp"

namespace synthctl {

enum class Rigour : std::uint8_t {
  weak,    ///< mu = 1 and s_m u_m >= 0: a relaxation that needs far fewer nodes
  strict,  ///< mu >= 1 and s_m u_m >= 1: exactly the w that some v > 0 attains, or their limits
};

/// Asks whether a witness exists: u and mu with u'X_j >= mu for every donor, equality on the tight ones, and u_m of
/// the marked sign. It is a least-distance problem, so the dual is least squares: a zero residual means that there is
/// no witness, and the solution is then Farkas' refutation. That counts only once it has been summed afresh.
/// Where doubles cannot tell, exact arithmetic decides.
class WitnessTest {
 public:
  WitnessTest(const ScaledProblem& problem, Rigour rigour);
  WitnessTest(const WitnessTest&) = delete;
  WitnessTest& operator=(const WitnessTest&) = delete;

  /// Replaces all facts in force.
  void load(const Marks& marks);
  void assume(Fact fact);
  void retract(Fact fact);
  bool exists();

  /// These three are for after `exists` has failed.
  [[nodiscard]] Refutation refutation() const;
  [[nodiscard]] bool refutation_needs(Fact fact) const;
  /// Those of the loaded marks that the refutation relies on.
  [[nodiscard]] Facts needed_marks(const Marks& marks) const;
  /// After `exists` has succeeded: u, at any scale.
  [[nodiscard]] Vector witness() const;
  /// After `exists` has succeeded: whether the witness happens to satisfy this fact too.
  [[nodiscard]] bool witness_satisfies(Fact fact) const;

 private:
  [[nodiscard]] Index column_of(Fact fact) const;
  bool refutation_holds();
  [[nodiscard]] bool leans_on_outlier() const;
  [[nodiscard]] Feasibility decide() const;
  [[nodiscard]] double multiplier(Index column) const {
    return exact_ ? exact_->solution[column] : solver_.value(column);
  }
  [[nodiscard]] const Indices& in_use() const { return exact_ ? exactly_in_use_ : solver_.in_use(); }

  const Matrix& predictors_;
  Rigour rigour_;
  Index donors_;
  Matrix columns_;
  Matrix donor_columns_;  // the same, transposed
  Vector zeros_;
  Vector sums_;
  std::vector<Nnls<double>::Row> rows_;
  Nnls<double> solver_;
  Index loads_ = 0;
  Indices outliers_;
  std::optional<Feasibility> exact_;  // the last answer, if it is not the solver's
  Indices exactly_in_use_;
};

}  // namespace synthctl
