#include "base/activity.hpp"

#include <mutex>
#include <vector>

namespace synthctl {
namespace {

struct RunningActivities {
  std::atomic<bool> are_watched = false;
  std::mutex mutex;
  std::vector<const Activity*> oldest_first;
};

RunningActivities& running_activities() {
  static RunningActivities running;
  return running;
}

}  // namespace

Activity::Activity(Kind kind) : kind_(kind) {
  RunningActivities& running = running_activities();
  if (!running.are_watched) return;
  const std::scoped_lock lock(running.mutex);
  started_ = std::chrono::steady_clock::now();
  running.oldest_first.push_back(this);
}

Activity::~Activity() {
  if (!started_) return;
  RunningActivities& running = running_activities();
  const std::scoped_lock lock(running.mutex);
  std::erase(running.oldest_first, this);
}

Activity::State Activity::state() const {
  State result{.kind = kind_, .count = count_};
  if (const double share = share_; share >= 0) result.share = share;
  if (started_) result.started = *started_;
  return result;
}

void watch_activities() { running_activities().are_watched = true; }

std::optional<Activity::State> oldest_activity() {
  RunningActivities& running = running_activities();
  const std::scoped_lock lock(running.mutex);
  if (running.oldest_first.empty()) return std::nullopt;
  return running.oldest_first.front()->state();
}

}  // namespace synthctl
