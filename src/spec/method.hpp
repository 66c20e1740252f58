#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace synthctl {

enum class Method : std::uint8_t {
#define SYNTHCTL_METHOD(id, ...) id,
#include "spec/methods.inc"
#undef SYNTHCTL_METHOD
};

struct MethodInfo {
  Method method;
  const char* name;
  const char* title;
  std::string_view keys;
  bool needs_predictors = false;
  bool searches = false;  ///< it solves the nested problem, so its predictor weights are "optimal" unless given
  bool always_ambiguity = false;
  bool one_outcome = false;
  bool standard_error = false;     ///< its effect comes with a placebo standard error
  bool fits_post_periods = false;  ///< its weights depend on the donors' outcomes after the treatment
  bool pools_cohorts = false;      ///< treated units that start together share one fit

  /// False only for a key that belongs to other methods.
  [[nodiscard]] bool accepts(std::string_view key) const;
  [[nodiscard]] bool cross_validates() const { return accepts("validation_period"); }
};

std::span<const MethodInfo> all_methods();
const MethodInfo& method_info(Method method);

}  // namespace synthctl
