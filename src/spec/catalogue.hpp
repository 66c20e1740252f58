#pragma once

#include <array>
#include <functional>

#include "spec/options.hpp"

/// What the rest of the program knows of a method or an analysis. Each is defined in its own file, and listed in
/// methods/all_methods.cpp or analyses/all_analyses.cpp.
namespace synthctl {

struct Baseline;
struct Design;
struct Fit;
struct JointFit;
class Presentation;
struct Spec;
struct Study;
struct Workers;

using FigureNames = std::array<const char*, 3>;

struct MethodInfo {
  const char* name;
  const char* title;
  Fit (*fit)(const Study&);
  /// For a method that fits all treated units at once. `fit` is then for one unit alone.
  JointFit (*fit_jointly)(const std::vector<Study>&, const Workers&) = nullptr;
  Options (*options)() = Options::none;
  void (*check)(const Spec&) = nullptr;               ///< throws if its own keys contradict others
  bool (*ignores_predictors)(const Spec&) = nullptr;  ///< though it could use them
  const char* uses_predictors_with = R"("method": "standard")";
  FigureNames figures{};

  // Which of the shared keys it has.
  bool has_fit_period = true;
  bool cross_validates = false;
  bool weighs_predictors = false;
  bool searches = false;  ///< it solves the nested problem, so its predictor weights are "optimal" unless given
  bool can_demean = false;
  bool has_outcome_model = false;
  bool protects_special = false;

  bool one_outcome = false;
  bool chooses_arbitrarily = false;  ///< among equally good predictor weights
  bool is_difference = false;        ///< in differences, whose effect comes with a standard error
  bool fits_post_periods = false;    ///< its weights depend on the donors' outcomes after the treatment
  bool pools_cohorts = false;        ///< treated units that start together share one fit
  bool jackknife_keeps_weights = false;

  [[nodiscard]] bool accepts(const Key& key) const {
    return (key.trait == nullptr || this->*key.trait) && (key.owner == nullptr || key.owner == this);
  }
};

/// Adds what an analysis has found to a report.
using Findings = std::function<void(Presentation&)>;

struct AnalysisInfo {
  const char* name;
  const char* meaning;
  Findings (*run)(const Baseline&);  ///< may throw NotApplicable
  Options (*options)() = Options::none;
  void (*resolve)(Options&, const Design&) = nullptr;  ///< checks its options against the data, and fills in defaults
  bool (*is_implied)(const Spec&, bool declined) = nullptr;  ///< without being asked for
  FigureNames figures{};
  bool of_estimate = false;  ///< it qualifies the estimate itself, and so comes before the others
  bool needs_treated_periods = true;
};

/// The first is the default.
std::span<const MethodInfo* const> all_methods();
const MethodInfo& method_without_predictors();
std::span<const AnalysisInfo* const> all_analyses();

}  // namespace synthctl
