#pragma once

#include "design/design.hpp"
#include "numerics/algebra.hpp"

namespace synthctl {

/// Raw values: one row per period or predictor row, with the donors in the study's order.
struct Block {
  Column treated;
  Dense donors;

  /// Donor minus treated.
  [[nodiscard]] Dense differences() const { return less_each_column(donors, treated); }
  [[nodiscard]] Block select_rows(const Indices& rows) const;
  /// sqrt(rows * the sample variance of all cells): for one row, its standard deviation.
  [[nodiscard]] double scale() const;
};

struct StudyPredictor {
  const PredictorPlan* plan;
  Block raw;           ///< one row, or one per period of a series
  Dense scaled;        ///< its rows of X
  Block raw_training;  ///< the same two for the training step, if there is one
  Dense training;
};

/// One treated unit's data as matrices.
///
/// Donors and predictors are sorted by their values, not by name or position. Whatever a method then does, even a
/// seeded search, the order and names in the files cannot change its result.
struct Study {
  const Design* design;
  TreatedUnit treated;
  Indices donors;               ///< the panel's units, in the matrices
  std::vector<Block> outcomes;  ///< one row per analysed period
  Index pre_periods = 0;
  Indices fit;  ///< rows of the outcomes
  std::vector<StudyPredictor> predictors;
  std::vector<StudyPredictor> constant_predictors;  ///< dropped; they have only raw values
  Warnings warnings;
  Indices pool{};        ///< all its donors in order. More than `donors` if some are known to get no weight
  Column pool_totals{};  ///< of their outcomes, in that case

  [[nodiscard]] const Spec& spec() const { return *design->spec; }
  [[nodiscard]] Index periods() const { return rows_of(outcomes.front().donors); }
  /// The rows from the start of treatment on.
  [[nodiscard]] Indices post_rows() const;
  /// Z over these rows: donor minus treated. Several outcomes are scaled and stacked.
  [[nodiscard]] Dense outcome_differences(const Indices& rows) const;
};

/// Throws if the spec gives predictor weights but none for one that is in use. A constant predictor needs none, so that
/// a result's weights can be given back as they are.
void check_given_weights(const Study& study);

Study make_study(const Design& design, const TreatedUnit& treated);
/// With the matrices of only some of the pool, both sorted by value.
Study make_study(const Design& design, const TreatedUnit& treated, Indices pool, Indices donors);

/// In the order that a study of `treated` would give them as donors.
Indices sorted_by_value(const Design& design, const TreatedUnit& treated, Indices units);

}  // namespace synthctl
