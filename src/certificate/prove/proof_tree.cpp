#include "certificate/prove/proof_tree.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/limits.hpp"
#include "certificate/prove/exact_steps.hpp"
#include "search/floor_bounds.hpp"
#include "search/floor_cutter.hpp"
#include "search/limited_search.hpp"

namespace synthctl {
namespace {

// Up to this many periods, bounds are solved on Z itself and not on its triangular factor. That gives y more accurately
// than computing Zw does, but takes time in the square of the number of periods.
constexpr Index kMostPeriodsInFull = 64;

Json refutation_json(Refutation refutation) {
  const Indices donors = order_for_checker(refutation);
  return {{"donors", donors}, {"predictors", refutation.predictors}, {"gamma", refutation.has_gamma}};
}

// Repeats the branching of the exact search and writes down every step. The optimum is known, so it goes depth first,
// and closes each node whose bound reaches the target.
class TreeBuilder {
 public:
  TreeBuilder(const ScaledProblem& problem, Rigour rigour, double target, ExactSteps* exact)
      : problem_(problem),
        rigour_(rigour),
        target_(target),
        exact_(exact),
        test_(problem, rigour, exact),
        relaxation_(problem),
        check_(problem.predictors, problem.outcomes),
        node_{.marks = Marks(problem.subjects(), Mark::open), .cuts = {}, .weights = {}} {
    if (problem.floor == 0) return;
    cutter_.emplace(problem);
    floor_bounds_.emplace(problem, relaxation_);
    relaxation_.set_enough(target);
  }

  // Returns the steps, or nothing if some node holds weights that beat the target and pass this builder's test.
  std::optional<Json> build() {
    if (close_by_bound()) return std::move(steps_);
    steps_.push_back({{"split", "apart"}});
    if (!close_by_hull()) {
      if (floor_bounds_) narrow_ranges(*floor_bounds_);
      // Donors that can never be tight are refuted once at the root, and not again in every branch.
      for (Index j = 0; j < problem_.donors(); ++j) refute_alone({j, Mark::tight});
      open_.push_back(node_);
    }
    while (!open_.empty()) {
      node_ = std::move(open_.back());
      open_.pop_back();
      if (!close_node()) return std::nullopt;
    }
    // Last comes the second child of the first split, in which every predictor is matched.
    node_ = {.marks = all_matched(problem_), .cuts = {}, .weights = {}};
    if (!close_by_bound() && !close_precisely()) return std::nullopt;
    return std::move(steps_);
  }

 private:
  struct Node {
    Marks marks;
    Cuts cuts;
    SparseWeights weights;
  };

  // If the treated unit is inside the donors' hull, no witness exists, and one conflict closes the case r != 0.
  bool close_by_hull() {
    SettledWitnessTest weak(problem_, Rigour::weak, exact_);
    if (weak.exists()) return false;
    steps_.push_back({{"conflict", refutation_json(weak.refutation())}});
    return true;
  }

  // Splits off the weights beyond each end of the mismatches' ranges, and closes them by a bound.
  void narrow_ranges(FloorBounds& floor_bounds) {
    for (const RangeEnd& end : narrower_ends(problem_, floor_bounds.ranges(), target_)) {
      steps_.push_back({{"split", end.side > 0 ? "above" : "below"},
                        {"at", end.predictor},
                        {"value", end.end * problem_.predictor_units[end.predictor]}});
      node_.cuts = {end.cut(problem_.predictors.rows())};
      if (write_bound(end.beyond)) {
        floor_bounds.narrow(end);
      } else {
        steps_.erase(steps_.size() - 1);
      }
    }
    node_.cuts.clear();
  }

  // Splits the node until its first descendant is closed, and leaves the other children in open_. Returns false if it
  // reaches weights that can be neither bounded nor refuted.
  bool close_node() {
    while (!close_by_bound()) {
      if (steps_.size() > limits::kProofSteps) throw NotCertified("its proof would be too long to write down");
      if (propagate()) continue;
      if (floor_bounds_) {
        const double raised = floor_bounds_->raise(node_.marks, node_.cuts, node_.weights, bound_,
                                                   {.closing = target_, .stopping = target_});
        if (raised >= target_ && close_by_bound()) return true;
      }
      const bool prefers_split = floor_bounds_ && floor_bounds_->is_held_by_tangent(node_.cuts, node_.weights);
      if (prefers_split && split_on_breach()) continue;
      if (close_by_conflict()) return true;
      if ((!prefers_split && split_on_breach()) || add_cut(Solution::rough)) continue;
      if (close_precisely()) return true;
      if (const auto fit = relaxation_.solve_exactly(node_.marks, node_.weights))
        node_.weights = to_sparse(fit->weights);
      if (close_by_conflict()) return true;
      if (!add_cut(Solution::exact)) return false;
    }
    return true;
  }

