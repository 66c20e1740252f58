#pragma once

#include <optional>

#include "numerics/exact_feasibility.hpp"
#include "search/conflict.hpp"
#include "search/scaled_problem.hpp"

/// The test of whether donor weights with given marks can be attained by any predictor weights. See "Which weights can
/// be attained" in docs/exact-search.md.
namespace synthctl {

/// Which inequalities a witness must satisfy. s_m is the marked sign of predictor m.
enum class Rigour : std::uint8_t {
  weak,    ///< mu = 1 and s_m u_m >= 0: a relaxation that needs far fewer nodes
  strict,  ///< mu >= 1 and s_m u_m >= 1: exactly the w that some v > 0 attains, or their limits
};

/// Tests whether a witness exists: u and mu with u'X_j >= mu for every donor, with equality on the tight donors, and
/// with each u_m of its marked sign.
///
/// Finding the shortest witness is a least-distance problem, whose dual is non-negative least squares. A zero residual
/// means that there is no witness, and the solution is then the refutation of Farkas' lemma. A refutation counts only
/// after it has been summed again from the data. Where doubles cannot tell, exact arithmetic decides.
class WitnessTest {
 public:
  WitnessTest(const ScaledProblem& problem, Rigour rigour);
  WitnessTest(const WitnessTest&) = delete;
  WitnessTest& operator=(const WitnessTest&) = delete;

  /// Replaces all facts in force by these marks.
  void load(const Marks& marks);
  void assume(Fact fact);
  void retract(Fact fact);
  /// Whether a witness exists under the facts in force.
  bool exists();

  /// The proof that there is no witness. This and the next two functions are valid only after `exists` has returned
  /// false.
  [[nodiscard]] Refutation refutation() const;
  [[nodiscard]] bool refutation_needs(Fact fact) const;
  /// The loaded marks on which the refutation relies.
  [[nodiscard]] Facts needed_marks(const Marks& marks) const;
  /// The witness's u, at any scale. This and the next function are valid only after `exists` has returned true.
  [[nodiscard]] Vector witness() const;
  /// True only if the witness that was found satisfies this fact too.
  [[nodiscard]] bool witness_satisfies(Fact fact) const;

 private:
  [[nodiscard]] Index column_of(Fact fact) const;
  bool refutation_holds();
  [[nodiscard]] bool depends_on_outlier() const;
  [[nodiscard]] Feasibility decide() const;
  [[nodiscard]] double multiplier(Index column) const {
    return exact_ ? exact_->solution[column] : solver_.value(column);
  }
  [[nodiscard]] const Indices& in_use() const { return exact_ ? exactly_in_use_ : solver_.in_use(); }

  const Matrix& predictors_;
  Rigour rigour_;
  Index donors_;
  Matrix columns_;        // a row of ones and X, with each column scaled to length 1
  Matrix donor_columns_;  // columns_, transposed
  Vector zeros_;
  Vector sums_;
  std::vector<Nnls<double>::Row> rows_;
  Nnls<double> solver_;
  Index loads_ = 0;
  Indices outliers_;                  // the donors that are more than kOutlierSize times the typical size
  std::optional<Feasibility> exact_;  // the last answer, if exact arithmetic gave it
  Indices exactly_in_use_;
};

}  // namespace synthctl
