#include "spec/catalogue.hpp"

// One line for each method, which its own file defines.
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
  LINE(kPooled)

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
