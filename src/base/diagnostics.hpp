#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "base/warning_codes.hpp"
#include "synthctl/error.hpp"

namespace synthctl {

template <class... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  throw InputError(fmt::format(format, std::forward<Arguments>(arguments)...));
}

struct Warning {
  WarningCode code;
  std::string message;
  std::string doubt{};  ///< if it is serious, a clause for the headline on why not to believe the effect
  bool operator==(const Warning&) const = default;
};
using Warnings = std::vector<Warning>;

template <class... Arguments>
Warning& warn(Warnings& warnings, WarningCode code, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  warnings.push_back({code, fmt::format(format, std::forward<Arguments>(arguments)...)});
  return warnings.back();
}

bool has_warning(const Warnings& warnings, WarningCode code);

/// Adds those of `more` that are not there yet.
void merge_warnings(Warnings& warnings, const Warnings& more);

/// Gathers faults, so that one run shows them all.
class FaultList {
 public:
  /// `advice` is the way out; each distinct one is shown once, below the list.
  void add(std::string fault, const std::string& advice = {});
  void advise(const std::string& advice);
  [[nodiscard]] bool empty() const { return count_ == 0; }
  /// Throws an InputError that lists the first faults, if there are any.
  void raise(const std::string& source) const;

 private:
  std::vector<std::string> shown_;
  std::vector<std::string> advice_;
  std::set<std::uint64_t> seen_;
  std::size_t count_ = 0;
};

}  // namespace synthctl
