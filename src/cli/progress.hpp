#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "cli/commands.hpp"
#include "numerics/parallel.hpp"

namespace synthctl {

/// While it exists, one line of a terminal says what is being done. That line appears only once the work has taken a
/// while, and is drawn by a thread of its own, so that one long step shows too.
class Progress {
 public:
  explicit Progress(const Arguments& arguments);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { end(); }

  [[nodiscard]] const Workers& workers() const { return workers_; }
  /// Clears the line, for other output.
  void end();

 private:
  using Clock = std::chrono::steady_clock;
  void draw_until_ended();
  [[nodiscard]] std::string line() const;

  Workers workers_;
  std::mutex mutex_;
  std::condition_variable ending_;
  bool has_ended_ = false;
  std::string stage_ = "reading";
  std::size_t done_ = 0;
  std::size_t total_ = 0;
  Clock::time_point started_ = Clock::now();
  std::thread drawer_;
};

}  // namespace synthctl
