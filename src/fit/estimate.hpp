#pragma once

#include "fit/fit.hpp"
#include "fit/path.hpp"
#include "numerics/parallel.hpp"

namespace synthctl {

/// One predictor in the data's units; for a series, the mean over its periods.
struct Balance {
  std::string predictor;
  double treated;
  double synthetic;
  double donor_mean;
  double scale;                   ///< its standard deviation over the units
  std::optional<Index> position;  ///< in the fit's predictor weights; none if it was dropped as constant
};

/// The fit of one treated unit, with all that is reported of it.
struct UnitEstimate {
  TreatedUnit treated;
  /// In the order of the fit's weights. Where there are many estimates, those without weight may be left out.
  Indices donors;
  Fit fit;
  std::vector<Path> paths;       ///< one per outcome
  std::vector<Balance> balance;  ///< in the spec's order
  std::vector<bool> is_donor{};  ///< for each unit of the panel

  [[nodiscard]] const Schedule& schedule() const { return *treated.schedule; }
  [[nodiscard]] const Path& path() const { return paths.front(); }
  /// The positions in `donors`, in the panel's order of units.
  [[nodiscard]] Indices panel_order() const;
  /// All its donors, in the panel's order.
  [[nodiscard]] Indices pool() const;
  /// The fit's weights, in the order of the study that it was made from.
  [[nodiscard]] Vector weights_for(const Study& study) const;
  /// Over the fit period, for the first outcome.
  [[nodiscard]] FitQuality quality() const;
};

struct Estimate {
  std::vector<UnitEstimate> units;
  Warnings warnings;
  std::vector<Vector> slopes{};                    ///< as in the design
  std::shared_ptr<const MethodDetails> details{};  ///< of a joint fit

  /// Over all treated unit-periods, with the units' weights.
  [[nodiscard]] Effects effects(Index outcome = 0) const;
  /// The weakest status, the root mean square of the criteria, and the sum of the nodes.
  [[nodiscard]] SearchReport search() const;
  [[nodiscard]] bool is_proved() const;
};

/// One of several treated units on its own.
Estimate alone(const UnitEstimate& unit);
UnitEstimate describe_fit(const Study& study, Fit fit);

/// Fits each treated unit. Every refit goes through here too, and so equals a run of its own.
Estimate estimate(const Design& design, const Workers& workers = {});

}  // namespace synthctl
