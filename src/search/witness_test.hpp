#pragma once

#include "numerics/nnls.hpp"
#include "search/scaled_problem.hpp"

namespace synthctl {

enum class Rigour : std::uint8_t {
  weak,    ///< mu = 1 and s_m u_m >= 0: a relaxation that needs far fewer nodes
  strict,  ///< mu >= 1 and s_m u_m >= 1: exactly the w that some v > 0 attains, or their limits
};

/// Asks whether a witness exists: u and mu with u'X_j >= mu for every donor, equality on the tight ones, and u_m of
/// the marked sign. It is a least-distance problem, so the dual is least squares: a zero residual means that there is
/// no witness, and the solution is then Farkas' certificate.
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

  /// After `exists` has failed: cuts `assumed`, which is in force and sorted most valuable first, down to an
  /// irreducible conflict, and retracts the rest.
  void reduce_to_conflict(Facts& assumed);
  /// After `exists` has failed: those of the loaded marks that the certificate relies on.
  [[nodiscard]] Facts certificate(const Marks& marks) const;
  /// After `exists` has succeeded: whether the witness happens to satisfy this fact too.
  [[nodiscard]] bool witness_satisfies(Fact fact) const;

 private:
  [[nodiscard]] Index column_of(Fact fact) const;
  [[nodiscard]] bool certificate_needs(Fact fact) const;

  Rigour rigour_;
  Index donors_;
  Matrix columns_;
  Vector zeros_;
  std::vector<Nnls<double>::Row> rows_;
  Nnls<double> solver_;
  Index loads_ = 0;
};

}  // namespace synthctl