  bool close_by_bound() {
    relaxation_.set_cuts(node_.cuts);
    relaxation_.load(node_.marks, node_.weights, {});
    bound_ = relaxation_.solve(node_.weights);
    if (bound_ < target_) return false;
    Multipliers multipliers = relaxation_.multipliers();
    // The relaxation computes no multipliers if every donor is out, but the step needs lists of the right length.
    multipliers.signs.resize(problem_.predictors.rows());
    multipliers.cuts.resize(node_.cuts.size());
    return write_bound({.value = bound_, .weights = node_.weights, .multipliers = std::move(multipliers)}) ||
           close_precisely();
  }

  bool close_precisely() {
    CheckedBound bound = precise_bound(problem_, node_.marks, node_.cuts, node_.weights, target_);
    if (!bound.weights.empty()) node_.weights = bound.weights;
    return write_bound(std::move(bound));
  }

  // Writes a bound as a step, and returns true, if it still reaches the target when it is checked on all of Z.
  bool write_bound(CheckedBound bound) {
    if (bound.value < target_) return false;
    Multipliers& multipliers = bound.multipliers;
    // A y that belongs to the triangular factor of Z has to be computed again for Z itself.
    if (problem_.outcomes.rows() > problem_.short_outcomes.rows() || bound.weights.empty()) {
      multipliers.gaps = problem_.outcomes.times(to_dense(bound.weights, problem_.donors()));
    }
    if (check_.evaluate(multipliers, node_.marks, node_.cuts) < target_) return false;
    // The multipliers are converted to the units of the certificate's X and Z, in which the checker scales each cut to
    // a largest entry of 1.
    const double outcome_unit = problem_.rmspe_per_loss * std::sqrt(static_cast<double>(multipliers.gaps.size()));
    for (double& value : multipliers.gaps) value /= outcome_unit;
    for (Index m = 0; m < multipliers.signs.size(); ++m) multipliers.signs[m] /= problem_.predictor_units[m];
    Vector of_cuts;
    for (Index k = 0; k < node_.cuts.size(); ++k) {
      if (node_.cuts[k].is_tangent()) continue;
      double largest = 0;
      for (Index m = 0; m < multipliers.signs.size(); ++m) {
        largest = std::max(largest, std::abs(node_.cuts[k].slopes[m]) / problem_.predictor_units[m]);
      }
      of_cuts.push_back(multipliers.cuts[k] * largest);
    }
    Json step{{"y", multipliers.gaps}, {"signs", multipliers.signs}, {"cuts", of_cuts}};
    if (auto tangent = summed_tangents(multipliers.cuts)) step["tangent"] = std::move(*tangent);
    steps_.push_back({{"bound", std::move(step)}});
    return true;
  }

  // The node's tangents times their multipliers, as one tangent, or nothing if none counts. The constant that the
  // checker finds for it is at most the sum of theirs, since the maximum of a sum is at most the sum of the maxima.
  [[nodiscard]] std::optional<Json> summed_tangents(const Vector& multipliers) const {
    Vector alpha(problem_.donors());
    Vector slopes(problem_.predictors.rows());
    bool counts = false;
    for (Index k = 0; k < node_.cuts.size(); ++k) {
      const Cut& cut = node_.cuts[k];
      if (!cut.is_tangent() || multipliers[k] == 0) continue;
      counts = true;
      for (const auto& [donor, value] : *cut.alpha) alpha[donor] += multipliers[k] * value;
      for (Index m = 0; m < slopes.size(); ++m)
        slopes[m] += multipliers[k] * cut.slopes[m] / problem_.predictor_units[m];
    }
    if (!counts) return std::nullopt;
    const Indices donors = nonzero_positions(alpha);
    return Json{{"donors", donors}, {"alpha", select(alpha, donors)}, {"slopes", slopes}};
  }

  void write_split(Fact fact) {
    if (fact.mark == Mark::tight) return steps_.push_back({{"split", "tight"}, {"at", Index{fact.subject}}});
    const std::string side = fact.mark == Mark::plus ? ">" : "<";
    steps_.push_back(
        {{"split", rigour_ == Rigour::weak ? side + "=" : side}, {"at", fact.subject - problem_.donors()}});
  }

  // Splits the node on a fact, and continues with the child in which the fact holds.
  void split(Fact fact) {
    write_split(fact);
    if (rigour_ == Rigour::strict && fact.mark != Mark::tight)
      open_.emplace_back(node_).marks[fact.subject] = Mark::zero;
    open_.emplace_back(node_).marks[fact.subject] = opposite(fact.mark);
    node_.marks[fact.subject] = fact.mark;
  }

