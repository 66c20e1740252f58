#include "output/interrupts.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace synthctl {
namespace {

std::atomic<int> writers = 0;
std::atomic<int> pending_signal = 0;

// Ending by the signal itself tells make and the shell to stop too.
void end_if_idle() {
  const int signal = pending_signal;
  if (signal == 0 || writers > 0) return;
  std::signal(signal, SIG_DFL);
  kill(getpid(), signal);
}

void on_signal(int signal) {
  pending_signal = signal;
  end_if_idle();
}

}  // namespace

void install_signal_handlers() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, on_signal) == SIG_IGN) std::signal(signal, SIG_IGN);  // as under nohup
  }
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

DeferInterrupts::DeferInterrupts() {
  ++writers;
  if (pending_signal == 0) return;
  // Too late to start: wait for the end, which comes with the last of the other writers.
  --writers;
  for (;;) {
    end_if_idle();
    pause();
  }
}

DeferInterrupts::~DeferInterrupts() {
  --writers;
  end_if_idle();
}

}  // namespace synthctl
