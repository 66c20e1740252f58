#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <system_error>

/// This folder holds every call to the operating system. posix/ and windows/ each implement its headers.
namespace synthctl {

/// Paths are kept as UTF-8 with forward slashes. Convert only by these two: on Windows, `path` itself takes a `char` in
/// some other encoding.
std::filesystem::path as_path(std::string_view text);
std::string as_text(const std::filesystem::path& path);

/// These two return null and set errno if they fail.
std::FILE* open_to_read(const std::string& path);
std::FILE* open_to_write(const std::string& path);

/// Returns once the bytes written, or a folder's list of names, would outlast a power cut. False with errno otherwise.
bool flush_to_disk(std::FILE* file);
bool flush_folder(const std::string& path);

/// In one step, whether or not `to` exists.
std::error_code replace_file(const std::string& from, const std::string& to);

/// Why files cannot be made in a folder that exists, as far as that can be told beforehand.
std::error_code check_folder_access(const std::string& path);

/// The file that standard output goes into, if it is one and the system tells.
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
