#include "search/nested_search.hpp"

#include <algorithm>
#include <cmath>

#include "search/exact_search.hpp"
#include "search/heuristic_search.hpp"
#include "search/inner_problem.hpp"
#include "search/leximin.hpp"

namespace synthctl {
namespace {

// A numerical search has met the bound if it is this close, relatively.
constexpr double kBoundMet = 1e-8;
// For exact searches that only supply a start or a bound.
constexpr Index kSideSearchNodes = 100;

WeightCone limit_cone(const NestedProblem& problem, Values donor_weights) {
  return {problem.predictors, donor_weights, problem.predictors.rows.times(donor_weights),
          matched_predictors(problem.predictors, donor_weights), 0};
}

// A problem that the exact search can solve, and whose v is a good start for the one with series.
NestedProblem with_series_averaged(const NestedProblem& problem) {
  const PredictorMatrix& series = problem.predictors;
  Matrix means(series.count(), problem.donors());
  for (Index i = 0; i < series.owner.size(); ++i) {
    const double root = std::sqrt(static_cast<double>(std::ranges::count(series.owner, series.owner[i])));
    for (Index j = 0; j < means.columns(); ++j) means(series.owner[i], j) += series.rows(i, j) / root;
  }
  return {{std::move(means), first_indices(series.count())}, problem.outcomes};
}

// Finite weights near the limit that gives w, with the tiers at several distances.
std::vector<Vector> starts_near(const NestedProblem& problem, Values donor_weights, double floor) {
  if (problem.predictors.has_series()) {
    const NestedProblem means = with_series_averaged(problem);
    return starts_near(means, search_exactly(means, kSideSearchNodes).weights, floor);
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

// A heavy predictor's mismatch is tiny but real if v r still counts beside the others'. Otherwise it is rounding.
Vector without_noise(const PredictorMatrix& predictors, Values weights, Vector mismatch) {
  Vector pulls = predictors.row_weights(weights);
  for (Index i = 0; i < pulls.size(); ++i) pulls[i] *= std::abs(mismatch[i]);
  const double strongest = std::ranges::max(pulls);
  for (Index i = 0; i < pulls.size(); ++i) {
    if (std::abs(mismatch[i]) < 1e-11 && pulls[i] < 1e-7 * strongest) mismatch[i] = 0;
  }
  return mismatch;
}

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

  [[nodiscard]] ExactSolution bound_without_search() const {
    ExactSolution result;
    result.lower_bound = problem_.rmspe(fit_simplex({{&problem_.outcomes}}).weights);
    return result;
  }

  [[nodiscard]] ExactSolution search() const {
    if (problem_.predictors.has_series()) {
      // Freeing each row of a series from its block relaxes the problem, which gives a bound.
      const NestedProblem relaxed{{problem_.predictors.rows, first_indices(problem_.predictors.owner.size())},
                                  problem_.outcomes};
      return search_exactly(relaxed, options_.node_limit.value_or(kSideSearchNodes));
    }
    return search_exactly(problem_, options_.node_limit, [this](const NestedProblem& reduced, Values weights) {
      return solve_inner(reduced, search_heuristically(reduced, heuristic_options(reduced, weights))).weights;
    });
  }

  bool adopt(const ExactSolution& exact) {
    const double floor = options_.weight_floor.value_or(0);
    Indices upper = exact.inside_hull ? first_indices(problem_.predictors.count())
                                      : matched_predictors(problem_.predictors, exact.weights);
    if (floor > 0 && !upper.empty() && !exact.inside_hull) return false;
    result_.donor_weights = exact.weights;
    const Vector mismatch = problem_.predictors.rows.times(exact.weights);
    if (!choose_from({problem_.predictors, exact.weights, mismatch, std::move(upper), floor})) {
      result_.check_failed = floor == 0;
      return false;
    }
    result_.report.status = exact.proved ? SearchStatus::optimal : SearchStatus::limit;
    result_.inside_hull = exact.inside_hull;
    result_.unique = exact.unique;
    result_.ties_settled = exact.ties_settled || !exact.proved;
    return true;
  }

  void search_numerically(const ExactSolution& exact) {
    HeuristicOptions options = heuristic_options(problem_, exact.weights);
    options.good_enough = exact.lower_bound * (1 + 1e-6);
    const Vector found = search_heuristically(problem_, options);
    const SimplexFit fit = solve_inner(problem_, found);
    result_.donor_weights = fit.weights;
    result_.unique = fit.unique;
    const double noise = 1e-12 * typical_size(problem_.outcomes.column_norms());
    const bool met = problem_.rmspe(fit.weights) <= exact.lower_bound * (1 + kBoundMet) + noise;
    result_.report.status = met ? SearchStatus::optimal : SearchStatus::heuristic;
    Indices upper = matched_predictors(problem_.predictors, fit.weights);
    if (upper.size() < found.size()) upper.clear();
    if (choose_from({problem_.predictors, fit.weights, without_noise(problem_.predictors, found, fit.misses),
                     std::move(upper), options_.weight_floor.value_or(0)})) {
      return;
    }
    result_.tiers = {{}, found};
    result_.predictor_weights = found;
    if (main_problem_ != nullptr) result_.main_step = solve_inner(*main_problem_, found);
  }

  // Chooses v from the cone, and keeps it only if fresh solves at it give the donor weights.
  bool choose_from(WeightCone cone) {
    auto lower = choose_(cone);
    if (!lower) return false;
    const double least = options_.weight_floor.value_or(0) * std::ranges::max(*lower);
    for (double& weight : *lower) weight = std::max(weight, least);  // the programs meet the floor only to a tolerance
    const TieredWeights tiers = cone.tiers(*lower);
    const ExpectedWeights training{&problem_, result_.donor_weights};
    std::optional<Vector> finite;
    if (main_problem_ != nullptr) {
      result_.main_step = solve_inner(*main_problem_, tiers);
      finite = tiers.upper.empty()
                   ? reproducing_weights(tiers, {training})
                   : reproducing_weights(tiers, {training, {main_problem_, result_.main_step->weights}});
    }
    if (!finite) {
      finite = reproducing_weights(tiers, {training});
      if (!finite) return false;
      if (main_problem_ != nullptr) result_.main_step = solve_inner(*main_problem_, *finite);
    }
    result_.tiers = tiers;
    result_.predictor_weights = std::move(*finite);
    result_.cone = std::make_shared<const WeightCone>(std::move(cone));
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
