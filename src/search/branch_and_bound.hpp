#pragma once

#include <deque>
#include <queue>

#include "search/exact_search.hpp"
#include "search/floor_bounds.hpp"
#include "search/floor_scout.hpp"
#include "search/incumbent.hpp"
#include "search/propagator.hpp"

/// The tree of the exact search. See "Branch and bound" in docs/exact-search.md.
namespace synthctl {

/// One best-first search, under either the weak or the strict witness test. Whichever test it uses, the incumbent
/// receives only weights that are attainable.
class BranchAndBound {
 public:
  BranchAndBound(const ScaledProblem& problem, Rigour rigour, Incumbent& incumbent);

  /// Makes a search under a floor raise its bounds by tangents. Call it before `run`.
  void use_tangents();
  /// Searches until no open node could equal the incumbent, or a limit is reached. Returns the number of nodes taken.
  /// It also stops if some node may still improve the fit after `patience` nodes.
  Index run(Index node_limit, Index patience);
  /// Whether an open node may hold a better fit than the incumbent.
  [[nodiscard]] bool may_improve() const;
  /// Takes the best open node and follows its best child down to a leaf, in order to find a good incumbent early.
  void dive();

  /// A lower bound on the loss of the attainable w in the nodes that are still open or disputed.
  [[nodiscard]] double open_bound() const;
  /// A lower bound on the loss of every attainable w other than the incumbent.
  [[nodiscard]] double lower_bound() const { return std::min(open_bound(), settled_); }
  /// Whether a w that could equal the incumbent passed this search's test but failed the strict one.
  [[nodiscard]] bool is_disputed() const { return disputed_ < kInfinity && disputed_ <= incumbent_.cutoff(); }

 private:
  // A node stores only what it adds to its parent.
  struct Node {
    Index parent = 0;
    Facts facts;
    std::optional<Cut> cut{};  // the one cut that it adds
    Cuts tangents{};           // those of its relaxation, kept while the node is in the queue
    SparseWeights weights;     // the solution of its relaxation, kept while the node is in the queue
    double bound = 0;
    double least_squares = 0;  // no w in it that ties with the incumbent has a smaller sum of squares
  };

  // What `judge` finds of a node's exact solution.
  enum class Verdict : std::uint8_t {
    settled,   // it is attainable, or no better than the incumbent
    refuted,   // it is not attainable, and conflict_ and cut_ say why
    disputed,  // it is not attainable, although this search's test passes it
  };

  // An entry of the queue, from which the lowest bound is taken first.
  struct Waiting {
    double bound;
    Index node;
    // Among equal bounds the newest node goes first, so that a plateau is searched depth first.
    bool operator<(const Waiting& other) const {
      return bound != other.bound ? bound > other.bound : node < other.node;
    }
  };

  [[nodiscard]] bool has_work() const;
  Index take_best();
  std::optional<Index> take_evenest_tie();
  void expand(Index id, double give_way_above);
  bool tighten(Index id, double give_way_above);
  void requeue(Index id);
  void narrow_ranges();
  bool add_tangents(Index id, double give_way_above);
  bool split_on_breach(Index id);
  bool find_conflict(const SparseWeights& weights);
  void sort_conflict(const SparseWeights& weights);
  void sort_by_evenness(const SparseWeights& weights);
  bool refute_open_donors(Node& node);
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
  QuickWitnessTest test_;
  Relaxation relaxation_;
  Propagator propagator_;
  std::optional<FloorCutter> cutter_;
  std::optional<FloorBounds> floor_bounds_;
  std::optional<FloorScout> scout_;
  std::deque<Node> nodes_;
  std::priority_queue<Waiting> queue_;
  // The nodes that can at best tie with the incumbent. They wait by `least_squares`, in place of their bound.
  std::priority_queue<Waiting> ties_;
  double least_tie_bound_ = kInfinity;  // the least bound of any node that has been in ties_
  std::vector<Waiting> children_;       // the children of the node last expanded, which are not yet queued
  Marks marks_;                         // the marks of the node being expanded
  Cuts cuts_;                           // the cuts of the node being expanded
  Facts forced_;                        // the facts that the last propagation forced
  Facts conflict_;                      // the facts to branch on
  std::optional<Cut> cut_;            // a cut that holds if all of conflict_ does; none if those facts cannot all hold
  double radius_ = kInfinity;         // tangents hold only for weights whose loss is at most this
  double ranges_radius_ = kInfinity;  // the radius for which the ranges were last narrowed
  double disputed_ = kInfinity;       // the least bound of a disputed node
  double settled_ = kInfinity;        // the least bound of a node that an exact solve closed
};

/// The result of search_tree.
struct TreeSearch {
  double bound = 0;       ///< see BranchAndBound::lower_bound
  double open_bound = 0;  ///< see BranchAndBound::open_bound
  Index nodes = 0;
  bool reached_limit = false;
};

/// A limit that amounts to some seconds of work for a pool of any size. It is a count and not a time, so that results
/// do not depend on the machine.
Index default_node_limit(const ScaledProblem& problem);

/// Searches under the weak test. If that leaves a possible optimum disputed, searches again under the strict test.
/// Under a floor, a search that is not done after `plain_nodes` nodes starts again with tangents.
TreeSearch search_tree(const ScaledProblem& problem, Incumbent& incumbent, std::optional<Index> node_limit,
                       Index plain_nodes = kPlainNodes);

/// Whether the treated unit is inside the donors' convex hull, so that every predictor can be matched at once.
bool is_inside_hull(const ScaledProblem& problem);

/// The donors that are tight for some witness. The others, which are called hidden, can have no weight, and their
/// inequalities never bind.
Indices visible_donors(const ScaledProblem& problem);

}  // namespace synthctl
