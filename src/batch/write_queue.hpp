#pragma once

#include <chrono>
#include <memory>
#include <mutex>

#include "report/render/folder_group.hpp"

/// Gathers the files of quick specs, so that they share their waits for the disk.
namespace synthctl {

/// The thread that adds the last spec of a group writes that group. The first specs of a batch and all slow ones are
/// written at once, so an interrupt loses little work. Any thread may call `add`.
class WriteQueue {
 public:
  using Clock = std::chrono::steady_clock;

  struct Entry {
    FolderWrite write;
    std::shared_ptr<const void> source;           ///< owns the report from which the files are printed
    std::function<void(FolderWrite&)> when_done;  ///< called after the write, whether or not it failed
  };

  WriteQueue(std::string folder, Index threads);

  /// `effort` is the time that it took to compute the entry.
  void add(Entry entry, Clock::duration effort);
  /// Writes what is left, once no thread adds any more.
  void finish();

 private:
  void write(std::vector<Entry> group) const;

  std::string folder_;
  Index largest_group_;
  std::mutex mutex_;
  std::vector<Entry> waiting_;
  Clock::duration waiting_effort_{};
  Index added_ = 0;
};

}  // namespace synthctl
