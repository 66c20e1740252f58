#include "search/leximin.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/dense_program.hpp"

namespace synthctl {
namespace {

std::optional<Vector> if_positive(Vector weights) {
  if (std::ranges::all_of(weights, [](double weight) { return weight > 0; })) return weights;
  return std::nullopt;
}

// The sequence of linear programs that finds the leximin. The variables are the cone's coordinates z and a level t,
// which is maximised. Each weight that is still open must stay above the level: y_k - t size_k / largest size >= 0.
// After each solve, the weights that block the level keep that value as their lower limit, and are no longer open.
class LeximinProgram {
 public:
  explicit LeximinProgram(const WeightCone& cone)
      : cone_(cone), program_(cone.program(1)), largest_size_(std::ranges::max(cone.sizes())) {
    for (Index k = 0; k < cone.lower().size(); ++k) {
      range_rows_.push_back(program_.add_row(cone.scaled_weight(k), 0, cone.sizes()[k]));
      level_rows_.push_back(program_.add_row(with_level(cone.scaled_weight(k), -reach(k)), 0, kInfinity));
    }
  }

  // Adds the rule's constraint. Returns false if the largest possible sum cannot be found.
  bool require(const ShareRule& rule) {
    Vector is_special;
    for (const Index m : cone_.lower()) is_special.push_back(static_cast<double>(std::ranges::count(rule.special, m)));
    if (rule.share == 0 || sum(is_special) == 0) return true;
    Vector total = cone_.weighted_sum(is_special);
    const double length = norm(total);
    for (double& value : total) value /= length;
    const auto best = program_.maximise(with_level(total, 0));
    if (best) program_.add_row(total, rule.share * dot(total, *best), kInfinity);
    return best.has_value();
  }

  std::optional<Vector> solve() {
    const Vector objective = with_level(Vector(cone_.coordinates()), 1);
    Indices open = first_indices(level_rows_.size());
    Vector levels(open.size());
    Vector weights;
    while (!open.empty()) {
      const auto solution = program_.maximise(objective);
      if (!solution) return std::nullopt;
      weights = cone_.weights_at(*solution);
      const double level = solution->back() / largest_size_;
      for (const Index k : open) levels[k] = level;
      if (level >= 1 - tolerance::kLevel || program_.solution_is_unique()) break;
      // A weight blocks the level if its row has a multiplier. The multipliers times `reach` sum to 1, so at least one
      // does.
      Indices held;
      for (const Index k : open) {
        if (std::abs(program_.dual(level_rows_[k])) * reach(k) > tolerance::kProgramDefault) held.push_back(k);
      }
      if (held.empty()) return std::nullopt;
      for (const Index k : held) {
        program_.set_bounds(range_rows_[k], level * cone_.sizes()[k], cone_.sizes()[k]);
        program_.set_bounds(level_rows_[k], -kInfinity, kInfinity);
        std::erase(open, k);
      }
      rescale_level(open);
    }
    for (Index k = 0; k < weights.size(); ++k) weights[k] = std::max(weights[k], levels[k]);
    return if_positive(std::move(weights));
  }

 private:
  // The coefficient of the level in the row of weight k, without its sign.
  [[nodiscard]] double reach(Index k) const { return cone_.sizes()[k] / largest_size_; }

  // Keeps the level's largest coefficient near 1. The solver would take tiny ones for zero, and report the program as
  // unbounded.
  void rescale_level(const Indices& open) {
    if (open.empty()) return;
    const double largest = std::ranges::max(select(cone_.sizes(), open));
    if (largest > largest_size_ / 16) return;
    largest_size_ = largest;
    for (const Index k : open) program_.set_coefficients(level_rows_[k], with_level(cone_.scaled_weight(k), -reach(k)));
  }

  static Vector with_level(Values coefficients, double level) {
    Vector row(coefficients.begin(), coefficients.end());
    row.push_back(level);
    return row;
  }

  const WeightCone& cone_;
  DenseProgram program_;
  double largest_size_;
  Indices range_rows_;
  Indices level_rows_;
};

}  // namespace

std::optional<Vector> leximin_weights(const WeightCone& cone, const ShareRule& rule) {
  if (cone.lower().size() == 1) return Vector{1.0};
  if (cone.coordinates() == 0) return std::nullopt;
  if (cone.coordinates() == 1) return if_positive(shares(cone.weights_at(Vector{1.0})));
  LeximinProgram program(cone);
  return program.require(rule) ? program.solve() : std::nullopt;
}

}  // namespace synthctl
