#include "cli/progress.hpp"

#include <cstdio>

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

}  // namespace

Progress::Progress(const Arguments& arguments)
    : workers_{.threads = arguments.threads == 0 ? available_cores() : arguments.threads} {
  if (arguments.quiet || !(is_hosted() || can_show_progress())) return;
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
  if (done_ == 0 || done_ == total_) return fmt::format("{}, {} so far", stage_, clock_text(seconds));
  const std::size_t filled = kBarWidth * done_ / total_;
  return fmt::format("{} [{}{}] {}/{}, {} left", stage_, std::string(filled, '#'), std::string(kBarWidth - filled, '-'),
                     done_, total_,
                     clock_text(seconds * static_cast<double>(total_ - done_) / static_cast<double>(done_) + 1));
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
