#pragma once

#include <array>
#include <functional>

#include "spec/options.hpp"

/// The interfaces of a method and of an analysis: all that the rest of the program knows of them. Each is defined in
/// its own file, and listed in methods/all_methods.cpp or analyses/all_analyses.cpp.
namespace synthctl {

struct Baseline;
struct Design;
struct Fit;
struct JointFit;
class Presentation;
struct Spec;
struct Study;
struct Workers;

/// The names of the figures that a method or an analysis may draw. Unused entries are null.
using FigureNames = std::array<const char*, 3>;

/// What a method's donor weights w minimise. An analysis asks this to learn whether it applies. Z holds the donors'
/// outcomes less the treated unit's, X does the same for the predictors, and W(v) is the w that matches X best under
/// the predictor weights v.
enum class Criterion : std::uint8_t {
  outcome_fit,         ///< |Zw| over the fit period, for w >= 0 with sum 1
  nested,              ///< |Z W(v)| over v, in the fit period
  nested_in_training,  ///< the same with the training predictors, in the validation period
  unit_and_time,       ///< a penalised fit of donor weights and of time weights, which sees the donors' post-periods
  factor_model,        ///< the misfit of a regression on factors, which come from all the donors' analysed periods
  other,
};

/// Which treated units share their fit.
enum class Sharing : std::uint8_t {
  none,    ///< `fit` is called for each treated unit
  cohort,  ///< `fit` is called once for all that start together and have the same donors
};

/// The analysis without which a method's estimate is not complete. It runs without being asked for.
enum class Companion : std::uint8_t { none, standard_error, ambiguity };

/// Fits studies that differ only in the treated unit's outcome.
using OutcomeFitter = std::function<Fit(const Study&)>;

/// Describes one method: its name, its fit, and what it accepts in a spec.
struct MethodInfo {
  const char* name;
  const char* title;
  Criterion criterion = Criterion::other;
  Fit (*fit)(const Study&);
  /// Set only for a method that fits all treated units in one problem. `fit` is then for one unit alone.
  JointFit (*fit_jointly)(const std::vector<Study>&, const Workers&) = nullptr;
  /// Set only for a method whose work on a study's donors can serve for many outcomes of its treated unit.
  OutcomeFitter (*prepare_donors)(const Study&) = nullptr;
  Sharing sharing = Sharing::none;
  Companion companion = Companion::none;
  /// The optional parts of a spec that it takes, beyond those that follow from its criterion.
  SpecFeatures features{};
  /// The keys that it alone has, and a check that throws if they contradict other keys.
  Options (*options)() = Options::none;
  void (*check)(const Spec&) = nullptr;
  /// Set if the method's own keys decide whether it uses the predictors.
  bool (*ignores_predictors)(const Spec&) = nullptr;
  /// What a warning tells the user to set, so that predictors which the method ignores are used.
  const char* uses_predictors_with = R"("method": "standard")";
  FigureNames figures{};
  bool moves_in_time = false;  ///< it tunes itself on the study moved back in time

  [[nodiscard]] bool cross_validates() const { return criterion == Criterion::nested_in_training; }
  /// Whether it searches for predictor weights, which are then "optimal" unless the spec gives them.
  [[nodiscard]] bool searches() const { return criterion == Criterion::nested || cross_validates(); }
  [[nodiscard]] bool has_factors() const { return criterion == Criterion::factor_model; }
  /// Whether its weights depend on the donors' outcomes after the start of treatment.
  [[nodiscard]] bool fits_post_periods() const { return criterion == Criterion::unit_and_time || has_factors(); }
  [[nodiscard]] bool takes(SpecFeature feature) const;
  [[nodiscard]] bool accepts(const Key& key) const {
    return (!key.feature || takes(*key.feature)) && (key.owner == nullptr || key.owner == this);
  }
};

/// Adds what an analysis has found to a report.
using Findings = std::function<void(Presentation&)>;

/// Whether an analysis runs though the spec does not ask for it.
enum class Implied : std::uint8_t { no, unless_declined, always };

/// Describes one analysis: its name, its options, and how it is run.
struct AnalysisInfo {
  const char* name;
  const char* meaning;
  /// Its question in the table of checks. A test words it so that a yes supports the effect.
  const char* question = meaning;
  Findings (*run)(const Baseline&);  ///< may throw NotApplicable
  Options (*options)() = Options::none;
  void (*resolve)(Options&, const Design&) = nullptr;  ///< checks its options against the data, and fills in defaults
  Implied (*implied)(const Spec&) = nullptr;
  FigureNames figures{};
  bool of_estimate = false;  ///< it qualifies the estimate itself, and so comes before the others
  bool needs_treated_periods = true;
  bool moves_in_time = false;  ///< it estimates the study again with an earlier start
};

/// All methods. The first is the default for a spec that has predictors.
std::span<const MethodInfo* const> all_methods();
/// The default for a spec that has no predictors.
const MethodInfo& method_without_predictors();
std::span<const AnalysisInfo* const> all_analyses();

}  // namespace synthctl
