// The list of all analyses, in the catalogue's order.
#include "spec/catalogue.hpp"

// One line for each analysis, which its own file defines. The parser, the schema, --with and the help follow from it.
#define SYNTHCTL_ANALYSES(LINE) \
  LINE(kPlacebo)                \
  LINE(kPlaceboInTime)          \
  LINE(kLeaveOneOut)            \
  LINE(kSparse)                 \
  LINE(kRegressionWeights)      \
  LINE(kStability)              \
  LINE(kStandardError)          \
  LINE(kInterval)               \
  LINE(kAmbiguity)              \
  LINE(kConformal)              \
  LINE(kTTest)                  \
  LINE(kPredictionIntervals)    \
  LINE(kNearOptimal)            \
  LINE(kAudit)                  \
  LINE(kPower)

namespace synthctl {

#define SYNTHCTL_DECLARE_ANALYSIS(id) extern const AnalysisInfo id;
#define SYNTHCTL_LIST_ANALYSIS(id) &(id),
SYNTHCTL_ANALYSES(SYNTHCTL_DECLARE_ANALYSIS)

std::span<const AnalysisInfo* const> all_analyses() {
  static constexpr std::array kAllAnalyses{SYNTHCTL_ANALYSES(SYNTHCTL_LIST_ANALYSIS)};
  return kAllAnalyses;
}

}  // namespace synthctl
