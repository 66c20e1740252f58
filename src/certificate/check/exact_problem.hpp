#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "certificate/check/exact_algebra.hpp"

namespace synthctl::checker {

using Document = nlohmann::ordered_json;
using Positions = std::vector<std::size_t>;

/// These throw an InputError unless the field has the form that is asked for.
mpq_class read_number(const Document& value);
Fractions read_numbers(const Document& list, std::size_t count, const char* name);
std::size_t read_position(const Document& value, std::size_t count);
Positions read_positions(const Document& list, std::size_t count);

/// A matrix of fractions: its rows over one denominator.
struct ExactMatrix {
  std::vector<Integers> rows;
  mpz_class denominator;

  [[nodiscard]] Fractions times(const Fractions& weights) const;
};

/// Minimise |Zw| over the w that minimise sum_m v_m (Xw)_m^2 on the simplex for some v > 0 above the floor.
struct ExactProblem {
  explicit ExactProblem(const Document& certificate);

  /// Weights with sum 1 on `support`, at which the inner loss has one slope towards all of them. Empty if there are
  /// none.
  [[nodiscard]] Fractions stationary_weights(const Fractions& predictor_weights, const Positions& support,
                                             const Fractions& guess) const;
  /// A positive multiple of u'X_j - u'r for each donor, with r = Xw and u = v r. A w on the simplex minimises the inner
  /// loss exactly if none is negative.
  [[nodiscard]] Fractions slopes(const Fractions& predictor_weights, const Fractions& weights) const;

  std::size_t donors;
  ExactMatrix x;
  ExactMatrix z;
  mpq_class floor;  ///< 0 for none
};

/// Of the numbers in `x` and `z`. It shows that they were edited, where the proof would hold for the new ones too.
std::string data_checksum(const Document& certificate);

}  // namespace synthctl::checker
