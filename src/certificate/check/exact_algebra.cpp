#include "certificate/check/exact_algebra.hpp"

#include <algorithm>

namespace synthctl::checker {

OverDenominator over_denominator(const Fractions& values) {
  OverDenominator result{.numerators = {}, .denominator = 1};
  for (const mpq_class& value : values) result.denominator = lcm(result.denominator, value.get_den());
  for (const mpq_class& value : values) {
    result.numerators.emplace_back(result.denominator / value.get_den() * value.get_num());
  }
  return result;
}

void add_rows(Integers& total, const std::vector<Integers>& rows, const Integers& factors, std::size_t first) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (factors[first + i] == 0) continue;
    for (std::size_t j = 0; j < total.size(); ++j) {
      mpz_addmul(total[j].get_mpz_t(), factors[first + i].get_mpz_t(), rows[i][j].get_mpz_t());
    }
  }
}

// Bareiss' fraction-free elimination, in which every division is exact. The checker tests every solution that this
// returns, so no proof depends on its being right.
Integers solve_homogeneous(std::vector<Integers> equations, const Fractions& guess) {
  std::vector<std::size_t> pivots;
  mpz_class determinant = 1;
  for (std::size_t column = 0; column < guess.size(); ++column) {
    const auto top = equations.begin() + static_cast<std::ptrdiff_t>(pivots.size());
    const auto found = std::find_if(top, equations.end(), [&](const Integers& row) { return row[column] != 0; });
    if (found == equations.end()) continue;
    std::iter_swap(top, found);
    for (auto row = top + 1; row != equations.end(); ++row) {
      for (std::size_t j = column + 1; j < guess.size(); ++j) {
        mpz_class& cell = (*row)[j];
        cell *= (*top)[column];
        mpz_submul(cell.get_mpz_t(), (*row)[column].get_mpz_t(), (*top)[j].get_mpz_t());
        mpz_divexact(cell.get_mpz_t(), cell.get_mpz_t(), determinant.get_mpz_t());
      }
    }
    determinant = (*top)[column];
    pivots.push_back(column);
  }
  Integers solution = over_denominator(guess).numerators;
  for (mpz_class& value : solution) value *= abs(determinant);
  for (std::size_t i = pivots.size(); i-- > 0;) {
    mpz_class rest = 0;
    for (std::size_t j = pivots[i] + 1; j < guess.size(); ++j) rest -= equations[i][j] * solution[j];
    solution[pivots[i]] = rest / equations[i][pivots[i]];
  }
  return solution;
}

}  // namespace synthctl::checker
