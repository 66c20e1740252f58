#pragma once

#include "search/quick_witness_test.hpp"

/// The step of the exact search that settles facts without branching.
namespace synthctl {

/// Finds single assumptions that contradict a node's marks. Their opposites must then hold in the whole node. On large
/// pools, that settles nine assumptions in ten.
class Propagator {
 public:
  Propagator(const ScaledProblem& problem, Rigour rigour, QuickWitnessTest& test);

  /// Forgets which assumptions were possible at the last node.
  void start_node();
  /// For each assumption of w that is impossible, adds the opposite fact to `marks`, to the witness test and to
  /// `forced`.
  void propagate(const SparseWeights& weights, Marks& marks, Facts& forced);

 private:
  bool is_possible(Fact fact, const Marks& marks);

  const ScaledProblem& problem_;
  Rigour rigour_;
  QuickWitnessTest& test_;
  Facts assumed_;
  std::vector<bool> known_possible_;  // by assumption_key: whether a witness at this node has satisfied the fact
  std::vector<std::vector<Facts>> refutations_;  // by assumption_key: the sets of marks known to exclude the fact
};

}  // namespace synthctl