  // Splits the node on a fact that its relaxed witness breaks, and returns whether it did.
  bool split_on_breach() {
    const auto fact = floor_bounds_ ? floor_bounds_->choose_split(node_.marks, node_.weights) : std::nullopt;
    if (fact) split(*fact);
    return fact.has_value();
  }

  // If the fact contradicts the marks loaded in the test, writes a split and a conflict, continues with the opposite
  // fact, and returns true.
  bool refute_alone(Fact fact) {
    test_.assume(fact);
    const bool refuted = !test_.exists();
    if (refuted) {
      write_split(fact);
      steps_.push_back({{"conflict", refutation_json(test_.refutation())}});
      node_.marks[fact.subject] = opposite(fact.mark);
    }
    test_.retract(fact);
    if (refuted && fact.mark != Mark::tight) test_.assume({fact.subject, opposite(fact.mark)});
    return refuted;
  }

  // Refutes the assumptions of the node's solution one at a time. Returns whether any was refuted.
  bool propagate() {
    Facts assumed;
    problem_.assumptions(node_.weights, node_.marks, assumed);
    test_.load(node_.marks);
    if (!test_.exists()) return false;
    bool forced = false;
    for (const Fact fact : assumed) {
      if (rigour_ == Rigour::weak || fact.mark == Mark::tight) forced |= refute_alone(fact);
    }
    return forced;
  }

  // If the assumptions of the node's solution conflict, splits on each fact of the conflict, and closes the child in
  // which all of them hold.
  bool close_by_conflict() {
    Facts assumed;
    problem_.assumptions(node_.weights, node_.marks, assumed);
    test_.load(node_.marks);
    for (const Fact fact : assumed) test_.assume(fact);
    if (test_.exists()) return false;
    relaxation_.sort_by_cost(assumed);
    reduce_to_conflict(test_, assumed);
    if (test_.exists()) return false;
    for (const Fact fact : assumed) split(fact);
    steps_.push_back({{"conflict", refutation_json(test_.refutation())}});
    return true;
  }

  // If the floor rules out the node's solution, splits on the cut's assumptions, and adds the cut where they all hold.
  bool add_cut(Solution kind) {
    auto found = cutter_ ? cutter_->separate(node_.marks, node_.cuts, node_.weights, kind, relaxation_) : std::nullopt;
    if (!found) return false;
    for (const Fact fact : found->assumed) split(fact);
    if (exact_ != nullptr) settle_cut(found->reason);
    steps_.push_back({{"cut", refutation_json(found->reason)}});
    node_.cuts.push_back(std::move(found->cut));
    return true;
  }

  // Mends the reason for a cut, and splits on the signs that it then needs.
  void settle_cut(Refutation& reason) {
    auto mended = exact_->mend_cut(node_.marks, reason);
    if (!mended) throw NotCertified("one of its cuts is too close to call in floating point");
    reason = std::move(*mended);
    for (const Index m : reason.predictors) {
      const Index subject = problem_.donors() + m;
      if (node_.marks[subject] == Mark::open)
        split({subject, problem_.mismatch(m, node_.weights) < 0 ? Mark::minus : Mark::plus});
    }
  }

  const ScaledProblem& problem_;
  Rigour rigour_;
  double target_;
  ExactSteps* exact_;  // null if conflicts and cuts are taken as floating point finds them
  SettledWitnessTest test_;
  Relaxation relaxation_;
  DualBound check_;  // checks bounds on Z itself, and not on its triangular factor
  std::optional<FloorCutter> cutter_;
  std::optional<FloorBounds> floor_bounds_;
  Node node_;
  double bound_ = 0;  // the bound of node_ when it was last solved
  std::vector<Node> open_;
  Json steps_ = Json::array();
};

}  // namespace

Json build_proof_tree(const NestedProblem& problem, double floor, double lower_bound, ExactSteps* exact) {
  if (lower_bound == 0) return Json::array({{{"bound", Json::object()}}});
  ScaledProblem scaled(problem, floor, lower_bound);
  if (scaled.outcomes.rows() <= kMostPeriodsInFull) scaled.short_outcomes = scaled.outcomes;
  // The target is slightly above the bound, to allow for rounding when the multipliers are converted to the data's
  // units.
  const double target = lower_bound / scaled.rmspe_per_loss * (1 + tolerance::kMayTie);
  if (auto steps = TreeBuilder(scaled, Rigour::weak, target, exact).build()) return std::move(*steps);
  if (auto steps = floor == 0 ? TreeBuilder(scaled, Rigour::strict, target, exact).build() : std::nullopt)
    return std::move(*steps);
  throw NotCertified("one of its bounds is too close to call in floating point");
}

}  // namespace synthctl
