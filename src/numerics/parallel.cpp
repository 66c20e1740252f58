#include "numerics/parallel.hpp"
#include "system/process.hpp"
#include "system/quota.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>

namespace synthctl {

std::size_t available_cores() {
  const std::size_t granted = granted_processors();
  return std::min(granted, slurm_allocation().value_or(granted));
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
        next = count;  // starts no more tasks; every task with a lower index has started already
      }
      if (workers.progress) {
        const std::scoped_lock lock(mutex);
        workers.progress(stage, ++done, count);
      }
    }
  };
  if (workers.progress && count > 0) workers.progress(stage, 0, count);
  std::vector<std::thread> helpers;
  helpers.reserve(std::min(workers.threads, count));
  for (std::size_t i = 1; i < std::min(workers.threads, count); ++i) {
    try {
      helpers.emplace_back(work);
    } catch (const std::exception&) {
      break;  // the system grants no more threads, and fewer give the same results
    }
  }
  work();
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace synthctl
