#include "report/render/folder_group.hpp"

#include <list>

namespace synthctl {
namespace {

// Flushing a file system also waits for what other programs have written, which does not pay for fewer folders.
constexpr std::size_t kLeastFolderGroup = 4;

struct GroupMember {
  explicit GroupMember(FolderWrite& own)
      : write(own), update(own.folder, own.files, Durability::cached, IfBusy::give_up) {}

  FolderWrite& write;
  OutputFolder::Update update;
};

template <class Action>
void keep_error(FolderWrite& write, Action action) {
  try {
    action();
  } catch (...) {
    write.error = std::current_exception();
  }
}

// All members take each step, and one flush then stores it for all.
void update_together(std::list<GroupMember>& members, const FileSystemFlusher& flusher) {
  while (!members.empty()) {
    bool has_changed = false;
    for (GroupMember& member : members) keep_error(member.write, [&] { has_changed |= member.update.take_step(); });
    if (const std::error_code error =
            has_changed && !members.front().update.is_done() ? flusher.flush() : std::error_code()) {
      for (GroupMember& member : members) {
        if (!member.write.error) keep_error(member.write, [&] { member.update.fail_with(error); });
      }
    }
    for (const GroupMember& member : members) {
      if (!member.write.error && member.update.is_done()) member.write.warnings = member.update.warnings();
    }
    members.remove_if([](const GroupMember& member) { return member.write.error || member.update.is_done(); });
  }
}

}  // namespace

// A folder that is busy or on another file system is written alone, once the group holds no other folder.
void write_folders(const std::string& parent, std::span<FolderWrite> writes) {
  const FileSystemFlusher flusher(parent);
  const bool may_group = writes.size() >= kLeastFolderGroup && flusher.covers(parent);
  std::list<GroupMember> members;
  std::vector<FolderWrite*> alone;
  for (FolderWrite& write : writes) {
    keep_error(write, [&] {
      if (may_group) {
        if (members.emplace_back(write).update.has_access() && flusher.covers(write.folder.path())) return;
        members.pop_back();
      }
      alone.push_back(&write);
    });
  }
  update_together(members, flusher);
  for (FolderWrite* write : alone)
    keep_error(*write, [&] { write->warnings = write->folder.write(write->files, Durability::on_disk); });
}

}  // namespace synthctl
