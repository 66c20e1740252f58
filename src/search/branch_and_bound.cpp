#include "search/branch_and_bound.hpp"

#include <algorithm>
#include <cmath>

#include "base/activity.hpp"

namespace synthctl {
namespace {

// When propagation raises a node's bound, work on the node continues until its bound is this many times the best in the
// queue. Putting it back sooner would cost more in loading it again.
constexpr double kLead = 1.03;
// The first dive comes after this many nodes, so small searches need none. Later dives come at growing intervals.
constexpr Index kFirstDive = 128;
// Nodes that can at best tie with the incumbent may take half of the node limit, or this many if that is more. Each of
// them needs an exact solve, and a perfect fit can leave very many.
constexpr Index kLeastTieLimit = 4000;
// With tangents, the scout descends after this many nodes, and then at growing intervals.
constexpr Index kFirstDescent = 8;
// The radius is this much above the best loss known, so that the tree itself finds that fit and all that tie with it.
constexpr double kRadiusRoom = 1e-3;
// The ranges are narrowed again once the radius has fallen to this share of what it was.
constexpr double kNarrowingShare = 0.95;

Cuts tangents_among(const Cuts& cuts) {
  Cuts tangents;
  std::ranges::copy_if(cuts, std::back_inserter(tangents), &Cut::is_tangent);
  return tangents;
}

}  // namespace

BranchAndBound::BranchAndBound(const ScaledProblem& problem, Rigour rigour, Incumbent& incumbent)
    : problem_(problem),
      rigour_(rigour),
      incumbent_(incumbent),
      test_(problem, rigour),
      relaxation_(problem, Relaxation::Start::quick),
      propagator_(problem, rigour, test_),
      marks_(problem.subjects(), Mark::open) {
  if (problem.floor > 0) cutter_.emplace(problem);
  Node& root = nodes_.emplace_back();
  relaxation_.load(marks_, {}, {});
  root.bound = relaxation_.solve(root.weights);
  if (root.bound < kInfinity) queue_.push({.bound = root.bound, .node = 0});
}

void BranchAndBound::use_tangents() {
  floor_bounds_.emplace(problem_, relaxation_);
  // The scout knows nothing of limits.
  if (problem_.limits.rows() == 0) scout_.emplace(problem_, incumbent_);
  narrow_ranges();
}

void BranchAndBound::narrow_ranges() {
  if (!floor_bounds_) return;
  if (scout_) scout_->descend();
  const double best = std::min(incumbent_.loss(), scout_ ? scout_->loss() : kInfinity);
  radius_ = best * (1 + kRadiusRoom) + 4 * tolerance::kNoLoss;
  if (!(radius_ < kNarrowingShare * ranges_radius_)) return;
  ranges_radius_ = radius_;
  for (const RangeEnd& end : narrower_ends(problem_, floor_bounds_->ranges(), radius_)) floor_bounds_->narrow(end);
}

double BranchAndBound::open_bound() const {
  double least = std::min(disputed_, radius_);
  if (!queue_.empty()) least = std::min(least, queue_.top().bound);
  if (!ties_.empty()) least = std::min(least, least_tie_bound_);
  return least;
}

bool BranchAndBound::has_work() const {
  return !queue_.empty() && queue_.top().bound <= incumbent_.cutoff() && queue_.top().bound < disputed_;
}

bool BranchAndBound::may_improve() const { return has_work() && queue_.top().bound < incumbent_.tie_threshold(); }

Index BranchAndBound::take_best() {
  const Index id = queue_.top().node;
  queue_.pop();
  return id;
}

// Once no node can improve the fit, what is left is a second branch and bound, for the least sum of squared weights.
// Returns the node with the lowest bound on that sum, or nothing if no node can change the incumbent.
std::optional<Index> BranchAndBound::take_evenest_tie() {
  while (has_work()) {
    const Index id = take_best();
    least_tie_bound_ = std::min(least_tie_bound_, nodes_[id].bound);
    ties_.push({.bound = nodes_[id].least_squares, .node = id});
  }
  while (!ties_.empty() && !is_disputed()) {
    const Index id = ties_.top().node;
    ties_.pop();
    const Node& node = nodes_[id];
    const bool is_closed = node.bound > incumbent_.cutoff() ||
                           (incumbent_.meets(node.bound) && incumbent_.wins_ties_from(node.least_squares));
    if (!is_closed) return id;
    settled_ = std::min(settled_, node.bound);
  }
  return std::nullopt;
}

Index BranchAndBound::run(Index node_limit, Index patience) {
  Index taken = 0;
  Index ties = 0;
  Activity activity(Activity::Kind::search);
  Index next_descent = kFirstDescent;
  for (Index next_dive = kFirstDive; taken < node_limit && (taken < patience || !may_improve()); ++taken) {
    activity.update(taken, incumbent_.gap_to(open_bound()));
    if (taken == next_descent) {
      next_descent += next_descent / 2;
      narrow_ranges();
    }
    if (!may_improve()) {
      const auto tie = ties++ < std::max(kLeastTieLimit, node_limit / 2) ? take_evenest_tie() : std::nullopt;
      if (!tie) break;
      expand(*tie, kInfinity);
    } else if (taken == next_dive) {
      next_dive += next_dive / 2;
      dive();
      continue;
    } else {
      const Index id = take_best();
      expand(id, queue_.empty() ? kInfinity : kLead * queue_.top().bound);
    }
    for (const Waiting& child : children_) queue_.push(child);
  }
  if (scout_ && !incumbent_.meets(lower_bound())) scout_->hand_over();
  return taken;
}

void BranchAndBound::dive() {
  if (!has_work()) return;
  const double before = incumbent_.loss();
  for (Index id = take_best();;) {
    expand(id, kInfinity);
    if (children_.empty()) break;
    id = std::max_element(children_.begin(), children_.end())->node;
    for (const Waiting& child : children_) {
      if (child.node != id) queue_.push(child);
    }
  }
  if (incumbent_.loss() < before) incumbent_.descend_from(to_sparse(incumbent_.weights()));
}

// Closes a node or branches on it, and leaves the nodes to be queued in children_. If the node's bound rises above
// `give_way_above`, the node itself is left there to be continued later.
void BranchAndBound::expand(Index id, double give_way_above) {
  children_.clear();
  std::ranges::fill(marks_, Mark::open);
  cuts_.clear();
  for (Index at = id;; at = nodes_[at].parent) {
    if (const std::optional<Cut>& cut = nodes_[at].cut) cuts_.push_back(*cut);
    for (const Fact fact : nodes_[at].facts) marks_[fact.subject] = fact.mark;
    if (at == 0) break;
  }
  Node& node = nodes_[id];
  cuts_.insert(cuts_.end(), node.tangents.begin(), node.tangents.end());
  node.tangents = Cuts{};
  relaxation_.set_cuts(cuts_);
  relaxation_.set_enough(std::min(incumbent_.cutoff(), radius_));
  if (incumbent_.tied() && node.bound >= incumbent_.tie_threshold() && !refute_open_donors(node)) return;
  if (!tighten(id, give_way_above) || !add_tangents(id, give_way_above)) return;
  const bool can_only_tie = node.bound >= incumbent_.tie_threshold();
  cut_.reset();
  bool refuted = false;
  if (!can_only_tie) {
    const bool prefers_split = floor_bounds_ && floor_bounds_->is_held_by_tangent(cuts_, node.weights);
    if (prefers_split && split_on_breach(id)) return;
    refuted = find_conflict(node.weights);
    if (!refuted && !prefers_split && split_on_breach(id)) return;
    refuted = refuted || find_cut(node.weights, Solution::rough);
  }
  if (refuted || !settle(node, !can_only_tie)) branch(id);
  node.weights = {};
}

// The most even weights of a node use many more donors than the rough solution on which `tighten` works. So in a node
// that can only tie, every open donor is tested, which is much cheaper than the exact solves that it spares. Returns
// false if that closes the node.
bool BranchAndBound::refute_open_donors(Node& node) {
  SparseWeights open;
  for (Index j = 0; j < problem_.donors(); ++j) {
    if (marks_[j] == Mark::open) open.push_back({.donor = j, .weight = 1});
  }
  test_.load(marks_);
  propagator_.start_node(marks_);
  propagator_.propagate(open, marks_, forced_);
  if (forced_.empty()) return true;
  node.facts.insert(node.facts.end(), forced_.begin(), forced_.end());
  relaxation_.load(marks_, node.weights, {});
  node.bound = std::max(node.bound, relaxation_.solve(node.weights));
  return node.bound <= incumbent_.cutoff();
}

// Adds the facts that propagation forces and solves the bound again, until no more are forced. Returns false if the new
// bound closes the node or sends it back to the queue.
bool BranchAndBound::tighten(Index id, double give_way_above) {
  Node& node = nodes_[id];
  test_.load(marks_);
  propagator_.start_node(marks_);
  for (bool loaded = false;; loaded = true) {
    propagator_.propagate(node.weights, marks_, forced_);
    if (forced_.empty()) return true;
    node.facts.insert(node.facts.end(), forced_.begin(), forced_.end());
    if (loaded && std::ranges::all_of(forced_, [](Fact fact) { return fact.mark == Mark::out; })) {
      for (const Fact fact : forced_) relaxation_.keep(fact);
    } else {
      relaxation_.load(marks_, node.weights, {});
    }
    node.bound = std::max(node.bound, relaxation_.solve(node.weights));
    if (node.bound > incumbent_.cutoff() || std::isinf(node.bound)) return false;
    if (node.bound > give_way_above) {
      requeue(id);
      return false;
    }
  }
}

// Leaves the node being expanded to be continued later.
void BranchAndBound::requeue(Index id) {
  nodes_[id].tangents = tangents_among(cuts_);
  children_.push_back({.bound = nodes_[id].bound, .node = id});
}

// Raises the node's bound by tangents. Returns false if the new bound closes the node or sends it back to the queue.
bool BranchAndBound::add_tangents(Index id, double give_way_above) {
  if (!floor_bounds_) return true;
  Node& node = nodes_[id];
  const double closing = std::min(incumbent_.cutoff(), radius_);
  if (node.bound > closing) return false;
  node.bound =
      floor_bounds_->raise(marks_, cuts_, node.weights, node.bound, {.closing = closing, .stopping = give_way_above});
  if (node.bound > closing || std::isinf(node.bound)) return false;
  if (node.bound > give_way_above) {
    requeue(id);
    return false;
  }
  if (scout_) scout_->consider(floor_bounds_->suggested_weights());
  return true;
}

// Splits the node in two on a fact that its relaxed witness breaks, and returns whether it did.
bool BranchAndBound::split_on_breach(Index id) {
  Node& node = nodes_[id];
  const auto fact = floor_bounds_ ? floor_bounds_->choose_split(marks_, node.weights) : std::nullopt;
  if (!fact) return false;
  conflict_ = {*fact};
  branch(id);
  queue_child({.parent = id, .facts = conflict_, .weights = std::move(node.weights)});
  return true;
}

// Tests all assumptions of these weights together. If no witness exists, stores an irreducible conflict in conflict_
// and returns true.
bool BranchAndBound::find_conflict(const SparseWeights& weights) {
  if (propagator_.remembers()) {
    problem_.assumptions(weights, marks_, conflict_);
    sort_conflict(weights);
    test_.load(marks_);
    if (propagator_.grow_conflict(marks_, conflict_)) return true;
  }
  problem_.assumptions(weights, marks_, conflict_);
  test_.load(marks_);
  for (const Fact fact : conflict_) test_.assume(fact);
  if (test_.surely_exists()) return false;
  sort_conflict(weights);
  reduce_to_conflict(test_, conflict_);
  return true;
}

// The conflict keeps the facts whose negation would raise the loss most, as that gives the children the highest
// bounds. Among ties it is the sum of squared weights that should rise.
void BranchAndBound::sort_conflict(const SparseWeights& weights) {
  if (incumbent_.fits_as_well(to_dense(weights, problem_.donors()))) {
    sort_by_evenness(weights);
  } else {
    relaxation_.load(marks_, weights, {});
    relaxation_.sort_by_cost(conflict_);
  }
}

// Sorts conflict_ by the squared distance that the weights must move for a fact to fail, largest first. For a donor
// that is w_j^2, and for a sign it is r_m^2 over the sum of X_mj^2 of the donors in use.
void BranchAndBound::sort_by_evenness(const SparseWeights& weights) {
  Vector costs(problem_.subjects());
  for (const auto& [donor, weight] : weights) costs[donor] = weight * weight;
  for (const Fact fact : conflict_) {
    if (fact.mark == Mark::tight) continue;
    const Index m = fact.subject - problem_.donors();
    const double mismatch = problem_.mismatch(m, weights);
    double squares = 0;
    for (const DonorWeight& entry : weights)
      squares += problem_.predictors(m, entry.donor) * problem_.predictors(m, entry.donor);
    costs[fact.subject] = mismatch * mismatch / squares;
  }
  std::ranges::stable_sort(conflict_, std::greater{}, [&](Fact fact) { return costs[fact.subject]; });
}

// If the weight floor rules out these weights, stores the cut and its assumptions in cut_ and conflict_, and returns
// true.
bool BranchAndBound::find_cut(const SparseWeights& weights, Solution kind) {
  auto found = cutter_ ? cutter_->separate(marks_, cuts_, weights, kind, relaxation_) : std::nullopt;
  if (!found) return false;
  conflict_ = std::move(found->assumed);
  cut_ = std::move(found->cut);
  return true;
}

// Solves the node exactly, with the tie rule. Returns true if that closes the node, and false if there is a conflict to
// branch on. `passed_test` says that the node's rough solution has passed this search's test.
bool BranchAndBound::settle(Node& node, bool passed_test) {
  if (const auto fit = relaxation_.solve_exactly(marks_, node.weights)) {
    const Verdict verdict = judge(node, *fit, passed_test);
    // The tie rule has given the node's most even weights, so its children have none that are more even.
    if (incumbent_.fits_as_well(fit->weights)) node.least_squares = dot(fit->weights, fit->weights);
    if (verdict == Verdict::refuted) return false;
    if (verdict == Verdict::disputed) {
      disputed_ = std::min(disputed_, node.bound);
      return true;
    }
  }
  // The exact solve found nothing better in the node, but the proof needs a checked bound that says so.
  if (!incumbent_.meets(node.bound)) {
    const CheckedBound precise = relaxation_.solve_precisely(marks_, node.weights, incumbent_.tie_threshold());
    node.bound = std::max(node.bound, precise.value);
    if (!incumbent_.meets(node.bound) && !precise.weights.empty() &&
        judge(node, {.weights = to_dense(precise.weights, problem_.donors())}, false) == Verdict::refuted) {
      return false;
    }
  }
  settled_ = std::min(settled_, node.bound);
  return true;
}

// Offers an exact solution to the incumbent. If it is not attainable and yet good enough to matter, looks for a
// conflict or a cut that refutes it.
BranchAndBound::Verdict BranchAndBound::judge(Node& node, const SimplexFit& fit, bool passed_test) {
  SparseWeights solution = to_sparse(fit.weights);
  const bool is_cut_off = find_cut(solution, Solution::exact);
  if (!is_cut_off && incumbent_.offer(fit)) return Verdict::settled;
  if (passed_test) incumbent_.descend_from(node.weights);
  if (!incumbent_.may_be_changed_by(fit.weights)) {
    cut_.reset();
    return Verdict::settled;
  }
  node.weights = std::move(solution);
  return is_cut_off || find_conflict(node.weights) ? Verdict::refuted : Verdict::disputed;
}

// Child i keeps the first i facts of the conflict and negates the next, so that the children together cover the node.
// Under a floor, a last child may keep all the facts, with the cut that they imply.
void BranchAndBound::branch(Index id) {
  if (!conflict_.empty()) relaxation_.load(marks_, nodes_[id].weights, conflict_);
  for (Index i = 0; i < conflict_.size(); ++i) {
    const Fact fact = conflict_[i];
    add_child(id, i, {fact.subject, opposite(fact.mark)});
    if (rigour_ == Rigour::strict && fact.mark != Mark::tight) add_child(id, i, {fact.subject, Mark::zero});
    relaxation_.keep(fact);
  }
  if (cut_) add_cut_child(id);
}

void BranchAndBound::add_child(Index parent, Index kept, Fact negation) {
  Node child;
  child.parent = parent;
  child.bound = relaxation_.solve_with(negation, child.weights);
  if (child.bound > incumbent_.cutoff()) return;
  child.facts.assign(conflict_.begin(), conflict_.begin() + static_cast<std::ptrdiff_t>(kept));
  child.facts.push_back(negation);
  queue_child(std::move(child));
}

void BranchAndBound::add_cut_child(Index parent) {
  Node child{.parent = parent, .facts = conflict_, .cut = cut_, .weights = {}};
  for (const Fact fact : conflict_) marks_[fact.subject] = fact.mark;
  cuts_.push_back(cut_.value());
  relaxation_.set_cuts(cuts_);
  relaxation_.load(marks_, nodes_[parent].weights, {});
  child.bound = relaxation_.solve(child.weights);
  queue_child(std::move(child));
}

void BranchAndBound::queue_child(Node child) {
  child.bound = std::max(child.bound, nodes_[child.parent].bound);
  child.least_squares = nodes_[child.parent].least_squares;
  if (child.bound > incumbent_.cutoff() || std::isinf(child.bound)) return;
  child.tangents = tangents_among(cuts_);
  children_.push_back({.bound = child.bound, .node = nodes_.size()});
  nodes_.push_back(std::move(child));
}

Index default_node_limit(const ScaledProblem& problem) {
  return std::max<Index>(200, 8'000'000 / (problem.donors() + 150));
}

TreeSearch search_tree(const ScaledProblem& problem, Incumbent& incumbent, std::optional<Index> node_limit,
                       Index plain_nodes) {
  const Index most = node_limit.value_or(default_node_limit(problem));
  TreeSearch result;
  const bool has_floor = problem.floor > 0;
  for (const bool is_second : {false, true}) {
    BranchAndBound search(problem, is_second && !has_floor ? Rigour::strict : Rigour::weak, incumbent);
    if (is_second && has_floor) search.use_tangents();
    result.nodes += search.run(most - result.nodes, has_floor && !is_second ? plain_nodes : most);
    result.reached_limit = result.nodes == most;
    const bool last = is_second || result.reached_limit || !(has_floor ? search.may_improve() : search.is_disputed());
    for (int dives = 0; last && dives < 8 && search.open_bound() < incumbent.tie_threshold(); ++dives) search.dive();
    result.bound = std::max(result.bound, search.lower_bound());
    result.open_bound = std::max(result.open_bound, search.open_bound());
    if (last) break;
  }
  return result;
}

bool is_inside_hull(const ScaledProblem& problem) { return !QuickWitnessTest(problem, Rigour::weak).surely_exists(); }

Indices visible_donors(const ScaledProblem& problem) {
  QuickWitnessTest test(problem, Rigour::weak);
  Vector visible(problem.donors());
  // The donor that is nearest to being tight is tested next, as it takes the fewest pivots.
  for (Indices untested = first_indices(visible.size()); !untested.empty();) {
    const auto nearest = std::ranges::min_element(untested, {}, [&](Index k) { return test.room(k); });
    const Index j = *nearest;
    untested.erase(nearest);
    test.assume({j, Mark::tight});
    if (test.exists()) {
      visible[j] = 1;
      for (const Index k : untested) visible[k] = test.witness_satisfies({k, Mark::tight}) ? 1 : 0;
      std::erase_if(untested, [&](Index k) { return visible[k] != 0; });
    }
    test.retract({j, Mark::tight});
  }
  return nonzero_positions(visible);
}

}  // namespace synthctl
