#pragma once

namespace synthctl {

/// Makes Ctrl-C and other requests to stop wait for files that are being written. For programs; the library leaves
/// signals alone.
void install_signal_handlers();

/// While one exists, in any thread, an interrupt waits. The last one to end lets it through.
class DeferInterrupts {
 public:
  DeferInterrupts();
  DeferInterrupts(const DeferInterrupts&) = delete;
  DeferInterrupts& operator=(const DeferInterrupts&) = delete;
  ~DeferInterrupts();
};

}  // namespace synthctl
