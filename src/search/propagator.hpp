#pragma once

#include "search/witness_test.hpp"

namespace synthctl {

/// Finds assumptions that contradict a node's marks on their own. Their opposites then hold without branching; on
/// large pools that settles nine assumptions in ten.
class Propagator {
 public:
  Propagator(const ScaledProblem& problem, Rigour rigour, WitnessTest& test);

  /// Forgets which assumptions were possible at the last node.
  void start_node();
  /// Adds to `marks`, to the test and to `forced` the opposite of each assumption of w that is impossible.
  void propagate(const SparseWeights& weights, Marks& marks, Facts& forced);

 private:
  static Index key(Fact fact) { return 2 * Index{fact.subject} + (fact.mark == Mark::minus ? 1 : 0); }
  bool is_possible(Fact fact, const Marks& marks);

  const ScaledProblem& problem_;
  Rigour rigour_;
  WitnessTest& test_;
  Facts assumed_;
  std::vector<bool> known_possible_;
  std::vector<std::vector<Facts>> refutations_;  // for each fact, sets of marks that were found to exclude it
};

}  // namespace synthctl
