#include "search/nested_search.hpp"

#include <algorithm>
#include <cmath>

#include "search/exact_search.hpp"
#include "search/heuristic_search.hpp"
#include "search/inner_problem.hpp"
#include "search/leximin.hpp"
#include "search/precise_bound.hpp"

namespace synthctl {
namespace {

// The node limit of an exact search that only supplies a start or a bound for the numerical search.
constexpr Index kSideSearchNodes = 100;

// The cone of the predictor weights that give these donor weights, with the matched predictors as the upper tier.
WeightCone limit_cone(const NestedProblem& problem, Values donor_weights) {
  return {problem.predictors, donor_weights, problem.predictors.rows.times(donor_weights),
          matched_predictors(problem.predictors, donor_weights), 0};
}

// Replaces each series by one row, the sum of its rows over the square root of their number. The exact search can solve
// that problem, and its v is a good start for the problem with series.
NestedProblem with_series_averaged(const NestedProblem& problem) {
  const PredictorMatrix& series = problem.predictors;
  Matrix means(series.count(), problem.donors());
  for (Index i = 0; i < series.owner.size(); ++i) {
    const double root = std::sqrt(static_cast<double>(std::ranges::count(series.owner, series.owner[i])));
    for (Index j = 0; j < means.columns(); ++j) means(series.owner[i], j) += series.rows(i, j) / root;
  }
  return {.predictors = {.rows = std::move(means), .owner = first_indices(series.count())},
          .outcomes = problem.outcomes};
}

// Starts for the numerical search: finite versions of the tiered weights that give w, at several ratios between the
// tiers.
std::vector<Vector> starts_near(const NestedProblem& problem, Values donor_weights, double floor) {
  if (problem.predictors.has_series()) {
    const NestedProblem means = with_series_averaged(problem);
    return starts_near(means, search_exactly(means, {.node_limit = kSideSearchNodes}).weights, floor);
  }
  if (donor_weights.empty()) return {};
  const WeightCone cone = limit_cone(problem, donor_weights);
  const auto lower = leximin_weights(cone);
  if (!lower) return {};
  const TieredWeights tiers = cone.tiers(*lower);
  const double widest = std::min(1.0, floor * std::ranges::max(*lower) / std::ranges::min(*lower));
  if (tiers.upper.empty()) return {flatten(tiers, 1)};
  return {flatten(tiers, widest), flatten(tiers, widest / 30), flatten(tiers, std::min(1.0, widest * 100))};
}

// Sets the mismatches that are rounding noise to zero. A heavily weighted predictor has a tiny mismatch, which is real
// if |u_m| = v_m |r_m| is not negligible beside the largest.
Vector mismatch_without_noise(const PredictorMatrix& predictors, Values weights, Vector mismatch) {
  Vector u_sizes = predictors.row_weights(weights);
  for (Index i = 0; i < u_sizes.size(); ++i) u_sizes[i] *= std::abs(mismatch[i]);
  const double largest = std::ranges::max(u_sizes);
  for (Index i = 0; i < u_sizes.size(); ++i) {
    if (std::abs(mismatch[i]) < tolerance::kCancelled && u_sizes[i] < tolerance::kOtherWeights * largest)
      mismatch[i] = 0;
  }
  return mismatch;
}

// The state of one call of solve_nested.
class NestedSearch {
 public:
  NestedSearch(const NestedProblem& problem, const NestedOptions& options, const ConeChoice& choose,
               const NestedProblem* main_problem)
      : problem_(problem), options_(options), choose_(choose), main_problem_(main_problem) {}

  NestedSolution run() {
    const ExactSolution exact = options_.heuristic ? bound_without_search() : search();
    result_.report = {.lower_bound = exact.lower_bound, .nodes = exact.nodes};
    const bool exact_applies = exact.inside_hull || !problem_.predictors.has_series();
    if (exact.weights.empty() || !exact_applies || !adopt(exact)) search_numerically(exact);
    result_.report.rmspe = problem_.rmspe(result_.donor_weights);
    result_.report.lower_bound = std::min(exact.lower_bound, result_.report.rmspe);
    return std::move(result_);
  }

