#include "numerics/simplex_fit.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/decompositions.hpp"
#include "numerics/least_norm.hpp"
#include "numerics/nnls.hpp"
#include "numerics/quick_fit.hpp"

namespace synthctl {
namespace {

// Sets the weights that are rounding noise to zero, and rescales the rest to sum 1. A tiny weight is kept if its column
// is so much longer than a typical one that the weight still affects an objective.
Vector without_noise(Vector weights, const std::vector<Objective>& objectives) {
  if (std::ranges::any_of(weights, [](double weight) { return weight != 0 && weight < tolerance::kNoWeight; })) {
    Vector influence = weights;
    for (const Objective& objective : objectives) {
      const Vector lengths = objective.rows->column_norms();
      const double typical = typical_size(lengths);
      for (Index j = 0; j < weights.size(); ++j)
        influence[j] = std::max(influence[j], weights[j] * lengths[j] / typical);
    }
    for (Index j = 0; j < weights.size(); ++j) {
      if (influence[j] < tolerance::kNoWeight) weights[j] = 0;
    }
  }
  return shares(std::move(weights));
}

// Minimises an objective over a region of which `member` is a point. Among many columns that point is a poor start, and
// each pivot from it would be made in extended precision. Without a start, minimise_over finds a good one in doubles.
std::optional<RegionMinimum> minimise_among_ties(const SimplexRegion& region, const Objective& objective,
                                                 const Vector& member) {
  if (region.columns.size() > 2 * nonzero_positions(member).size()) {
    if (auto minimum = minimise_over(region, objective)) return minimum;
  }
  return minimise_over(region, objective, member);
}

// Whether the region has a point that puts weight on a column which `vertex` does not use. The columns of a vertex are
// independent, so this tells whether other weights exist.
bool has_other_columns(const SimplexRegion& region, const Vector& vertex) {
  Matrix in_use(1, vertex.size());
  for (Index j = 0; j < vertex.size(); ++j) in_use(0, j) = vertex[j] > tolerance::kNoWeight ? 1 : 0;
  const auto farthest = minimise_among_ties(region, {.rows = &in_use}, vertex);
  return farthest && dot(in_use.row(0), farthest->weights) < 1 - tolerance::kOtherWeights;
}

// Drops the columns whose weight the equalities Ew = 0 force to zero, because Newton's method converges slowly towards
// such a boundary. All weights can be positive at once exactly if minus the mean of the columns of E is a non-negative
// combination of those columns. If it is not, the residual gives a direction d with d'E_j >= 0 for every column, and
// the columns with d'E_j > 0 can have no weight.
void drop_forced_zeros(SimplexRegion& region, const Vector& member) {
  for (Index count = 0; count != region.columns.size();) {
    count = region.columns.size();
    Matrix system;
    system.append_row(scatter(Vector{1.0}, {count}, count + 1));
    for (const Constraint& constraint : region.constraints) {
      if (constraint.sense != Sense::equal) continue;
      Vector row = select(constraint.row, region.columns);
      for (double& value : row) value = (value - constraint.target) / constraint.scale;
      for (double& value : row) value = std::abs(value) < tolerance::kCancelled ? 0 : value;
      row.push_back(mean(row));
      system.append_row(row);
    }
    std::vector<Nnls<double>::Row> rows;
    for (Index i = 0; i < system.rows(); ++i) rows.push_back({.values = system.row(i).data()});
    Nnls<double> solver;
    solver.reset(rows, count + 1, {.gradient = tolerance::kRank, .residual = tolerance::kOtherWeights});
    solver.solve();
    if (solver.fits_exactly()) return;
    const double threshold = -100 * tolerance::kOtherWeights * std::sqrt(solver.squared_residual());
    Indices kept;
    for (Index k = 0; k < count; ++k) {
      if (solver.gradient(k) > threshold || member[region.columns[k]] > tolerance::kNoWeight)
        kept.push_back(region.columns[k]);
    }
    region.columns = std::move(kept);
  }
}

// Whether the weights give 1 in the first row of `equalities`, and 0 in the others. This is checked because a column of
// absurd size can make a row drop out of the computed row space.
bool meets(const Matrix& equalities, Values weights) {
  for (Index i = 0; i < equalities.rows(); ++i) {
    const Values row = equalities.row(i);
    double size = std::max(1.0, typical_size(row));
    for (Index j = 0; j < row.size(); ++j) size += std::abs(row[j]) * weights[j];
    if (std::abs(dot(row, weights) - (i == 0 ? 1 : 0)) > tolerance::kSameWeights * size) return false;
  }
  return true;
}

// The point of the region with the least sum of squared weights. `member` is any point of the region.
Vector shortest_point(SimplexRegion region, const Vector& member) {
  drop_forced_zeros(region, member);
  const Index count = region.columns.size();
  Matrix equalities;
  equalities.append_row(Vector(count, 1.0));
  std::vector<Vector> inequalities;
  for (const Constraint& constraint : region.constraints) {
    Vector row = select(constraint.row, region.columns);
    const double divisor = constraint.sense == Sense::at_most ? -constraint.scale : constraint.scale;
    for (double& value : row) value = (value - constraint.target) / divisor;
    if (constraint.sense == Sense::equal) {
      equalities.append_row(row);
    } else {
      inequalities.push_back(std::move(row));
    }
  }
  const Matrix basis = row_space(equalities, tolerance::kRank);
  Vector targets = basis.times(select(member, region.columns));
  targets.resize(basis.rows() + inequalities.size());

  // Each inequality becomes an equality with a slack. The slack's coefficient is so large that its value adds nothing
  // to the norm.
  Matrix system(targets.size(), count + inequalities.size());
  for (Index i = 0; i < basis.rows(); ++i) std::ranges::copy(basis.row(i), system.row(i).begin());
  for (Index k = 0; k < inequalities.size(); ++k) {
    std::ranges::copy(inequalities[k], system.row(basis.rows() + k).begin());
    system(basis.rows() + k, count + k) = -1e5;
  }
  if (const auto shortest = nonnegative_ridge(system, targets, 0);
      shortest && meets(equalities, Values(*shortest).first(count))) {
    return scatter(*shortest, region.columns, member.size());
  }

  // If Newton's method fails, the active-set method minimises |Iw|^2. It is slower, as it needs a row for each column,
  // but it copes with a thin region.
  Matrix identity(count, member.size());
  for (Index k = 0; k < count; ++k) identity(k, region.columns[k]) = 1;
  const auto shortest = minimise_over(region, {.rows = &identity}, member);
  return shortest ? shortest->weights : member;
}

// Narrows `region` to the points at which the objective's rows have the values that they have at `weights`.
void hold_rows(SimplexRegion& region, const Objective& objective, Values weights) {
  for (Index i = 0; i < objective.rows->rows(); ++i) {
    if (!objective.weights.empty() && objective.weights[i] == 0) continue;
    const Values row = objective.rows->row(i);
    region.constraints.push_back({.row = row, .target = dot(row, weights)});
  }
}

}  // namespace

std::optional<SimplexFit> fit_region(SimplexRegion region, const std::vector<Objective>& objectives, Values guess) {
  SimplexFit fit{.weights = Vector(guess.begin(), guess.end())};
  bool surely_tied = false;
  for (Index level = 0; level < objectives.size(); ++level) {
    // Columns that are equal in this objective may differ in a later one.
    if (auto quick = quick_fit(region, objectives[level], fit.weights);
        quick && (quick->unique || level + 1 == objectives.size())) {
      return {{.weights = std::move(quick->weights),
               .misses = std::move(level == 0 ? quick->misses : fit.misses),
               .unique = fit.unique && quick->unique,
               .tied_objectives = quick->unique ? fit.tied_objectives : level + 1,
               .by_norm = quick->by_norm}};
    }
    auto minimum = level == 0 ? minimise_over(region, objectives[level], fit.weights)
                              : minimise_among_ties(region, objectives[level], fit.weights);
    if (!minimum && level == 0) return std::nullopt;
    if (!minimum) break;  // the set of tied weights is no wider than rounding error
    fit.weights = std::move(minimum->weights);
    if (level == 0) fit.misses = std::move(minimum->misses);
    region.columns = std::move(minimum->candidates);
    const bool spare_columns =
        std::ranges::any_of(region.columns, [&](Index j) { return fit.weights[j] <= tolerance::kNoWeight; });
    if (spare_columns || minimum->loose_slack) hold_rows(region, objectives[level], fit.weights);
    surely_tied = spare_columns && has_other_columns(region, fit.weights);
    if (!surely_tied && !minimum->loose_slack) {
      fit.weights = without_noise(std::move(fit.weights), objectives);
      return fit;
    }
    fit.unique &= !surely_tied;
    if (surely_tied) fit.tied_objectives = level + 1;
  }
  const Vector shortest = shortest_point(region, fit.weights);
  fit.by_norm = surely_tied || largest_difference(shortest, fit.weights) > tolerance::kOtherWeights;
  fit.unique &= !fit.by_norm;
  fit.weights = without_noise(fit.by_norm ? shortest : fit.weights, objectives);
  return fit;
}

SimplexFit least_norm_exact_fit(const Indices& columns, const Matrix& rows, double scale, const Vector& member) {
  SimplexRegion region{.columns = columns};
  for (Index i = 0; i < rows.rows(); ++i) region.constraints.push_back({.row = rows.row(i), .scale = scale});
  const Vector shortest = shortest_point(std::move(region), member);
  const bool by_norm = largest_difference(shortest, member) > tolerance::kOtherWeights;
  // `member` may be the shortest of several solutions by chance, so only a further solve can show that it is unique.
  return {.weights = without_noise(by_norm ? shortest : member, {{.rows = &rows}}),
          .unique = !by_norm && fit_region({.columns = columns}, {{.rows = &rows}}, member).value().unique,
          .by_norm = by_norm};
}

SimplexFit fit_simplex(const std::vector<Objective>& objectives) {
  return fit_region({.columns = first_indices(objectives.front().rows->columns())}, objectives).value();
}

}  // namespace synthctl
