#include "numerics/quick_fit.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/gram_simplex.hpp"

namespace synthctl {
namespace {

// With more columns for each row than this, a perfect fit is likely, which only the general solver settles.
constexpr Index kMostColumnsPerRow = 32;
// An equality's row is scaled to this many times the length of a typical column. A heavier one is met in fewer rounds,
// but costs the Gram matrix more digits.
constexpr double kEqualityWeight = 30;

// The method of multipliers. The equalities Ew = 0 are the rows from `first` on, and so add |Ew|^2 to the loss. Each
// round adds the violation Ew to the multipliers y, and solves again with the costs E'y. `size` is that of E's entries.
bool meet_equalities(GramSimplex& solver, const Matrix& rows, Index first, double size) {
  Vector costs(rows.columns());
  double previous = kInfinity;
  for (int round = 0; round < 40; ++round) {
    if (!solver.descend()) return false;
    const GramSimplex::Face& face = solver.face();
    double worst = 0;
    for (Index i = first; i < rows.rows(); ++i) {
      double violation = 0;
      for (Index k = 0; k < face.columns.size(); ++k) violation += rows(i, face.columns[k]) * face.weights[k];
      for (Index j = 0; j < costs.size(); ++j) costs[j] += violation * rows(i, j);
      worst = std::max(worst, std::abs(violation) / size);
    }
    solver.set_costs(costs);
    if (worst < tolerance::kSameNumber) return true;
    if (worst > previous / 2) return worst < tolerance::kConstraintMet;
    previous = worst;
  }
  return false;
}

bool meets_equalities(const SimplexRegion& region, Values weights) {
  return std::ranges::all_of(region.constraints, [&](const Constraint& equality) {
    return std::abs(dot(equality.row, weights) - equality.target) < tolerance::kConstraintMet * equality.scale;
  });
}

}  // namespace

std::optional<SimplexFit> quick_fit(const SimplexRegion& region, const Objective& objective, Values guess) {
  const Matrix& all = *objective.rows;
  const Indices& columns = region.columns;
  const auto is_equality = [](const Constraint& constraint) { return constraint.sense == Sense::equal; };
  if (columns.empty() || !objective.weights.empty() || !objective.targets.empty() ||
      !std::ranges::all_of(region.constraints, is_equality))
    return std::nullopt;
  if (region.constraints.empty()) {
    if (columns.size() > kMostColumnsPerRow * all.rows()) return std::nullopt;
    if (columns.size() == all.columns()) {
      GramSimplex solver{GramMatrix(all)};
      solver.start_from(guess);
      return solver.clear_fit();
    }
  }

  Matrix rows = all.select_columns(columns);
  const double size = region.constraints.empty() ? 0 : kEqualityWeight * typical_size(rows.column_norms());
  for (const Constraint& equality : region.constraints) {
    Vector row = select(equality.row, columns);
    for (double& value : row) value = (value - equality.target) * (size / equality.scale);
    rows.append_row(row);
  }
  GramSimplex solver{GramMatrix(rows)};
  if (!guess.empty()) solver.start_from(select(guess, columns));
  if (!region.constraints.empty() && !meet_equalities(solver, rows, all.rows(), size)) return std::nullopt;
  auto fit = solver.clear_fit();
  if (!fit) return std::nullopt;
  fit->weights = scatter(fit->weights, columns, all.columns());
  fit->misses.resize(all.rows());
  return meets_equalities(region, fit->weights) ? fit : std::nullopt;
}

}  // namespace synthctl