 private:
  [[nodiscard]] HeuristicOptions heuristic_options(const NestedProblem& problem, Values near) const {
    HeuristicOptions result{.seed = options_.seed, .evaluations = default_evaluations(problem)};
    result.floor = options_.weight_floor.value_or(result.floor);
    result.starts = starts_near(problem, near, result.floor);
    return result;
  }

  // The only bound known without a search is the fit of the best weights on the outcome alone.
  [[nodiscard]] ExactSolution bound_without_search() const {
    ExactSolution result;
    result.lower_bound =
        *check_outcome_fit(problem_.outcomes, fit_simplex({{.rows = &problem_.outcomes}}).weights).lower_bound;
    return result;
  }

  [[nodiscard]] ExactSolution search() const {
    if (problem_.predictors.has_series()) {
      // Giving each row of a series its own weight relaxes the problem, so the optimum of that problem is a lower
      // bound.
      const NestedProblem relaxed{
          .predictors = {.rows = problem_.predictors.rows, .owner = first_indices(problem_.predictors.owner.size())},
          .outcomes = problem_.outcomes};
      return search_exactly(relaxed, {.node_limit = options_.node_limit.value_or(kSideSearchNodes)});
    }
    const auto improve = [this](const NestedProblem& reduced, Values weights) {
      return solve_inner(reduced, search_heuristically(reduced, heuristic_options(reduced, weights))).weights;
    };
    return search_exactly(problem_, {.node_limit = options_.node_limit, .floor = floor(), .improve = improve});
  }

  [[nodiscard]] double floor() const { return options_.weight_floor.value_or(0); }

  [[nodiscard]] bool meets_bound(const ExactSolution& exact) const {
    const double root = std::sqrt(static_cast<double>(problem_.outcomes.rows()));
    const double loss = root * problem_.rmspe(result_.donor_weights);
    const double bound = root * exact.lower_bound;
    // The two must agree in both directions: a loss clearly below the bound shows that one of them is wrong.
    return is_bound_met(std::min(bound, loss), std::max(bound, loss), problem_.outcomes, result_.donor_weights);
  }

  // Takes the exact search's donor weights as the result. Returns false if no predictor weights reproduce them.
  bool adopt(const ExactSolution& exact) {
    result_.donor_weights = exact.weights;
    result_.unique = exact.unique;
    result_.inside_hull = exact.inside_hull;
    if (!(floor() > 0 && !exact.inside_hull ? attain_above_floor() : attain_in_the_limit())) {
      result_ = {.report = result_.report, .check_failed = true};
      return false;
    }
    const bool proved = exact.proved && meets_bound(exact);
    result_.check_failed = !proved && !exact.reached_limit;
    if (proved) {
      result_.report.status = SearchStatus::optimal;
    } else {
      result_.report.status = exact.reached_limit ? SearchStatus::limit : SearchStatus::heuristic;
    }
    result_.ties_settled = exact.ties_settled || !proved;
    return true;
  }

  // Finds tiered predictor weights for the donor weights: by the method's choice from the cone, or else from a witness.
  bool attain_in_the_limit() {
    const Vector& weights = result_.donor_weights;
    Indices upper = result_.inside_hull ? first_indices(problem_.predictors.count())
                                        : matched_predictors(problem_.predictors, weights);
    const Vector mismatch = problem_.predictors.rows.times(weights);
    if (choose_from({problem_.predictors, weights, mismatch, std::move(upper), floor()})) return true;
    const auto tiers = result_.inside_hull ? std::nullopt : witness_weights(problem_, weights, 0);
    return tiers && take(*tiers);
  }

  // Finds predictor weights above the floor for the donor weights. If a fresh solve at them gives other donor weights,
  // those are taken.
  bool attain_above_floor() {
    const auto found = witness_weights(problem_, result_.donor_weights, floor());
    if (!found) return false;
    const SimplexFit fit = solve_inner(problem_, found->lower);
    if (largest_difference(fit.weights, result_.donor_weights) > tolerance::kOtherWeights)
      result_.donor_weights = fit.weights;
    choose_beside(found->lower, fit);
    return true;
  }

