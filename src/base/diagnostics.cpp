#include "base/diagnostics.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "base/text.hpp"

namespace synthctl {

bool has_warning(const Warnings& warnings, WarningCode code) {
  return std::ranges::count(warnings, code, &Warning::code) > 0;
}

void merge_warnings(Warnings& warnings, const Warnings& more) {
  for (const Warning& warning : more) {
    if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
  }
}

void FaultList::add(std::string fault, const std::string& advice) {
  // A cell that has several uses is checked once for each, so the same fault can come again. Repeats are recognised
  // only among the first 100,000 faults, because an exact count of more is not worth the memory.
  if (seen_.size() < 100'000 && !seen_.insert(hash_bytes(fault)).second) return;
  if (++count_ <= limits::kFaultsShown) shown_.push_back(std::move(fault));
  advise(advice);
}

void FaultList::advise(const std::string& advice) {
  if (!advice.empty() && std::ranges::find(advice_, advice) == advice_.end()) advice_.push_back(advice);
}

void FaultList::raise(const std::string& source) const {
  if (empty()) return;
  std::string message = count_ == 1 ? source + ": " + shown_.front() : fmt::format("{}: {} faults", source, count_);
  if (count_ > 1) {
    for (const std::string& fault : shown_) message += "\n  - " + fault;
    if (count_ > shown_.size()) message += fmt::format("\n  ... and {} more", count_ - shown_.size());
  }
  for (const std::string& advice : advice_) message += "\n" + advice;
  throw InputError(message);
}

}  // namespace synthctl
