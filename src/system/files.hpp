#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <system_error>

/// The operating system's calls for files and folders. posix/ and windows/ each implement them.
namespace synthctl {

/// The program keeps paths as UTF-8 with forward slashes. Convert them only with these two functions, because on
/// Windows `std::filesystem::path` takes a string of `char` to be in another encoding.
std::filesystem::path as_path(std::string_view text);
std::string as_text(const std::filesystem::path& path);

/// These two return null and set errno if they fail.
std::FILE* open_to_read(const std::string& path);
std::FILE* open_to_write(const std::string& path);

/// These two return once the bytes written, or the folder's list of names, would outlast a power cut. If they fail,
/// they return false and set errno.
bool flush_to_disk(std::FILE* file);
bool flush_folder(const std::string& path);

/// Stores all that was written to a folder's file system in one call, which costs far less than a call for each of
/// many small files. Make the object before writing, as it reports only the faults that happen from then on.
class FileSystemFlusher {
 public:
  explicit FileSystemFlusher(const std::string& folder);
  FileSystemFlusher(const FileSystemFlusher&) = delete;
  FileSystemFlusher& operator=(const FileSystemFlusher&) = delete;
  ~FileSystemFlusher();

  /// Whether `flush` is as safe for the files in this existing folder as flush_to_disk and flush_folder are. That is
  /// known only of the usual local file systems of Linux.
  [[nodiscard]] bool covers(const std::string& folder) const;
  [[nodiscard]] std::error_code flush() const;

 private:
  std::intptr_t handle_ = -1;
};

/// Renames a file in one step, replacing `to` if it exists.
std::error_code replace_file(const std::string& from, const std::string& to);

/// The error that creating a file in this existing folder would give, as far as the system can tell beforehand.
std::error_code check_folder_access(const std::string& path);

/// The file that standard output is redirected to. Returns nothing for a terminal or a pipe, or if the system does not
/// tell.
std::optional<std::filesystem::path> standard_output_file();

/// What to do if another thread or process has a folder.
enum class IfBusy : std::uint8_t { wait, give_up };

/// The file system's lock on a folder. The system releases it when the process ends, even by a kill.
class FolderLock {
 public:
  FolderLock(const std::string& path, IfBusy if_busy);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  /// False if the file system refused the lock, as network file systems may, or if it was given up on.
  [[nodiscard]] bool is_held() const { return handle_ != -1; }

 private:
  std::intptr_t handle_;  // -1 if the lock is not held
};

}  // namespace synthctl
