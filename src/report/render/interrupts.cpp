#include "report/render/interrupts.hpp"

#include <atomic>
#include <chrono>
#include <thread>

#include "system/process.hpp"

namespace synthctl {
namespace {

std::atomic<int> writers = 0;
std::atomic<int> pending_signal = 0;
thread_local int writers_in_thread = 0;

void end_if_idle() {
  if (pending_signal != 0 && writers == 0) end_by_interrupt(pending_signal);
}

void on_signal(int signal) {
  pending_signal = signal;
  end_if_idle();
}

}  // namespace

void install_signal_handlers() { catch_interrupts(on_signal); }

DeferInterrupts::DeferInterrupts() {
  ++writers;
  // A thread that is writing already must go on, or its other writes would never end.
  if (writers_in_thread++ > 0 || pending_signal == 0) return;
  // An interrupt has already arrived, so no new write may start. This thread sleeps until the other writers finish,
  // and the last of them ends the process.
  --writers;
  for (;;) {
    end_if_idle();
    std::this_thread::sleep_for(std::chrono::seconds(1));
  }
}

DeferInterrupts::~DeferInterrupts() {
  --writers_in_thread;
  --writers;
  end_if_idle();
}

}  // namespace synthctl
