#include "search/cone_section.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "numerics/constrained_simplex.hpp"
#include "numerics/decompositions.hpp"

namespace synthctl {
namespace {

Vector divided(Vector values, Values divisors) {
  for (Index k = 0; k < values.size(); ++k) values[k] /= divisors[k];
  return values;
}

// Moves `centre` to the maximum of sum log v over the hull of `vertices`, by damped Newton steps. To second order
// around v, sum log v' is a constant minus sum (v'_m / v_m - 2)^2 / 2, so each step is least squares on a simplex.
void centre_within(const std::vector<Vector>& vertices, Vector& centre) {
  for (int step = 0; step < 200; ++step) {
    Matrix rows(centre.size(), vertices.size());
    for (Index j = 0; j < vertices.size(); ++j) {
      for (Index k = 0; k < centre.size(); ++k) rows(k, j) = vertices[j][k] / centre[k] - 2;
    }
    Vector change =
        rows.times(minimise_over({.columns = first_indices(vertices.size())}, {.rows = &rows}).value().weights);
    for (double& relative : change) relative += 1;
    const double decrement = norm(change);
    const double length = decrement < 0.25 ? 1 : 1 / (1 + decrement);
    for (Index k = 0; k < centre.size(); ++k) centre[k] *= 1 + length * change[k];
    if (decrement < tolerance::kSameChoice) return;
  }
}

}  // namespace

ConeSection::ConeSection(const WeightCone& cone, Vector member)
    : cone_(cone), member_(shares(std::move(member))), program_(cone.program(0)) {
  for (Index k = 0; k < member_.size(); ++k) program_.add_row(cone.scaled_weight(k), 0, kInfinity);
  program_.add_row(cone.weighted_sum(Vector(member_.size(), 1.0)), 1, 1);
}

Vector ConeSection::extreme(Values direction) {
  if (member_.size() == 1 || cone_.coordinates() == 1) return member_;
  Vector objective = cone_.weighted_sum(direction);
  const double length = norm(objective);
  if (length == 0) return member_;
  for (double& value : objective) value /= length;
  const auto solution = program_.maximise(objective);
  if (!solution) throw ConeTooThin();
  Vector weights = cone_.weights_at(*solution);
  for (Index k = 0; k < weights.size(); ++k) {
    if (weights[k] < tolerance::kCancelled * member_[k]) weights[k] = 0;
  }
  return shares(std::move(weights));
}

// Simplicial decomposition: find the centre within the hull of the vertices known so far, then add the vertex that lies
// furthest along the gradient. The method needs no interior point, and it ends because there are finitely many
// vertices.
Vector ConeSection::centre() {
  std::vector<Vector> vertices{member_};
  Vector centre = member_;
  const auto count = static_cast<double>(centre.size());
  for (int round = 0; round < 1000; ++round) {
    const Vector gradient = divided(Vector(centre.size(), 1.0), centre);
    Vector vertex = extreme(gradient);
    if (dot(gradient, vertex) <= count * (1 + tolerance::kProgram) || std::ranges::count(vertices, vertex) > 0) break;
    vertices.push_back(std::move(vertex));
    centre_within(vertices, centre);
  }
  return shares(std::move(centre));
}

// Each round measures the polytope's width in a direction orthogonal to all that are settled. If the width is zero,
// that direction is settled. Otherwise the chord between the two extremes is settled, and counts as one dimension.
Index ConeSection::dimension() {
  // Weights are measured relative to the centre, so that the ranges of small and large weights count alike.
  const Vector scale = centre();
  Matrix settled;
  settled.append_row(divided(scale, Vector(scale.size(), norm(scale))));
  Index dimension = 0;
  while (settled.rows() < scale.size()) {
    const Vector direction = null_space(settled, tolerance::kLevel).transposed().column(0);
    Vector objective = divided(direction, scale);
    Vector edge = divided(extreme(objective), scale);
    for (double& value : objective) value = -value;
    const Vector other_end = divided(extreme(objective), scale);
    for (Index k = 0; k < edge.size(); ++k) edge[k] -= other_end[k];
    const bool extends = dot(edge, direction) > tolerance::kProgramDefault;
    settled.append_row(extends ? edge : direction);
    if (extends) ++dimension;
  }
  return dimension;
}

}  // namespace synthctl
