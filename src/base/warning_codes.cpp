#include "base/warning_codes.hpp"

#include <algorithm>
#include <array>

namespace synthctl {
namespace {

#define SYNTHCTL_WARNING_NAME(name) #name,
constexpr std::array kWarningNames{SYNTHCTL_WARNING_CODES(SYNTHCTL_WARNING_NAME)};

}  // namespace

const char* code_name(WarningCode code) { return kWarningNames.at(static_cast<std::size_t>(code)); }

std::optional<WarningCode> find_warning_code(std::string_view name) {
  const auto* found = std::ranges::find(kWarningNames, name);
  if (found == kWarningNames.end()) return std::nullopt;
  return static_cast<WarningCode>(found - kWarningNames.begin());
}

}  // namespace synthctl
