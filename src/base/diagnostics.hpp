// The ways to tell the user about a problem: an error, a warning, or a list of faults.
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "base/warning_codes.hpp"
#include "synthctl/error.hpp"

namespace synthctl {

/// Throws an InputError with the formatted message, which should name the cause and the way out.
template <class... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  throw InputError(fmt::format(format, std::forward<Arguments>(arguments)...));
}

/// A problem that does not stop the run. The code is stable between releases, while the message may change.
struct Warning {
  WarningCode code;
  std::string message;
  /// Set only for a serious warning: a clause for the summary's first paragraph that says why the effect is in doubt.
  std::string doubt{};
  bool operator==(const Warning&) const = default;
};
using Warnings = std::vector<Warning>;

/// Appends a warning and returns it, so that the caller can set its `doubt`.
template <class... Arguments>
Warning& warn(Warnings& warnings, WarningCode code, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  warnings.push_back({.code = code, .message = fmt::format(format, std::forward<Arguments>(arguments)...)});
  return warnings.back();
}

bool has_warning(const Warnings& warnings, WarningCode code);

/// Appends each warning of `more` that `warnings` does not have yet.
void merge_warnings(Warnings& warnings, const Warnings& more);

/// Gathers faults, so that one run shows them all.
class FaultList {
 public:
  /// Records a fault, unless the same text was recorded before. `advice` says how to mend the fault.
  void add(std::string fault, const std::string& advice = {});
  /// Records advice. Each distinct piece of advice is shown once, below the list of faults.
  void advise(const std::string& advice);
  /// Puts one piece of advice in place of all others, once the faults turn out to have a common cause.
  void replace_advice(const std::string& advice) { advice_ = {advice}; }
  [[nodiscard]] bool empty() const { return count_ == 0; }
  /// Throws an InputError that names `source` and lists the first faults. Does nothing if there is no fault.
  void raise(const std::string& source) const;

 private:
  std::vector<std::string> shown_;
  std::vector<std::string> advice_;
  std::set<std::uint64_t> seen_;  // hashes of the faults so far
  std::size_t count_ = 0;
};

}  // namespace synthctl
