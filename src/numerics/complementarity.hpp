#pragma once

#include <utility>

#include "numerics/nnls.hpp"
#include "numerics/pivoting.hpp"

/// Principal pivoting (Dantzig and Cottle 1967), which solves a convex quadratic program by its optimality conditions.
namespace synthctl {

/// Finds z with y = q + Mz and z_i y_i = 0, for a positive semi-definite M that need not be symmetric. Each z_i has a
/// Domain. y_i has the same sign; it is free where z_i is zero, and zero where z_i is free.
///
/// An index is active while y_i is held at zero and z_i is solved for. Only the active indices' columns of the table
/// are kept, so a pivot costs their number times the size of M. The table squares the condition of a least-squares
/// problem. So a solution is only a proposal, which the caller must check.
class Complementarity {
 public:
  enum class Outcome : std::uint8_t {
    solved,
    at_origin,  ///< on the way, q'z has come to zero; `solution` is that point
    failed,     ///< a pivot was too small, or there were too many
  };

  /// `transposed` is M', and `constants` is q with padding. Both must outlive this object and its copies.
  Complementarity(const Matrix& transposed, const Vector& constants);

  void set_domain(Index i, Domain domain) {
    if (std::exchange(domains_[i], domain) != domain) set_bounds(i);
  }
  /// Makes these indices the active ones, in this order, leaving out any that depends on those before it.
  void start_from(const Indices& active);
  Outcome solve();

  [[nodiscard]] const Indices& active() const { return active_; }
  [[nodiscard]] const Vector& solution() const { return solution_; }
  /// The square of z_i if i is active, or else of y_i, over the table's diagonal entry. In a quadratic program, that is
  /// twice the rise in the objective if this value were forced to zero and no other index changed sides.
  double cost_of_zero(Index i);

 private:
  [[nodiscard]] Index size() const { return constants_->size(); }
  double* stored(Index k) { return table_.data() + k * size(); }
  void set_bounds(Index i);
  void find_column(Index i, Vector& column);
  void exchange(Index i, Vector& column);
  void read_solution();
  void refine();
  [[nodiscard]] Index furthest_out() const;
  Outcome drive(Index target);

  const Matrix* transposed_;
  const Vector* constants_;
  std::vector<Domain> domains_;
  std::vector<std::uint8_t> is_active_;
  Indices active_;
  Vector table_;                   // for each active index, how the basic values change with its y
  pivoting::BoundedValues basic_;  // z_i where i is active, and y_i elsewhere
  Vector solution_;
  Vector driving_;  // the column along which `drive` moves
  Vector column_;
  Vector factors_;
  Index pivots_ = 0;  // since the table was last set up from M
};

}  // namespace synthctl
