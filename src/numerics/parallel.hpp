#pragma once

#include <cstddef>
#include <functional>
#include <string_view>
#include <vector>

namespace synthctl {

/// How a loop of independent tasks is run. It never changes their results.
struct Workers {
  std::size_t threads = 1;
  /// Called at the start and after each task, by one thread at a time. It may be empty, and must not throw.
  std::function<void(std::string_view stage, std::size_t done, std::size_t total)> progress{};

  /// For work that has no steps to count.
  void announce(std::string_view stage) const {
    if (progress) progress(stage, 0, 0);
  }
};

/// The cores that this process may use.
std::size_t available_cores();

/// Runs task(0), ..., task(count - 1). If some throw, the exception of the lowest index is rethrown.
void parallel_for(const Workers& workers, std::string_view stage, std::size_t count,
                  const std::function<void(std::size_t)>& task);

template <class Task>
auto parallel_map(const Workers& workers, std::string_view stage, std::size_t count, Task task) {
  std::vector<decltype(task(count))> results(count);
  parallel_for(workers, stage, count, [&](std::size_t i) { results[i] = task(i); });
  return results;
}

}  // namespace synthctl
