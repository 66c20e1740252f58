#include "system/process.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <filesystem>
#include <thread>

#include "system/quota.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace synthctl {

std::vector<std::string> start_program(int count, char** words) {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
#ifdef __GLIBC__
  // Each refit frees matrices of the size that the next one allocates. Returning that memory to the system each time
  // would cost more than the fit, so malloc is told to keep it.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
  return {words, words + count};
}

bool can_show_progress() { return isatty(STDERR_FILENO) == 1; }

void catch_interrupts(void (*handler)(int)) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // A signal that was ignored when the program started, as under nohup, stays ignored.
    if (std::signal(signal, handler) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

void end_by_interrupt(int cause) {
  std::signal(cause, SIG_DFL);
  kill(getpid(), cause);
}

long process_number() { return getpid(); }

// Signal 0 is never delivered, and only asks whether the process exists.
bool is_running(long process) { return process <= 0 || kill(static_cast<pid_t>(process), 0) == 0 || errno != ESRCH; }

std::string machine_name() {
  std::array<char, 256> host{};
  if (gethostname(host.data(), host.size() - 1) != 0) host[0] = '\0';
  std::error_code ignored;  // only Linux has this link, which names the container's table of processes
  return host.data() + std::filesystem::read_symlink("/proc/self/ns/pid", ignored).native();
}

std::size_t granted_processors() {
#ifdef CPU_COUNT
  cpu_set_t granted;
  if (sched_getaffinity(0, sizeof granted, &granted) == 0) {
    const auto count = static_cast<std::size_t>(CPU_COUNT(&granted));
    return std::min(count, control_group_quota().value_or(count));
  }
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace synthctl
