#include "search/floor_tangent.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// The line slope r + height.
struct LineAbove {
  double slope = 0;
  double height = kInfinity;

  [[nodiscard]] double at(double r) const { return slope * r + height; }
};

// One predictor's term v r (g - gamma r), at its largest over f <= v <= 1. As it is linear in v, that is the higher of
// two parabolas: the one for v = 1 between the roots 0 and g / gamma, and the one for v = f outside them.
struct FloorTerm {
  double g;
  double gamma;
  double floor;
  Interval range;

  [[nodiscard]] double at(double r) const {
    const double product = r * (g - gamma * r);
    return std::max(product, floor * product);
  }

  // The largest value of rate r - v gamma r^2 in the range.
  [[nodiscard]] double peak(double v, double rate) const {
    const double r = std::clamp(rate / (2 * v * gamma), range.lower, range.upper);
    return r * (rate - v * gamma * r);
  }

  // The lowest line of this slope that is nowhere below the term.
  [[nodiscard]] LineAbove line(double slope) const {
    return {.slope = slope, .height = std::max(peak(1, g - slope), peak(floor, floor * g - slope))};
  }

  // Like `line`, but for any g within `g_error`, and any slope within the share `rounding`.
  [[nodiscard]] double safe_height(double slope, double g_error, double rounding) const {
    double height = -kInfinity;
    for (const double v : {1.0, floor}) {
      const double error = v * g_error + rounding * std::abs(slope);
      height = std::max({height, peak(v, v * g - slope + error), peak(v, v * g - slope - error)});
    }
    return height + rounding * std::abs(height);
  }

  // The slope of the line from one end of the range that touches the parabola which is the lower one at that end. A
  // tangent at x to the parabola for v lies v gamma (end - x)^2 above it at the end.
  [[nodiscard]] double slope_from(double end, double inwards) const {
    const double product = end * (g - gamma * end);
    const double v = product > 0 ? floor : 1;
    return v * (g - 2 * gamma * (end + inwards * std::sqrt(std::abs(product) * (1 - floor) / (v * gamma))));
  }

  // The tangent at r to the term's concave envelope. It touches one parabola at r, or both parabolas, or both ends of
  // the range, or one end and one parabola.
  [[nodiscard]] LineAbove lowest_line_at(double r) const {
    const double own = g - 2 * gamma * r;
    const double common = std::sqrt(floor) * g;
    const double chord = (at(range.upper) - at(range.lower)) / (range.upper - range.lower);
    LineAbove best;
    for (const double slope :
         {own, floor * own, common, -common, chord, slope_from(range.lower, 1), slope_from(range.upper, -1)}) {
      if (const LineAbove next = line(slope); next.at(r) < best.at(r)) best = next;
    }
    return best;
  }
};

}  // namespace

UnscaledPredictors::UnscaledPredictors(const ScaledProblem& problem)
    : common_unit(std::ranges::max(problem.predictor_units)), rows(problem.predictors), floor(problem.floor) {
  for (Index m = 0; m < rows.rows(); ++m) {
    units.push_back(problem.predictor_units[m] / common_unit);
    for (double& value : rows.row(m)) value *= units[m];
  }
}

Vector UnscaledPredictors::times(const SparseWeights& weights) const {
  Vector result(rows.rows());
  for (Index m = 0; m < result.size(); ++m) {
    for (const auto& [donor, weight] : weights) result[m] += rows(m, donor) * weight;
  }
  return result;
}

std::optional<Cut> tangent_cut(const UnscaledPredictors& predictors, const Ranges& ranges, SparseWeights alpha,
                               const SparseWeights& weights) {
  double gamma = 0;
  double size = 0;
  for (const DonorWeight& entry : alpha) {
    gamma += entry.weight;
    size += std::abs(entry.weight);
  }
  // The parabolas must open downwards beyond doubt. Adding a multiple of w raises gamma, and leaves g - gamma r alone.
  if (const double more = tolerance::kCancelled * size - gamma; more > 0) {
    for (const auto& [donor, weight] : weights) {
      alpha.push_back({.donor = donor, .weight = more * weight});
      gamma += alpha.back().weight;
    }
    size += more;
  }
  // A sum of n terms is off by less than n times kSumRounding of their sizes. A lower gamma only raises each term.
  const double rounding = tolerance::kSumRounding * static_cast<double>(alpha.size() + ranges.size() + 8);
  gamma -= rounding * size;
  if (!(gamma * predictors.floor > 0)) return std::nullopt;

  const Vector mismatches = predictors.times(weights);
  Cut cut{.slopes = Vector(ranges.size())};
  double at_weights = 0;
  double largest = 0;
  for (Index m = 0; m < ranges.size(); ++m) {
    FloorTerm term{.g = 0, .gamma = gamma, .floor = predictors.floor, .range = ranges[m]};
    double g_size = 0;
    for (const auto& [donor, multiplier] : alpha) {
      term.g += multiplier * predictors.rows(m, donor);
      g_size += std::abs(multiplier * predictors.rows(m, donor));
    }
    const double slope = term.lowest_line_at(std::clamp(mismatches[m], ranges[m].lower, ranges[m].upper)).slope;
    cut.constant += term.safe_height(slope, rounding * g_size, rounding);
    cut.slopes[m] = slope * predictors.units[m];
    at_weights += slope * mismatches[m];
    largest = std::max(largest, std::abs(cut.slopes[m]));
  }
  if (!(largest > 0 && at_weights + cut.constant < -tolerance::kRoughMismatch * largest)) return std::nullopt;
  for (double& slope : cut.slopes) slope /= largest;
  cut.constant /= largest;
  for (DonorWeight& entry : alpha) entry.weight /= largest * predictors.common_unit * predictors.common_unit;
  cut.alpha = std::make_shared<const SparseWeights>(std::move(alpha));
  return cut;
}

}  // namespace synthctl
