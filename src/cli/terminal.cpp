#include "cli/terminal.hpp"

#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <cstring>

namespace synthctl {
namespace {

constexpr const char* kClearLine = "\r\033[K";

// It appears only once a stage has taken a while, and is gone when the stage ends.
class ProgressBar {
 public:
  void operator()(std::string_view stage, std::size_t done, std::size_t total) {
    const Clock::time_point now = Clock::now();
    if (done == total) {
      if (visible_) std::fputs(kClearLine, stderr);
      visible_ = false;
      started_ = drawn_ = now;
      return;
    }
    if (now - drawn_ < std::chrono::milliseconds(100)) return;
    drawn_ = now;
    visible_ = true;
    constexpr std::size_t kWidth = 24;
    const std::size_t filled = kWidth * done / total;
    const double seconds_each = std::chrono::duration<double>(now - started_).count() / static_cast<double>(done);
    const auto left = static_cast<long>(seconds_each * static_cast<double>(total - done)) + 1;
    const std::string line =
        fmt::format("{}{} [{}{}] {}/{}, {}:{:02} left", kClearLine, stage, std::string(filled, '#'),
                    std::string(kWidth - filled, '-'), done, total, left / 60, left % 60);
    std::fputs(line.c_str(), stderr);
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point started_ = Clock::now();
  Clock::time_point drawn_ = started_;
  bool visible_ = false;
};

}  // namespace

void print_output(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno == EPIPE) throw ClosedPipe();
  throw std::runtime_error(fmt::format("cannot write to standard output: {}.", std::strerror(errno)));
}

void print_message(const char* kind, const std::string& message) {
  Names lines = split(message, '\n');
  for (std::string& line : lines) line = printable(line);
  std::fputs(fmt::format("synthctl: {}: {}\n", kind, join(lines, "\n")).c_str(), stderr);
}

void print_warnings(const Warnings& warnings) {
  for (const auto& [code, message, doubt] : warnings) print_message("warning", fmt::format("{} [{}]", message, code));
}

Workers make_workers(const Arguments& arguments) {
  Workers workers{arguments.threads == 0 ? available_cores() : arguments.threads};
  if (!arguments.quiet && isatty(STDERR_FILENO) == 1) workers.progress = ProgressBar();
  return workers;
}

}  // namespace synthctl
