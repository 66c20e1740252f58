#pragma once

#include "design/design.hpp"
#include "numerics/algebra.hpp"

/// The matrices that a method fits for one treated unit. docs/methods.md defines X and Z.
namespace synthctl {

/// One variable's unscaled values, with a row for each period or aggregate. The donors are in the study's order.
struct Block {
  Column treated;
  Dense donors;

  /// Each donor's values minus the treated unit's.
  [[nodiscard]] Dense differences() const { return less_each_column(donors, treated); }
  [[nodiscard]] Block select_rows(const Indices& rows) const;
  /// sqrt(rows * the sample variance of all cells): for one row, its standard deviation.
  [[nodiscard]] double scale() const;
};

/// One predictor's values, as read and as scaled for X.
struct StudyPredictor {
  const PredictorPlan* plan;
  Block raw;           ///< one row, or one per period of a series
  Dense scaled;        ///< its rows of X
  Block raw_training;  ///< `raw` for the training step, if there is one
  Dense training;      ///< `scaled` for the training step
};

/// One treated unit's data as matrices.
///
/// Donors and predictors are sorted by their values, not by name or position. Whatever a method then does, even a
/// seeded search, the order and names in the files cannot change its result.
struct Study {
  const Design* design;
  TreatedUnit treated;
  Indices donors;               ///< the panel's unit for each column of the matrices
  std::vector<Block> outcomes;  ///< one row per analysed period
  Index pre_periods = 0;
  Indices fit;  ///< the rows of the outcomes that are in the fit period
  std::vector<StudyPredictor> predictors;
  std::vector<StudyPredictor> constant_predictors;  ///< dropped; they have only raw values
  Warnings warnings;
  Indices pool{};        ///< all the donors, sorted; `donors` leaves out any that are known to get no weight
  Column pool_totals{};  ///< the pool's total outcome in each period, if `donors` leaves some out
  /// The largest change to a cell of X, in either step, by which identities among the predictors were made exact.
  double predictors_moved = 0;
  std::shared_ptr<const Design> rebased{};  ///< owns `design`, if that was copied for the base period of an index

  [[nodiscard]] const Spec& spec() const { return *design->spec; }
  [[nodiscard]] Index periods() const { return rows_of(outcomes.front().donors); }
  /// For a method that fits one outcome, the position of that outcome. The others have the weight 0.
  [[nodiscard]] Index fitted_outcome() const { return spec().fitted_outcomes().front(); }
  /// The rows from the start of treatment on.
  [[nodiscard]] Indices post_rows() const;
  /// Z over these rows: donor minus treated. Several outcomes are scaled and stacked.
  [[nodiscard]] Dense outcome_differences(const Indices& rows) const;
};

/// Throws if the spec gives predictor weights but none for one that is in use. A constant predictor needs none, so that
/// a result's weights can be given back as they are.
void check_given_weights(const Study& study);

/// Reads the matrices of one treated unit and all its donors from the design's panel.
Study make_study(const Design& design, const TreatedUnit& treated);
/// A study whose matrices hold only `donors`, which are some of `pool`. Both lists must be sorted by value.
Study make_study(const Design& design, const TreatedUnit& treated, Indices pool, Indices donors);

/// Sorts `units` into the order that they would have as donors in a study of `treated`.
Indices sorted_by_value(const Design& design, const TreatedUnit& treated, Indices units);

}  // namespace synthctl
