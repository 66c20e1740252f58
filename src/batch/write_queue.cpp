#include "batch/write_queue.hpp"

#include <algorithm>
#include <utility>

namespace synthctl {
namespace {

// Each folder of a group holds an open file, of which a process may have as few as 256.
constexpr Index kMostOpenFolders = 128;
// This bounds the work that an interrupt can lose, and with it the memory that the waiting results take.
constexpr std::chrono::milliseconds kMostWaitingEffort{250};

}  // namespace

WriteQueue::WriteQueue(std::string folder, Index threads)
    : folder_(std::move(folder)), largest_group_(kMostOpenFolders / std::max<Index>(threads, 1)) {}

void WriteQueue::add(Entry entry, Clock::duration effort) {
  std::unique_lock lock(mutex_);
  waiting_.push_back(std::move(entry));
  waiting_effort_ += effort;
  // Groups grow with the batch, and hold at most a third of the specs so far.
  if (waiting_.size() < std::min(largest_group_, ++added_ / 3) && waiting_effort_ < kMostWaitingEffort) return;
  std::vector<Entry> group = std::exchange(waiting_, {});
  waiting_effort_ = {};
  lock.unlock();
  write(std::move(group));
}

void WriteQueue::finish() { write(std::exchange(waiting_, {})); }

void WriteQueue::write(std::vector<Entry> group) const {
  std::vector<FolderWrite> writes;
  writes.reserve(group.size());
  for (Entry& entry : group) writes.push_back(std::move(entry.write));
  write_folders(folder_, writes);
  for (Index k = 0; k < group.size(); ++k) group[k].when_done(writes[k]);
}

}  // namespace synthctl
