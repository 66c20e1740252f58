#include "search/heuristic_search.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "base/portable_math.hpp"
#include "base/random.hpp"
#include "search/inner_problem.hpp"
#include "search/outer_loss.hpp"

namespace synthctl {
namespace {

struct Point {
  Vector log_weights;
  double loss = kInfinity;
};

// One of NLopt's methods, on the box lowest <= log v <= 0. The methods in use are deterministic, so the search depends
// on no random numbers but our own.
class LocalSearch {
 public:
  LocalSearch(OuterLoss& loss, nlopt_algorithm algorithm, Index size, double lowest, int most_evaluations)
      : loss_(loss), lowest_(lowest), optimiser_(nlopt_create(algorithm, static_cast<unsigned>(size)), nlopt_destroy) {
    if (!optimiser_) throw std::bad_alloc();
    nlopt_set_min_objective(optimiser_.get(), objective, this);
    nlopt_set_lower_bounds1(optimiser_.get(), lowest);
    nlopt_set_upper_bounds1(optimiser_.get(), 0);
    nlopt_set_initial_step1(optimiser_.get(), std::min(0.5, -lowest / 4));
    nlopt_set_maxeval(optimiser_.get(), most_evaluations);
  }
  LocalSearch(const LocalSearch&) = delete;
  LocalSearch& operator=(const LocalSearch&) = delete;

  // Searches from `start` until the loss changes by less than `precision`, and returns the best point seen.
  Point from(Vector start, double precision) {
    best_ = {.log_weights = start};
    nlopt_set_ftol_abs(optimiser_.get(), precision);
    double last = 0;
    // The status is ignored, because `objective` records the best point however the search ends.
    nlopt_optimize(optimiser_.get(), start.data(), &last);
    return best_;
  }

 private:
  static double objective(unsigned size, const double* at, double* gradient, void* self) {
    auto& search = *static_cast<LocalSearch*>(self);
    if (!std::all_of(at, at + size, [&](double value) { return value >= search.lowest_ && value <= 0; })) {
      nlopt_force_stop(search.optimiser_.get());
      return search.best_.loss;
    }
    const double loss = search.loss_.evaluate(at, gradient);
    if (loss < search.best_.loss) {
      search.best_.loss = loss;
      search.best_.log_weights.assign(at, at + size);
    }
    return loss;
  }

  OuterLoss& loss_;
  double lowest_;
  std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimiser_;
  Point best_;
};

// Runs local searches from equal weights, from the given starts and from random points, and keeps the best result.
class MultiStart {
 public:
  MultiStart(const NestedProblem& problem, const HeuristicOptions& options)
      : problem_(problem),
        options_(options),
        size_(problem.predictors.count()),
        lowest_(portable::log(options.floor)),
        random_(options.seed),
        loss_(problem),
        smooth_(loss_, NLOPT_LD_SLSQP, size_, lowest_, 200),
        limited_memory_(loss_, NLOPT_LD_LBFGS, size_, lowest_, 200),
        direct_(loss_, NLOPT_LN_NELDERMEAD, size_, lowest_, 100 * static_cast<int>(size_)) {}

  Vector run() {
    consider(smooth_.from(Vector(size_, 0.0), tolerance::kSameChoice));
    for (const Vector& start : options_.starts) consider(smooth_.from(to_logs(start), tolerance::kFineDescent));
    polish();
    if (is_good_enough()) return weights();
    const Index first = loss_.evaluations();
    const double before = best_.loss;
    // Most rounds perturb the current point, `current`, to find a neighbouring local minimum. After too many rounds
    // without a gain, a random restart looks elsewhere.
    Point current = best_;
    for (Index round = 0, idle = 0; loss_.evaluations() - first < options_.evaluations; ++round) {
      const bool restart = idle > 12;
      // The two gradient methods take turns, because they stall in different places.
      LocalSearch& local = round % 2 == 0 ? smooth_ : limited_memory_;
      const Point point = local.from(restart ? random_point() : near(current.log_weights), tolerance::kRoughDescent);
      idle = restart || point.loss < current.loss - 100 * tolerance::kRoughDescent ? 0 : idle + 1;
      if (restart || point.loss < current.loss) current = point;
      if (point.loss < best_.loss - tolerance::kSameStatistic)
        consider(smooth_.from(point.log_weights, tolerance::kFineDescent));
    }
    if (best_.loss < before) polish();
    return weights();
  }

