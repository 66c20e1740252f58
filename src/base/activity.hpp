// Lets a long step that has no tasks to count, such as one search, be watched from another thread.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>

namespace synthctl {

/// While this object exists, its step can be seen through `oldest_activity`. The step only writes to it, so no result
/// can depend on time or on being watched.
class Activity {
 public:
  enum class Kind : std::uint8_t {
    reading,  ///< counts bytes; its share is the part of the file that has been read
    search,   ///< counts nodes; its share is the gap, 1 - lower bound / best loss
  };

  struct State {
    Kind kind;
    std::size_t count = 0;
    std::optional<double> share{};
    std::chrono::steady_clock::time_point started{};
  };

  explicit Activity(Kind kind);
  Activity(const Activity&) = delete;
  Activity& operator=(const Activity&) = delete;
  ~Activity();

  void update(std::size_t count, std::optional<double> share = {}) {
    count_.store(count, std::memory_order_relaxed);
    share_.store(share.value_or(-1), std::memory_order_relaxed);
  }
  [[nodiscard]] State state() const;

 private:
  Kind kind_;
  std::optional<std::chrono::steady_clock::time_point> started_;  // nothing if nobody watches
  std::atomic<std::size_t> count_ = 0;
  std::atomic<double> share_ = -1;  // negative if unknown
};

/// Makes the activities that start from now on visible. Until then they cost nothing and share nothing.
void watch_activities();
/// The state of the activity that has been running longest, on any thread.
std::optional<Activity::State> oldest_activity();

}  // namespace synthctl
