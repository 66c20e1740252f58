#pragma once

#include <deque>
#include <queue>

#include "search/incumbent.hpp"
#include "search/propagator.hpp"

namespace synthctl {

/// One best-first search under one test. It only ever gives the incumbent weights that are attainable.
class BranchAndBound {
 public:
  BranchAndBound(const ScaledProblem& problem, Rigour rigour, Incumbent& incumbent);

  /// Searches until nothing is left that could equal the incumbent. Returns the number of nodes taken.
  Index run(Index node_limit);
  /// Follows the best child from the best open node down to a leaf, for the sake of an incumbent.
  void dive();

  /// No attainable w that this search has not accounted for has a smaller loss.
  [[nodiscard]] double open_bound() const;
  /// No attainable w at all has a smaller loss, unless it is the incumbent's.
  [[nodiscard]] double lower_bound() const { return std::min(open_bound(), settled_); }
  /// Whether a w that could equal the incumbent passed this search's test but failed the strict one.
  [[nodiscard]] bool is_disputed() const { return disputed_ < kInfinity && disputed_ <= incumbent_.cutoff(); }

 private:
  // Its parent with a few more facts.
  struct Node {
    Index parent = 0;
    Facts facts;
    Cut cut;                // one more, or empty
    SparseWeights weights;  // the bound's solution, while the node waits
    double bound = 0;
  };

  // Of a node's exact solution.
  enum class Verdict : std::uint8_t {
    settled,   // attainable, or no better than the incumbent
    refuted,   // by the conflict or the cut
    disputed,  // not attainable, though this search's test passes it
  };

  struct Waiting {
    double bound;
    Index node;
    // Among equal bounds the newest goes first, so that a plateau is searched depth first.
    bool operator<(const Waiting& other) const {
      return bound != other.bound ? bound > other.bound : node < other.node;
    }
  };

  [[nodiscard]] bool has_work() const;
  Index take_best();
  void expand(Index id, double give_way_above);
  bool tighten(Index id, double give_way_above);
  bool find_conflict(const SparseWeights& weights);
  bool find_cut(const SparseWeights& weights, Solution kind);
  bool settle(Node& node, bool passed_test);
  Verdict judge(Node& node, const SimplexFit& fit, bool passed_test);
  void branch(Index id);
  void add_child(Index parent, Index kept, Fact negation);
  void add_cut_child(Index parent);
  void queue_child(Node child);

  const ScaledProblem& problem_;
  Rigour rigour_;
  Incumbent& incumbent_;
  WitnessTest test_;
  Relaxation relaxation_;
  Propagator propagator_;
  std::optional<FloorCutter> cutter_;
  std::deque<Node> nodes_;
  std::priority_queue<Waiting> queue_;
  std::vector<Waiting> children_;  // of the node last expanded, not yet queued
  Marks marks_;                    // of the node being expanded
  Cuts cuts_;                      // likewise
  Facts forced_;
  Facts conflict_;
  Cut cut_;  // that holds if all of the conflict does; empty if that is impossible
  double disputed_ = kInfinity;
  double settled_ = kInfinity;  // the least bound of a node that an exact solve closed
};

struct TreeSearch {
  double bound = 0;  ///< as BranchAndBound::lower_bound
  double open_bound = 0;
  Index nodes = 0;
  bool reached_limit = false;
};

/// A count, so that results do not depend on the machine. It is some seconds of work at any size of pool.
Index default_node_limit(const ScaledProblem& problem);

/// Searches under the weak test, and again under the strict one if they disagree.
TreeSearch search_tree(const ScaledProblem& problem, Incumbent& incumbent, std::optional<Index> node_limit);

/// Whether every predictor can be matched at once.
bool is_inside_hull(const ScaledProblem& problem);

/// The donors that some witness holds tight. The others can have no weight, and their inequalities never bind.
Indices visible_donors(const ScaledProblem& problem);

}  // namespace synthctl
