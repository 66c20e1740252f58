#pragma once

#include <cstddef>
#include <functional>
#include <string_view>
#include <vector>

/// Runs independent tasks on several threads, with results that do not depend on the number of threads.
namespace synthctl {

/// How many threads run a loop of tasks, and who is told of its progress.
struct Workers {
  std::size_t threads = 1;
  /// Called at the start and after each task, by one thread at a time. It may be empty, and must not throw.
  std::function<void(std::string_view stage, std::size_t done, std::size_t total)> progress{};

  /// Reports the start of a stage that has no tasks to count.
  void announce(std::string_view stage) const {
    if (progress) progress(stage, 0, 0);
  }
};

/// The number of cores that this process may use, within the limits of the system and of a Slurm job.
std::size_t available_cores();

/// Runs task(0), ..., task(count - 1). If some throw, the exception of the lowest index is rethrown.
void parallel_for(const Workers& workers, std::string_view stage, std::size_t count,
                  const std::function<void(std::size_t)>& task);

/// Like parallel_for, but returns the tasks' results in the order of their indices.
template <class Task>
auto parallel_map(const Workers& workers, std::string_view stage, std::size_t count, Task task) {
  std::vector<decltype(task(count))> results(count);
  parallel_for(workers, stage, count, [&](std::size_t i) { results[i] = task(i); });
  return results;
}

}  // namespace synthctl
