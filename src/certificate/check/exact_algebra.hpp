#pragma once

#include <gmpxx.h>

#include <vector>

/// The checker trusts nothing but GMP. A double is the fraction that it is, and nothing is ever rounded.
namespace synthctl::checker {

using Integers = std::vector<mpz_class>;
using Fractions = std::vector<mpq_class>;

/// Fractions over one positive denominator. Sums of whole numbers need no reducing, which is most of GMP's work.
struct OverDenominator {
  Integers numerators;
  mpz_class denominator;
};
OverDenominator over_denominator(const Fractions& values);

/// Adds sum_i factors[first + i] rows[i] to `total`.
void add_rows(Integers& total, const std::vector<Integers>& rows, const Integers& factors, std::size_t first = 0);

/// A positive multiple of a solution of Ax = 0. Unknowns are solved for from the first on; those that the equations
/// leave free take their value in `guess`.
Integers solve_homogeneous(std::vector<Integers> equations, const Fractions& guess);

}  // namespace synthctl::checker
