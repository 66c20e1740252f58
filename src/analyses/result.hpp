#pragma once

#include "analyses/ambiguity.hpp"
#include "analyses/conformal.hpp"
#include "analyses/group_placebo.hpp"
#include "analyses/leave_one_out.hpp"
#include "analyses/placebo_in_time.hpp"
#include "analyses/sparse.hpp"
#include "analyses/stability.hpp"
#include "analyses/standard_error.hpp"

namespace synthctl {

/// Everything that a run found.
struct Result {
  Design design;
  Estimate estimate;
  Warnings warnings;
  std::optional<StandardError> standard_error;
  std::optional<Ambiguity> ambiguity;
  std::optional<Placebo> placebo;
  std::optional<GroupPlacebo> group_placebo;  ///< in place of `placebo`, for several treated units
  std::optional<std::vector<EarlierStart>> placebo_in_time;
  std::optional<std::vector<Omission>> leave_one_out;
  std::optional<std::vector<SparseControl>> sparse;
  std::optional<Vector> regression_weights;
  std::optional<Stability> stability;
  std::optional<Conformal> conformal;
  Names not_applicable;  ///< analyses that were asked for; a warning says why each is missing

  [[nodiscard]] const Spec& spec() const { return *design.spec; }
  /// The first treated unit: for what is reported only when there is one.
  [[nodiscard]] const UnitEstimate& unit() const { return estimate.units.front(); }
  [[nodiscard]] bool has_event_study() const { return !design.has_one_treated() || spec().treatment_column; }
  /// Of the placebo test.
  [[nodiscard]] std::optional<double> p_value() const;
  /// Whether every search, in the refits too, ended with a proof.
  [[nodiscard]] bool is_proved() const;
};

/// Binds the spec to the panel, estimates it, and runs its analyses.
Result run_spec(Spec spec, std::shared_ptr<const Panel> panel, const Workers& workers = {});

}  // namespace synthctl
