#pragma once

#include <functional>
#include <set>

#include "base/json.hpp"
#include "base/text.hpp"
#include "report/render/checksum.hpp"

/// Changes several files of a folder so that either all of the changes are made, or none.
namespace synthctl {

struct OutputFile {
  std::string name;  ///< relative to the folder
  std::string content{};
  std::function<void(const Sink&)> more{};  ///< writes what follows `content`, for a file too large to hold in memory
};

enum class Durability : std::uint8_t {
  cached,   ///< the system stores the files when it likes
  on_disk,  ///< the files are stored before they are put in place, so a power cut cannot leave one cut short
};

/// New files are first written into a staging folder. Every change to the folder itself is then a rename, which needs
/// no space and can be undone. Old files are moved into the staging folder, and are deleted with it at the end.
/// All names are relative to the folder, to which the caller must have exclusive access.
class FileTransaction {
 public:
  FileTransaction(std::string folder, const std::string& staging_name, Durability durability);
  FileTransaction(const FileTransaction&) = delete;
  FileTransaction& operator=(const FileTransaction&) = delete;
  ~FileTransaction();

  /// Writes a file into the staging folder.
  Checksum stage(const OutputFile& file);

  /// Moves a staged file to its place, which must be free.
  void install(const std::string& name);
  void remove(const std::string& name);
  void rename(const std::string& name, const std::string& new_name);
  /// With Durability::on_disk, the changes so far reach the disk before any later one.
  void flush();
  /// Whether anything was moved since the last flush.
  [[nodiscard]] bool needs_flush() const { return !unflushed_.empty(); }

  /// Calls `changes`, which uses the functions above. If it throws, all changes of the transaction are undone.
  void attempt(const std::function<void()>& changes);
  /// Attempts the last changes.
  void commit(const std::function<void()>& changes);

 private:
  struct Move {
    std::string from;
    std::string to;
  };

  [[nodiscard]] std::string staged_path(const char* prefix, std::string name) const;
  void move(Move step, const std::string& name);
  [[nodiscard]] bool roll_back();

  std::string folder_;
  std::string staging_;
  Durability durability_;
  std::vector<Move> moves_;          // those made so far
  std::set<std::string> touched_;    // the folders in which files were moved
  std::set<std::string> unflushed_;  // those of them that changed since the last flush
  std::set<std::string> prunable_;   // the subfolders to remove at the end if they are empty
  bool keeps_staging_ = false;       // it holds old files that could not be moved back
};

}  // namespace synthctl
