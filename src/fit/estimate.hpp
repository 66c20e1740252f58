#pragma once

#include "fit/fit.hpp"
#include "fit/path.hpp"
#include "numerics/parallel.hpp"

/// The estimate of a whole design: each treated unit's fit, paths and predictor balance, and their pooled effects.
namespace synthctl {

/// How well one predictor is matched, in the data's own units. The values of a series are means over its periods.
struct Balance {
  std::string predictor;
  double treated;
  double synthetic;
  double donor_mean;
  double scale;                   ///< its standard deviation over the units
  std::optional<Index> position;  ///< in the fit's predictor weights; none if it was dropped as constant
  Index place_in_spec = 0;
};

/// The fit of one treated unit, with all that is reported of it.
struct UnitEstimate {
  TreatedUnit treated;
  /// The donors, in the order of the fit's weights. In refits and with several treated units, donors without weight may
  /// be left out.
  Indices donors;
  Fit fit;
  std::vector<Path> paths;       ///< one per outcome
  std::vector<Balance> balance;  ///< in the spec's order
  std::vector<bool> is_donor{};  ///< for each unit of the panel

  [[nodiscard]] const Schedule& schedule() const { return *treated.schedule; }
  [[nodiscard]] const Path& path() const { return paths.front(); }
  /// The positions in `donors`, in the panel's order of units.
  [[nodiscard]] Indices panel_order() const;
  /// All the unit's donors, with or without weight, in the panel's order.
  [[nodiscard]] Indices pool() const;
  /// The fit's weights, in the order of the study that it was made from.
  [[nodiscard]] Vector weights_for(const Study& study) const;
  /// How well the first outcome is fitted over the fit period.
  [[nodiscard]] FitQuality quality() const;
};

/// The fits of all treated units of one design.
struct Estimate {
  std::vector<UnitEstimate> units;
  Warnings warnings;
  std::vector<Vector> slopes{};                    ///< the covariates' slopes, as in the design
  std::shared_ptr<const MethodDetails> details{};  ///< set only by a method that fits all units jointly

  /// The average effect and the RMSPEs over all treated unit-periods, with the units' weights.
  [[nodiscard]] Effects effects(Index outcome = 0) const;
  /// The units' searches as one report: the weakest status, the root mean square of their criteria, and the sum of
  /// their nodes.
  [[nodiscard]] SearchReport search() const;
  [[nodiscard]] bool is_proved() const;
};

/// An estimate that holds only this treated unit, with the weight 1.
Estimate alone(const UnitEstimate& unit);
/// Adds to a fit the paths, the predictor balance and the warnings that follow from its weights.
UnitEstimate describe_fit(const Study& study, Fit fit);

/// Fits each treated unit. Every refit goes through here too, and so equals a run of its own.
Estimate estimate(const Design& design, const Workers& workers = {});

}  // namespace synthctl