  void search_numerically(const ExactSolution& exact) {
    HeuristicOptions options = heuristic_options(problem_, exact.weights);
    options.good_enough = exact.lower_bound * (1 + tolerance::kSameOptimum);
    const Vector found = search_heuristically(problem_, options);
    const SimplexFit fit = solve_inner(problem_, found);
    result_.donor_weights = fit.weights;
    result_.report.status = meets_bound(exact) ? SearchStatus::optimal : SearchStatus::heuristic;
    choose_beside(found, fit);
  }

  // Applies the method's choice to all v that give the same donor weights as `found`. If they lie too close together
  // for a choice, `found` itself is kept.
  void choose_beside(const Vector& found, const SimplexFit& fit) {
    result_.unique &= fit.unique;
    Indices upper = matched_predictors(problem_.predictors, fit.weights);
    if (upper.size() < found.size()) upper.clear();
    Vector in_use = fit.weights;
    for (Index j = 0; j < in_use.size(); ++j) in_use[j] = std::min(in_use[j], result_.donor_weights[j]);
    const Vector mismatch = mismatch_without_noise(problem_.predictors, found, fit.misses);
    // The mismatch of a heavily weighted predictor is tiny and has few correct digits, so the floor is loosened a
    // little.
    for (const double room : {tolerance::kNoMismatch, tolerance::kSameWeights}) {
      if (choose_from({problem_.predictors, in_use, mismatch, upper, floor() * (1 - room)})) return;
      if (floor() == 0) break;
    }
    result_.tiers = {.upper = {}, .lower = found};
    result_.predictor_weights = found;
    if (main_problem_ != nullptr) result_.main_step = solve_inner(*main_problem_, found);
  }

  // Applies the method's choice to a cone. Returns false if it fails, or if its weights do not give the donor weights.
  bool choose_from(WeightCone cone) {
    auto lower = choose_(cone);
    if (!lower) return false;
    const double least = floor() * std::ranges::max(*lower);
    // The linear programs meet the floor only within their tolerance.
    for (double& weight : *lower) weight = std::max(weight, least);
    if (!take(cone.tiers(*lower))) return false;
    result_.cone = std::make_shared<const WeightCone>(std::move(cone));
    return true;
  }

  // Keeps these predictor weights, and returns true, if fresh solves at a finite version of them give the donor
  // weights.
  bool take(const TieredWeights& tiers) {
    const ExpectedWeights training{.problem = &problem_, .donor_weights = result_.donor_weights};
    std::optional<Reproduction> finite;
    if (main_problem_ != nullptr) {
      result_.main_step = solve_inner(*main_problem_, tiers);
      finite = tiers.upper.empty()
                   ? reproducing_weights(tiers, {training})
                   : reproducing_weights(
                         tiers, {training, {.problem = main_problem_, .donor_weights = result_.main_step->weights}});
    }
    if (!finite) {
      finite = reproducing_weights(tiers, {training});
      if (!finite) return false;
      if (main_problem_ != nullptr) result_.main_step = solve_inner(*main_problem_, finite->weights);
    }
    result_.tiers = tiers;
    result_.predictor_weights = std::move(finite->weights);
    // The tie inside the hull has a warning of its own, and so does not count here.
    result_.unique &= finite->unique || result_.inside_hull;
    return true;
  }

  const NestedProblem& problem_;
  const NestedOptions& options_;
  const ConeChoice& choose_;
  const NestedProblem* main_problem_;
  NestedSolution result_;
};

}  // namespace

NestedSolution solve_nested(const NestedProblem& problem, const NestedOptions& options, const ConeChoice& choose,
                            const NestedProblem* main_problem) {
  return NestedSearch(problem, options, choose, main_problem).run();
}

}  // namespace synthctl
