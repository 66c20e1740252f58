#pragma once

#include <optional>

#include "certificate/check/exact_problem.hpp"
#include "certificate/prove/exact_data.hpp"
#include "search/witness_test.hpp"

/// Conflicts and cuts that hold in exact arithmetic, for data in which those of floating point do not. Rates with many
/// zeros are such data. A few of their columns are linearly dependent, but not once the cells are rounded to doubles.
/// Floating point takes those few columns for a refutation, where the exact one needs tiny multiples of further
/// columns.
namespace synthctl {

/// Puts a refutation in the order in which the checker solves it, and returns its donors. The checker gives the last
/// donor the multiplier 1 and solves for the rest, so the largest multiplier goes last.
Indices order_for_checker(Refutation& refutation);

class ExactSteps {
 public:
  /// Both arguments hold the certificate's X, and must outlive this object.
  ExactSteps(const ExactData& data, const checker::ExactProblem& problem) : data_(data), problem_(problem) {}

  /// A refutation of these marks that the checker accepts, or nothing if they have a witness in exact arithmetic.
  /// `rough` is the refutation from floating point. Throws NotCertified once too much work has been done.
  std::optional<Refutation> refute(const Marks& marks, Rigour rigour, Refutation rough);

  /// A reason for a cut that is nearly the same as `rough`, and that the checker can solve. Its predictors are those in
  /// which g is not zero, and may be more than before. Returns nothing if there is none.
  [[nodiscard]] std::optional<Refutation> mend_cut(const Marks& marks, Refutation rough) const;

 private:
  [[nodiscard]] std::optional<checker::Combination> combine(const Marks& marks, Refutation& refutation) const;
  [[nodiscard]] bool is_conflict(const Marks& marks, Rigour rigour, Refutation& refutation) const;
  [[nodiscard]] std::optional<Refutation> solve(const Marks& marks, Rigour rigour) const;
  [[nodiscard]] Indices dependent_equations(const Refutation& refutation) const;

  const ExactData& data_;
  const checker::ExactProblem& problem_;
  Index work_ = 0;
};

/// A WitnessTest whose refutations are settled by ExactSteps, if those are given.
class SettledWitnessTest {
 public:
  SettledWitnessTest(const ScaledProblem& problem, Rigour rigour, ExactSteps* exact);

  void load(const Marks& marks);
  void assume(Fact fact);
  void retract(Fact fact);
  bool exists();
  [[nodiscard]] Refutation refutation() const { return settled_ ? *settled_ : rough_.refutation(); }
  [[nodiscard]] bool refutation_needs(Fact fact) const;

 private:
  WitnessTest rough_;
  Rigour rigour_;
  ExactSteps* exact_;
  Index donors_;
  Marks marks_;
  std::optional<Refutation> settled_;
};

}  // namespace synthctl
