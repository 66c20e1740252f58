#pragma once

/// Keeps Ctrl-C from ending the process while an output folder is half written.
namespace synthctl {

/// Makes Ctrl-C and other requests to stop wait until no DeferInterrupts exists. Only the command-line program calls
/// this; the library leaves signals to its host.
void install_signal_handlers();

/// While an object of this class exists in any thread, an interrupt waits. It takes effect when the last one ends.
class DeferInterrupts {
 public:
  DeferInterrupts();
  DeferInterrupts(const DeferInterrupts&) = delete;
  DeferInterrupts& operator=(const DeferInterrupts&) = delete;
  ~DeferInterrupts();
};

}  // namespace synthctl
