// The list of all methods. To add a method, define its MethodInfo in a file of its own, and add a line here.
#include "spec/catalogue.hpp"

#define SYNTHCTL_METHODS(LINE) \
  LINE(kStandard)              \
  LINE(kAdhCv)                 \
  LINE(kUniqueCv)              \
  LINE(kDecoupled)             \
  LINE(kOutcomeOnly)           \
  LINE(kPenalized)             \
  LINE(kAugmented)             \
  LINE(kSdid)                  \
  LINE(kDid)                   \
  LINE(kMatching)              \
  LINE(kPooled)                \
  LINE(kFactor)

namespace synthctl {

#define SYNTHCTL_DECLARE_METHOD(id) extern const MethodInfo id;
#define SYNTHCTL_LIST_METHOD(id) &(id),
SYNTHCTL_METHODS(SYNTHCTL_DECLARE_METHOD)

std::span<const MethodInfo* const> all_methods() {
  static constexpr std::array kAllMethods{SYNTHCTL_METHODS(SYNTHCTL_LIST_METHOD)};
  return kAllMethods;
}

const MethodInfo& method_without_predictors() { return kOutcomeOnly; }

}  // namespace synthctl
