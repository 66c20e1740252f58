#include "numerics/parallel.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>

namespace synthctl {

std::size_t available_cores() {
  // A cluster's scheduler grants a few of the machine's cores through the affinity mask.
  cpu_set_t granted;
  if (sched_getaffinity(0, sizeof granted, &granted) == 0) return static_cast<std::size_t>(CPU_COUNT(&granted));
  return std::max(1U, std::thread::hardware_concurrency());
}

void parallel_for(const Workers& workers, std::string_view stage, std::size_t count,
                  const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  std::size_t done = 0;
  std::size_t failed = count;
  std::exception_ptr failure;
  const auto work = [&] {
    for (std::size_t i = next++; i < count; i = next++) {
      try {
        task(i);
      } catch (...) {
        const std::scoped_lock lock(mutex);
        if (i < failed) {
          failed = i;
          failure = std::current_exception();
        }
        next = count;  // all lower indices have been taken already
      }
      if (workers.progress) {
        const std::scoped_lock lock(mutex);
        workers.progress(stage, ++done, count);
      }
    }
  };
  {
    std::vector<std::jthread> helpers;
    for (std::size_t i = 1; i < std::min(workers.threads, count); ++i) {
      try {
        helpers.emplace_back(work);
      } catch (const std::system_error&) {
        break;  // the system grants no more threads, and fewer give the same results
      }
    }
    work();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace synthctl
