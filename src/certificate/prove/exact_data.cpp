#include "certificate/prove/exact_data.hpp"

#include <algorithm>
#include <cmath>

#include "certificate/check/exact_algebra.hpp"
#include "numerics/identities.hpp"
#include "numerics/lattice.hpp"

namespace synthctl {
namespace {

// Makes one row's lattice, zeros and equal cells exact. Returns how many cells are zero or repeat another's value.
Index restore_row(std::span<double> row) {
  if (const auto step = lattice_step(row)) {
    // The step is rounded to 32 bits, so that its multiples are exact doubles. That changes the row's scale by about
    // 1e-10.
    const int exponent = std::ilogb(*step) - 31;
    const double short_step = std::ldexp(std::round(std::ldexp(*step, -exponent)), exponent);
    for (double& value : row) value = std::round(value / *step) * short_step;
  }
  const double noise = tolerance::kExactRank * typical_size(row);
  for (double& value : row) value = std::abs(value) <= noise ? 0 : value;
  auto repeats = static_cast<Index>(std::ranges::count(row, 0.0));
  const Indices order = ascending_order(row);
  for (Index k = 1; k < order.size(); ++k) {
    if (row[order[k]] - row[order[k - 1]] > noise) continue;
    row[order[k]] = row[order[k - 1]];
    ++repeats;
  }
  return repeats;
}

// Whether the rows are linearly dependent in exact arithmetic.
bool are_dependent(const Matrix& rows) {
  std::vector<checker::Integers> equations;
  for (Index j = 0; j < rows.columns(); ++j) {
    const Vector column = rows.column(j);
    equations.push_back(checker::over_denominator({column.begin(), column.end()}).numerators);
  }
  const auto solution = checker::solve_homogeneous(std::move(equations), checker::Fractions(rows.rows(), 1));
  return std::ranges::any_of(solution, [](const mpz_class& value) { return value != 0; });
}

}  // namespace

ExactData restore_coincidences(const Matrix& predictors, double largest_miss) {
  ExactData data{.rows = predictors, .derived = {}};
  Indices repeats;
  Vector rescaled;
  for (Index m = 0; m < predictors.rows(); ++m) {
    repeats.push_back(restore_row(data.rows.row(m)));
    rescaled.push_back(dot(data.rows.row(m), predictors.row(m)) / dot(predictors.row(m), predictors.row(m)));
  }
  Identities left = find_identities(predictors, largest_miss);
  std::erase_if(left, [&](const Identity& identity) { return are_dependent(data.rows.select_rows(identity.rows)); });

  // Each remaining identity is solved for one of its rows. That must be a row which no other remaining identity uses,
  // so that the checker can compute it after theirs. Among such rows, the one with the fewest repeated values is taken,
  // because computing a row disturbs its equal cells.
  for (auto identity = left.begin(); identity != left.end();) {
    std::optional<Index> chosen;
    for (Index k = 0; k < identity->rows.size(); ++k) {
      const Index m = identity->rows[k];
      const auto uses =
          std::ranges::count_if(left, [m](const Identity& other) { return std::ranges::binary_search(other.rows, m); });
      const auto rank = [&](Index at) {
        const Index row = identity->rows[at];
        return std::pair(repeats[row], -std::abs(identity->coefficients[at]) * typical_size(predictors.row(row)));
      };
      if (uses == 1 && (!chosen || rank(k) < rank(*chosen))) chosen = k;
    }
    if (!chosen) {
      ++identity;
      continue;
    }
    DerivedRow derived{.row = identity->rows[*chosen], .coefficients = Vector(predictors.rows())};
    for (Index k = 0; k < identity->rows.size(); ++k) {
      const Index m = identity->rows[k];
      if (k == *chosen) continue;
      derived.coefficients[m] =
          -identity->coefficients[k] / rescaled[m] / (identity->coefficients[*chosen] / rescaled[derived.row]);
    }
    data.derived.insert(data.derived.begin(), std::move(derived));
    left.erase(identity);
    identity = left.begin();
  }
  return data;
}

}  // namespace synthctl
