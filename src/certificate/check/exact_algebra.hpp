#pragma once

#include <gmpxx.h>

#include <vector>

/// Linear algebra in GMP's integers and fractions, for the checker of certificates. The checker trusts nothing but GMP.
/// It reads each double as the exact fraction that the double stands for, and never rounds.
namespace synthctl::checker {

using Integers = std::vector<mpz_class>;
using Fractions = std::vector<mpq_class>;

/// Fractions written over one positive denominator. Sums of the numerators need no reducing to lowest terms, which is
/// most of the cost of GMP's fractions.
struct OverDenominator {
  Integers numerators;
  mpz_class denominator;
};
/// Writes the values over their least common denominator.
OverDenominator over_denominator(const Fractions& values);

/// Adds sum_i factors[first + i] rows[i] to `total`.
void add_rows(Integers& total, const std::vector<Integers>& rows, const Integers& factors, std::size_t first = 0);

/// An integer solution of Ax = 0, where A is `equations`. The unknowns are eliminated from the first on. Those that the
/// equations leave free get their value in `guess`, times a positive factor that is the same for all.
Integers solve_homogeneous(std::vector<Integers> equations, const Fractions& guess);

}  // namespace synthctl::checker
