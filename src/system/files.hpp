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

/// Renames a file in one step, replacing `to` if it exists.
std::error_code replace_file(const std::string& from, const std::string& to);

/// The error that creating a file in this existing folder would give, as far as the system can tell beforehand.
std::error_code check_folder_access(const std::string& path);

/// The file that standard output is redirected to. Returns nothing for a terminal or a pipe, or if the system does not
/// tell.
std::optional<std::filesystem::path> standard_output_file();

/// The file system's lock on a folder. The constructor waits while another thread or process holds it. The system
/// releases it when the process ends, even by a kill.
class FolderLock {
 public:
  explicit FolderLock(const std::string& path);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  /// False if the file system refused the lock, as network file systems may.
  [[nodiscard]] bool is_held() const { return handle_ != -1; }

 private:
  std::intptr_t handle_;  // -1 if the lock is not held
};

}  // namespace synthctl
