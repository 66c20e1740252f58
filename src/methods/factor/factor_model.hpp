#pragma once

#include "fit/study.hpp"

/// The two steps of the method factor: the factors of the donors' outcomes, and a treated unit's regression on them.
namespace synthctl {

/// The outcome that shapes the weights. Any others have the weight 0.
inline const Block& fitted_block(const Study& study) { return study.outcomes[study.fitted_outcome()]; }

/// The principal components of E, which is the donors' outcomes less each period's mean and then each donor's own.
struct DonorFactors {
  /// Finds up to `most` factors. `outcomes` has a row for each period and a column for each donor.
  DonorFactors(const Dense& outcomes, Index most);

  /// Whether the last of so many factors is as strong as the next, so that the data do not say which to take.
  [[nodiscard]] bool is_tied_at(Index factors) const;

  Column period_means;
  double noise = 0;  ///< a singular value of E up to this is rounding error
  Vector strengths;  ///< E's singular values above `noise`, up to one more than `most`
  Dense loadings;    ///< a unit vector over the donors for each factor, with the sum zero
  Dense paths;       ///< E times `loadings`
};

/// The regressions of one treated unit's outcome, less the period means, on a constant and the first 0, 1, 2, ...
/// factors. They read that outcome only in the fit period.
class FactorRegressions {
 public:
  FactorRegressions(const DonorFactors& donors, const Study& study);

  /// The most factors that are independent of each other and of the constant over the fit period.
  [[nodiscard]] Index most_factors() const { return coefficients_.size(); }
  /// The sum of the squared errors of the fit periods, each predicted without itself. There is none if the regression
  /// is not determined without some period.
  [[nodiscard]] std::optional<double> held_out_squares(Index factors) const { return held_out_squares_[factors]; }
  /// A held-out error up to this is rounding error.
  [[nodiscard]] double noise() const { return noise_; }
  /// The shortest weights with sum 1 that give the regression's path, up to an intercept.
  [[nodiscard]] Vector donor_weights(Index factors) const;

 private:
  const DonorFactors* donors_;
  std::vector<Column> coefficients_;                     // of the factors, in the regressions on 1, 2, ... of them
  std::vector<std::optional<double>> held_out_squares_;  // for 0, 1, ... factors
  double noise_ = 0;
};

}  // namespace synthctl
