#pragma once

#include <optional>

#include "numerics/gram_matrix.hpp"
#include "numerics/simplex_fit.hpp"
#include "numerics/updated_cholesky.hpp"

/// The quick solver for least squares on the simplex. It answers where the minimum is clear, and leaves ties, perfect
/// fits and ill-conditioned problems to the general solver of simplex_fit.hpp.
namespace synthctl {

/// Minimises w'Gw + 2c'w over the simplex by an active-set method, where G is a GramMatrix and c are the costs.
///
/// The columns in use form the face. On it, H = G + lift 11' is factorised, which differs from G by a constant on the
/// simplex, and is positive definite if the columns are affinely independent. A pivot takes O(kJ) steps for k of J
/// columns in use, however many rows there are. Each descent starts from the last face.
class GramSimplex {
 public:
  struct Face {
    Indices columns;
    Vector weights;
    UpdatedCholesky factor;
  };

  /// At first all columns are allowed, and there are no costs.
  explicit GramSimplex(GramMatrix gram);

  void allow(Index column) { eligibility_[column] = 1 / lengths_[column]; }
  void forbid(Index column) { eligibility_[column] = 0; }
  void allow_only(const Indices& columns);
  [[nodiscard]] bool allows(Index column) const { return eligibility_[column] != 0; }
  /// Equal columns must have equal costs.
  void set_costs(Values costs);
  /// Takes `share` times the square of one row off the loss, in place of any earlier such row. The next descent starts
  /// from `start`, which is a face of the problem with all rows.
  void omit_row(Index row, double share, const Face& start);

  /// Starts the next descent from these weights, which only saves time.
  void start_from(Values guess);
  [[nodiscard]] const Face& face() const { return face_; }
  void return_to(const Face& face) { face_ = face; }

  /// Pivots until no allowed column lowers the loss by more than rounding error. Returns false if it cannot get there.
  bool descend();
  /// After a descent without costs: a range that holds the least loss, allowing for rounding.
  [[nodiscard]] Interval loss_bounds() const;
  /// After a descent: whether no other weights are nearly as good, apart from those that move weight among twins.
  [[nodiscard]] bool is_clear() const;
  /// G has the square of A's condition number. This corrects the face's weights by the residuals of A itself, and
  /// returns whether that settled them to about 1e-12.
  bool refine();
  /// Whether the face's weights have about ten correct digits without `refine`.
  [[nodiscard]] bool is_well_conditioned() const;

  /// Descends and refines. If the minimum is clear, it returns what fit_region would, with equal weights for twins.
  std::optional<SimplexFit> clear_fit();

  /// The allowed columns j outside `kept` for which weights on `kept` and j may have a loss of at most `limit`. The
  /// others are ruled out by a least-squares bound that lets the weights of `kept` be negative. It ignores the costs.
  Indices useful_additions(const Indices& kept, double limit);

 private:
  [[nodiscard]] double entry(const double* products, Index row, Index column) const;
  bool admit(Face& face, Index column, double weight);
  void evict(Index position);
  bool exchange(Index column);
  void move_within_face();
  void price();
  bool pivot_to_optimum();
  [[nodiscard]] bool has_twin_in_use(Index column) const;

  GramMatrix gram_;
  double lift_ = 0;
  Vector lengths_;  // the square roots of H's diagonal
  double longest_ = 0;
  Vector eligibility_;  // the inverse length of an allowed column, else 0
  Vector costs_;        // empty if there are none
  Index omitted_row_ = 0;
  double omitted_share_ = 0;

  Face face_;
  double level_ = 0;     // w'(Gw + c)
  double terms_ = 0;     // the mean length of the columns under w, to which rounding errors are proportional
  Vector descents_;      // level - (Gw + c)_j: half the rate at which the loss falls towards each column
  double steepest_ = 0;  // the largest descent of an allowed column over its length, or the rounding error of that

  Vector work_;
  Vector factors_;
  std::vector<const double*> sources_;
  Face kept_;
  Vector solved_rows_;
};

}  // namespace synthctl