 private:
  void consider(const Point& point) {
    if (point.loss < best_.loss) best_ = point;
  }

  // Alternates Nelder-Mead with SLSQP from the best point. Optima lie on kinks of the loss, where a donor enters or
  // leaves, and a gradient method alone stalls there.
  void polish() {
    for (int round = 0; round < 4; ++round) {
      const double before = best_.loss;
      consider(direct_.from(best_.log_weights, tolerance::kFineDescent));
      consider(smooth_.from(best_.log_weights, tolerance::kFineDescent / 10));
      if (best_.loss > before - tolerance::kSameChoice) break;
    }
  }

  // The logs of the weights relative to the largest. They are rounded to 16 binary places, so that the last bits of a
  // start do not steer the search.
  [[nodiscard]] Vector to_logs(Vector weights) const {
    const double largest = std::ranges::max(weights);
    for (double& value : weights)
      value = std::max(lowest_, std::round(portable::log(value / largest) * 0x1p16) / 0x1p16);
    return weights;
  }

  // The best of ten random points. Each spreads its log weights over a random share of the allowed range.
  Vector random_point() {
    Point best;
    for (int draw = 0; draw < 10; ++draw) {
      Point point{.log_weights = Vector(size_)};
      const double spread = lowest_ * std::sqrt(random_.uniform());
      for (double& value : point.log_weights) value = spread * random_.uniform();
      point.loss = loss_.evaluate(point.log_weights.data(), nullptr);
      if (!(point.loss >= best.loss)) best = std::move(point);
    }
    return best.log_weights;
  }

  // A random neighbour of a point: either all log weights move a little, or up to three are drawn anew.
  Vector near(Vector point) {
    if (random_.below(3) == 0) {
      const double step = 3 * random_.uniform();
      for (double& value : point) value = std::clamp(value + step * random_.normal(), lowest_, 0.0);
    } else {
      for (Index left = 1 + random_.below(3); left > 0; --left) {
        const Index m = random_.below(size_);
        point[m] = lowest_ * random_.uniform();
      }
    }
    return point;
  }

  [[nodiscard]] Vector weights() const {
    Vector result = best_.log_weights;
    for (double& value : result) value = portable::exp(value);
    return shares(std::move(result));
  }

  [[nodiscard]] bool is_good_enough() const {
    return problem_.rmspe(solve_inner(problem_, weights()).weights) <= options_.good_enough;
  }

  const NestedProblem& problem_;
  const HeuristicOptions& options_;
  Index size_;
  double lowest_;
  Random random_;
  OuterLoss loss_;
  LocalSearch smooth_;
  LocalSearch limited_memory_;
  LocalSearch direct_;
  Point best_;
};

}  // namespace

Index default_evaluations(const NestedProblem& problem) {
  const Index count = problem.predictors.count();
  const Index rows = problem.predictors.rows.rows();
  const Index work = rows * (20 * rows + 3 * problem.donors());
  return std::min(400 * count * count, 2'500'000'000 / work);
}

Vector descend_roughly(OuterLoss& loss, Vector log_weights, double floor) {
  if (floor < 1) {
    LocalSearch search(loss, NLOPT_LD_SLSQP, log_weights.size(), portable::log(floor), 100);
    log_weights = search.from(log_weights, 100 * tolerance::kRoughDescent).log_weights;
  }
  for (double& value : log_weights) value = std::max(floor, portable::exp(value));
  return log_weights;
}

Vector search_heuristically(const NestedProblem& problem, const HeuristicOptions& options) {
  const Index count = problem.predictors.count();
  if (count == 1 || options.floor >= 1) return shares(Vector(count, 1.0));
  return MultiStart(problem, options).run();
}

}  // namespace synthctl
