#include "numerics/row_basis.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/simd.hpp"

namespace synthctl {

RowBasis::Fit RowBasis::fit(Values row) const {
  Fit result{.coefficients = {}, .projections = Vector(factor_.size()), .residual = Vector(padded(row.size()))};
  Vector& rest = result.residual;
  std::ranges::copy(row, rest.begin());
  simd::run_widest([&] {
    result.squares = simd::dot(rest.data(), rest.data(), rest.size());
    // A second pass restores the digits that are lost where nearly all of the row cancels.
    const double cancelled = result.squares / 10'000;
    for (int pass = 0; pass == 0 || (pass == 1 && result.squares < cancelled); ++pass) {
      for (Index k = 0; k < factor_.size(); ++k) {
        const double part = simd::dot(directions_.row(k).data(), rest.data(), rest.size());
        simd::add_multiple(rest.data(), -part, directions_.row(k).data(), rest.size());
        result.projections[k] += part;
      }
      result.squares = simd::dot(rest.data(), rest.data(), rest.size());
    }
  });
  rest.resize(row.size());
  result.coefficients = solve_transposed(result.projections);
  return result;
}

void RowBasis::add(Fit fit) {
  // A row that depends exactly on the others is given a tiny residual length, so that L can still be inverted.
  const double length =
      std::max(std::sqrt(fit.squares), tolerance::kLastBits * tolerance::kFineRounding * norm(fit.projections));
  for (double& value : fit.residual) value /= length;
  directions_.append_row(fit.residual);
  fit.projections.push_back(length);
  factor_.push_back(std::move(fit.projections));
}

Vector RowBasis::solve_transposed(Vector values) const {
  for (Index k = values.size(); k-- > 0;) {
    values[k] /= factor_[k][k];
    for (Index i = 0; i < k; ++i) values[i] -= factor_[k][i] * values[k];
  }
  return values;
}

Vector RowBasis::solve(Vector values, Index first) const {
  for (Index k = first; k < values.size(); ++k) {
    for (Index i = first; i < k; ++i) values[k] -= factor_[k][i] * values[i];
    values[k] /= factor_[k][k];
  }
  return values;
}

// Dropping row k raises the sum of squares by coefficient_k^2 / inverse(AA')_kk.
Vector RowBasis::costs_of_dropping(const Fit& fit) const {
  Vector costs;
  Vector column;
  for (Index k = 0; k < factor_.size(); ++k) {
    column.assign(factor_.size(), 0);
    column[k] = 1;
    column = solve(std::move(column), k);
    costs.push_back(fit.coefficients[k] * fit.coefficients[k] / dot(column, column));
  }
  return costs;
}

// Inverse iteration on AA' = LL'. It starts from the relation that the last row's regression on the others gives.
Vector RowBasis::flattest_direction() const {
  Vector direction = solve_transposed(scatter(Vector{1.0}, {factor_.size() - 1}, factor_.size()));
  for (int step = 0;; ++step) {
    const double length = norm(direction);
    for (double& value : direction) value /= length;
    if (step == 8) return direction;
    direction = solve_transposed(solve(std::move(direction)));
  }
}

}  // namespace synthctl
