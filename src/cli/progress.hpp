#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "cli/commands.hpp"
#include "numerics/parallel.hpp"

namespace synthctl {

/// While this object exists, one line of the terminal shows what is being done. The line appears only once the work
/// has taken a while. A thread of its own draws it, so its clock also runs during one long step.
class Progress {
 public:
  explicit Progress(const Arguments& arguments);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { end(); }

  [[nodiscard]] const Workers& workers() const { return workers_; }
  /// Clears the line and stops drawing, so that other output can follow.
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
