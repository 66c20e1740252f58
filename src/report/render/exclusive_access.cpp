#include "report/render/exclusive_access.hpp"

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <thread>

#include "report/render/write_error.hpp"
#include "system/process.hpp"

namespace synthctl {
namespace {

// A marker is named .synthctl-writer.MACHINE.PROCESS.SERIAL.locked, or .unlocked if its run did not get the lock. As no
// two live runs use one name, removing the marker of a dead run can never remove that of a live one.
constexpr std::string_view kMarkerPrefix = ".synthctl-writer.";
constexpr std::chrono::minutes kLongestWrite{1};

const std::string& machine_code() {
  static const std::string code = fmt::format("{:016x}", hash_bytes(machine_name()));
  return code;
}

// Whether the run that made a marker has surely ended, as when it was killed.
bool is_abandoned(const std::string& marker, bool holds_lock) {
  const Names parts = split(marker.substr(kMarkerPrefix.size()), '.');
  if (parts.size() != 4) return false;
  if (holds_lock && parts[3] == "locked") return true;  // that run would still hold the lock that we now have
  return parts[0] == machine_code() && !is_running(std::strtol(parts[1].c_str(), nullptr, 10));
}

// Both times come from the file system's clock, so the machines' clocks need not agree.
bool is_overdue(const std::string& marker_path, const std::string& own_marker_path) {
  std::error_code other_error;
  std::error_code own_error;
  const auto other = std::filesystem::last_write_time(as_path(marker_path), other_error);
  const auto own = std::filesystem::last_write_time(as_path(own_marker_path), own_error);
  return !other_error && !own_error && std::chrono::abs(own - other) > kLongestWrite;
}

}  // namespace

ExclusiveAccess::ExclusiveAccess(const std::string& folder, IfBusy if_busy) : folder_(folder), lock_(folder, if_busy) {
  if (if_busy == IfBusy::give_up && !lock_.is_held()) return;
  try {
    for (place_marker(); sees_other_writer(); place_marker()) {
      withdraw();
      if (if_busy == IfBusy::give_up) return;
      // The pause differs from run to run, so that two that met do not meet again.
      std::this_thread::sleep_for(std::chrono::milliseconds(5 + hash_bytes(marker_) % 50));
    }
  } catch (...) {
    withdraw();
    throw;
  }
}

void ExclusiveAccess::place_marker() {
  static std::atomic<std::uint64_t> serial = 0;
  deferred_.emplace();
  marker_ = fmt::format("{}{}.{}.{}.{}", kMarkerPrefix, machine_code(), process_number(), serial++,
                        lock_.is_held() ? "locked" : "unlocked");
  std::FILE* file = open_to_write(folder_ + "/" + marker_);
  if (file == nullptr || std::fclose(file) != 0) cannot_write(folder_);
}

bool ExclusiveAccess::sees_other_writer() const {
  std::error_code error;
  for (std::filesystem::directory_iterator entry(as_path(folder_), error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = as_text(entry->path().filename());
    if (!name.starts_with(kMarkerPrefix) || name == marker_) continue;
    if (std::error_code ignored; is_abandoned(name, lock_.is_held())) {
      std::filesystem::remove(entry->path(), ignored);
      continue;
    }
    if (!is_overdue(folder_ + "/" + name, folder_ + "/" + marker_)) return true;
    throw std::runtime_error(
        fmt::format("cannot write {0}: another run has been writing there for over a minute, or was killed while it "
                    "did. If no such run is left, remove {0}/{1}.",
                    printable(folder_), printable(name)));
  }
  if (error) cannot_write(folder_, error);
  return false;
}

void ExclusiveAccess::withdraw() {
  std::error_code ignored;
  if (!marker_.empty()) std::filesystem::remove(as_path(folder_ + "/" + marker_), ignored);
  marker_.clear();
  deferred_.reset();
}

}  // namespace synthctl
