#pragma once

#include "search/quick_witness_test.hpp"
#include "search/witness_memory.hpp"

/// The step of the exact search that settles facts without branching.
namespace synthctl {

/// Finds single assumptions that contradict a node's marks. Their opposites must then hold in the whole node. On large
/// pools, that settles nine assumptions in ten.
class Propagator {
 public:
  Propagator(const ScaledProblem& problem, Rigour rigour, QuickWitnessTest& test);

  /// Forgets which assumptions were possible at the last node, and turns to the node with these marks.
  void start_node(const Marks& marks);
  /// For each assumption of w that is impossible, adds the opposite fact to `marks`, to the witness test and to
  /// `forced`.
  void propagate(const SparseWeights& weights, Marks& marks, Facts& forced);

  /// Whether the search has gone on for long enough that witnesses are remembered.
  [[nodiscard]] bool remembers() const { return memory_.has_value(); }
  /// Finds the conflict that reduce_to_conflict would, with fewer tests: it adds the facts from the first on until no
  /// witness is left, and reduces only those. Returns false if it finds none. The test must have the marks loaded and
  /// nothing else, and `remembers` must be true.
  bool grow_conflict(const Marks& marks, Facts& assumed);

 private:
  // Marks that exclude a fact. Their signature has one bit for each mark, so that a node which lacks one of the marks
  // nearly always shows it in a single comparison.
  struct Exclusion {
    std::uint64_t signature = 0;
    Facts needed;
  };

  bool is_possible(Fact fact, const Marks& marks);

  const ScaledProblem& problem_;
  Rigour rigour_;
  QuickWitnessTest& test_;
  Index nodes_ = 0;
  std::optional<WitnessMemory> memory_;
  Facts assumed_;
  std::vector<bool> known_possible_;  // by assumption_key: whether a witness at this node has satisfied the fact
  std::uint64_t signature_ = 0;       // that of the node's marks
  std::vector<std::vector<Exclusion>> refutations_;  // by assumption_key: the sets of marks known to exclude the fact
};

}  // namespace synthctl
