// The method matching: the synthetic control is the plain mean of the donors that are nearest to the treated unit.
#include <algorithm>
#include <cmath>

#include "methods/predictor_weights.hpp"

namespace synthctl {
namespace {

struct MatchingOptions {
  Index neighbours = 3;

  Keys keys() { return {{{"neighbours", "matching: how many donors are averaged.", kCount}, &neighbours}}; }
};

// Donors that tie for the last places among the nearest share those places equally.
Fit fit_matching(const Study& study) {
  const Index neighbours = study.spec().own<MatchingOptions>().neighbours;
  if (neighbours > study.donors.size()) {
    fail("\"neighbours\" is {}, but the pool has only {}. Lower it.", neighbours,
         counted(study.donors.size(), "donor"));
  }
  const PredictorRows rows = matching_rows(study);
  Vector predictor_weights = predictor_weights_for(study, rows);
  const Vector distances = predictor_distances(rows, predictor_weights);
  const double last = distances[ascending_order(distances)[neighbours - 1]];
  const auto is_tied = [&](double distance) { return std::abs(distance - last) <= tolerance::kSameFit * last; };
  const auto is_nearer = [&](double distance) { return distance < last && !is_tied(distance); };
  const auto places =
      static_cast<double>(neighbours) - static_cast<double>(std::ranges::count_if(distances, is_nearer));
  const auto tied = static_cast<double>(std::ranges::count_if(distances, is_tied));
  Vector weights;
  for (const double distance : distances) {
    if (is_tied(distance)) {
      weights.push_back(places / tied);
    } else {
      weights.push_back(is_nearer(distance) ? 1 : 0);
    }
  }

  Fit fit = fixed_fit(study, shares(std::move(weights)));
  if (!study.predictors.empty()) {
    fit.predictor_weights = describe_weights(std::move(predictor_weights), rows, fit.donor_weights);
  }
  if (tied > places) {
    warn(fit.warnings, WarningCode::weights_not_unique,
         "The nearest donors are not unique; those tied for the last place share it.");
  }
  return fit;
}

}  // namespace

extern const MethodInfo kMatching{.name = "matching",
                                  .title = "Nearest-neighbour matching",
                                  .fit = fit_matching,
                                  .features = {SpecFeature::predictor_weights, SpecFeature::several_outcomes},
                                  .options = Options::of<MatchingOptions>};

}  // namespace synthctl
