#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "certificate/check/exact_algebra.hpp"

/// The problem that a certificate is about, read from its JSON into exact fractions.
namespace synthctl::checker {

using Document = nlohmann::ordered_json;
using Positions = std::vector<std::size_t>;

/// These four functions read a field of a certificate, and throw if it does not have the form asked for. A position
/// must be below `count`, and may be listed only once.
mpq_class read_number(const Document& value);
Fractions read_numbers(const Document& list, std::size_t count, const char* name);
std::size_t read_position(const Document& value, std::size_t count);
Positions read_positions(const Document& list, std::size_t count);

/// A matrix of fractions, as rows of integers over one common denominator.
struct ExactMatrix {
  std::vector<Integers> rows;
  mpz_class denominator;

  [[nodiscard]] Fractions times(const Fractions& weights) const;
};

/// A combination of some donors' columns of X, on which a conflict or a cut rests.
struct Combination {
  Integers alpha;   ///< the multipliers of those donors
  Integers g;       ///< sum_j alpha_j X_j
  mpz_class gamma;  ///< sum_j alpha_j
};

/// The problem of minimising |Zw| over the w that minimise sum_m v_m (Xw)_m^2 on the simplex, for some v > 0 above the
/// floor.
struct ExactProblem {
  explicit ExactProblem(const Document& certificate);

  /// Weights with sum 1 on the donors in `support`, at which the inner loss has the same slope towards each of those
  /// donors. They may be negative. Where they are not unique, `guess` decides. The result is empty if there are none.
  [[nodiscard]] Fractions stationary_weights(const Fractions& predictor_weights, const Positions& support,
                                             const Fractions& guess) const;
  /// The slope of the inner loss towards each donor: a positive multiple of u'X_j - u'r, with r = Xw and u_m = v_m r_m.
  /// A w on the simplex minimises the inner loss exactly if no slope is negative.
  [[nodiscard]] Fractions slopes(const Fractions& predictor_weights, const Fractions& weights) const;
  /// The combination of the donors in `members` whose g is zero outside the predictors in `uncancelled`, and whose
  /// gamma is zero unless `has_gamma` is set. The last multiplier is positive, unless those equations make it zero.
  [[nodiscard]] Combination combination(const Positions& members, const Positions& uncancelled, bool has_gamma) const;

  std::size_t donors;
  Positions derived_rows;  ///< the rows of X that identities give
  ExactMatrix x;
  ExactMatrix z;
  mpq_class floor;  ///< the least ratio of the smallest to the largest predictor weight; 0 for none
};

/// A checksum of the numbers in `x` and `z`. It reveals an edit of those numbers even if the proof still holds after
/// it.
std::string data_checksum(const Document& certificate);

}  // namespace synthctl::checker
