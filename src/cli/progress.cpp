#include "cli/progress.hpp"

#include <cstdio>

#include "base/activity.hpp"
#include "base/diagnostics.hpp"
#include "cli/hosted.hpp"
#include "system/process.hpp"

namespace synthctl {
namespace {

constexpr const char* kClearLine = "\r\033[K";
constexpr std::size_t kBarWidth = 24;

std::string clock_text(double seconds) {
  const auto whole = static_cast<long>(seconds);
  return fmt::format("{}:{:02}", whole / 60, whole % 60);
}

// What the longest-running read or search has come to. It is empty for a step so young that its figures would only
// flicker.
std::string activity_text() {
  const auto activity = oldest_activity();
  if (!activity || activity->count == 0) return "";
  if (std::chrono::steady_clock::now() - activity->started < std::chrono::milliseconds(500)) return "";
  if (activity->kind == Activity::Kind::reading) {
    const std::string read = fmt::format("; {:.1f} MB read", static_cast<double>(activity->count) / 1e6);
    return activity->share ? fmt::format("{} ({:.0f}%)", read, 100 * *activity->share) : read;
  }
  const std::string nodes = fmt::format("; search at node {}", activity->count);
  return activity->share ? fmt::format("{}, gap {:.1f}%", nodes, 100 * *activity->share) : nodes;
}

}  // namespace

Progress::Progress(const Arguments& arguments)
    : workers_{.threads = arguments.threads == 0 ? available_cores() : arguments.threads} {
  if (arguments.quiet || !(is_hosted() || can_show_progress())) return;
  watch_activities();
  workers_.progress = [this](std::string_view stage, std::size_t done, std::size_t total) {
    const std::scoped_lock lock(mutex_);
    if (done == 0) started_ = Clock::now();
    stage_ = stage;
    done_ = done;
    total_ = total;
  };
  try {
    drawer_ = std::thread([this] { draw_until_ended(); });
  } catch (const std::system_error&) {
    workers_.progress = nullptr;  // the system refused another thread, so the run goes on without the line
  }
}

std::string Progress::line() const {
  const double seconds = std::chrono::duration<double>(Clock::now() - started_).count();
  const std::string activity = activity_text();
  if (done_ == 0 || done_ == total_) return fmt::format("{}, {} so far{}", stage_, clock_text(seconds), activity);
  // The bar makes room for the activity, so that the line fits 80 columns.
  const std::size_t filled = kBarWidth * done_ / total_;
  const std::string bar =
      activity.empty() ? fmt::format(" [{}{}]", std::string(filled, '#'), std::string(kBarWidth - filled, '-')) : "";
  const double left = seconds * static_cast<double>(total_ - done_) / static_cast<double>(done_) + 1;
  return fmt::format("{}{} {}/{}, {} left{}", stage_, bar, done_, total_, clock_text(left), activity);
}

void Progress::draw_until_ended() {
  std::unique_lock lock(mutex_);
  bool is_visible = false;
  while (!ending_.wait_for(lock, std::chrono::milliseconds(is_visible ? 100 : 200), [this] { return has_ended_; })) {
    if (is_hosted()) {
      send_event("progress", line());
    } else {
      std::fputs((kClearLine + line()).c_str(), stderr);
    }
    is_visible = true;
  }
  if (is_visible && !is_hosted()) std::fputs(kClearLine, stderr);
}

void Progress::end() {
  if (!drawer_.joinable()) return;
  {
    const std::scoped_lock lock(mutex_);
    has_ended_ = true;
  }
  ending_.notify_one();
  drawer_.join();
}

}  // namespace synthctl
