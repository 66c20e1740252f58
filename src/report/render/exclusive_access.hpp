#pragma once

#include <optional>
#include <string>

#include "report/render/interrupts.hpp"
#include "system/files.hpp"

namespace synthctl {

/// While this object exists, no other run writes into the folder, and interrupts wait.
///
/// Runs queue on the file system's lock. Network file systems may refuse that lock, to all machines or only to some,
/// so every run also creates an empty marker file and goes on only if it then sees no other run's marker. Of two runs
/// that do so at the same time, at least one sees the other, withdraws and tries again.
class ExclusiveAccess {
 public:
  /// Throws if the folder cannot be written, or if another run's marker is over a minute old and that run cannot be
  /// shown to have ended. A caller that has access to other folders must not wait, as two such could wait for each
  /// other.
  explicit ExclusiveAccess(const std::string& folder, IfBusy if_busy = IfBusy::wait);
  ExclusiveAccess(const ExclusiveAccess&) = delete;
  ExclusiveAccess& operator=(const ExclusiveAccess&) = delete;
  ~ExclusiveAccess() { withdraw(); }

  /// False if it gave up.
  [[nodiscard]] bool is_granted() const { return !marker_.empty(); }

 private:
  void place_marker();
  [[nodiscard]] bool sees_other_writer() const;
  void withdraw();

  std::string folder_;
  FolderLock lock_;
  std::optional<DeferInterrupts> deferred_;  // held as long as the marker exists, so that Ctrl-C leaves none behind
  std::string marker_;                       // its name in the folder
};

}  // namespace synthctl
