#include "system/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <linux/magic.h>
#include <sys/utsname.h>
#include <sys/vfs.h>
#endif

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <utility>

namespace synthctl {
namespace {

std::error_code error_if(bool failed) { return {failed ? errno : 0, std::generic_category()}; }

// Some file systems do not support fsync and answer with an error. That is not a failed write.
bool flush_descriptor(int descriptor) { return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP; }

#ifdef __linux__
// Before Linux 5.8, syncfs does not report failed writes. A network or FUSE file system may not pass it on at all.
bool has_sound_syncfs(int descriptor) {
  utsname system{};
  struct statfs volume {};
  if (uname(&system) != 0 || fstatfs(descriptor, &volume) != 0) return false;
  char* rest = nullptr;
  const long major = std::strtol(system.release, &rest, 10);
  const long minor = *rest == '.' ? std::strtol(rest + 1, nullptr, 10) : 0;
  constexpr std::array<std::uint32_t, 4> kLocal{EXT4_SUPER_MAGIC, XFS_SUPER_MAGIC, BTRFS_SUPER_MAGIC, TMPFS_MAGIC};
  return std::pair(major, minor) >= std::pair(5L, 8L) &&
         std::ranges::count(kLocal, static_cast<std::uint32_t>(volume.f_type)) > 0;
}
int flush_file_system(int descriptor) { return syncfs(descriptor); }
#else
bool has_sound_syncfs(int /*descriptor*/) { return false; }
int flush_file_system(int /*descriptor*/) { return errno = ENOTSUP; }
#endif

}  // namespace

std::filesystem::path as_path(std::string_view text) { return text; }

std::string as_text(const std::filesystem::path& path) { return path.native(); }

std::FILE* open_to_read(const std::string& path) { return std::fopen(path.c_str(), "rbe"); }

std::FILE* open_to_write(const std::string& path) { return std::fopen(path.c_str(), "wbe"); }

bool flush_to_disk(std::FILE* file) { return std::fflush(file) == 0 && flush_descriptor(fileno(file)); }

bool flush_folder(const std::string& path) {
  const int folder = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return false;
  const bool flushed = flush_descriptor(folder);
  return close(folder) == 0 && flushed;
}

FileSystemFlusher::FileSystemFlusher(const std::string& folder)
    : handle_(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  if (handle_ >= 0 && !has_sound_syncfs(static_cast<int>(handle_))) close(static_cast<int>(std::exchange(handle_, -1)));
}

FileSystemFlusher::~FileSystemFlusher() {
  if (handle_ >= 0) close(static_cast<int>(handle_));
}

bool FileSystemFlusher::covers(const std::string& folder) const {
  struct stat own {};
  struct stat other {};
  return handle_ >= 0 && fstat(static_cast<int>(handle_), &own) == 0 && stat(folder.c_str(), &other) == 0 &&
         own.st_dev == other.st_dev;
}

// Without a journal, ext4 writes some of its records after syncfs has emptied the disk's cache. The fsync empties it
// again.
std::error_code FileSystemFlusher::flush() const {
  return error_if(flush_file_system(static_cast<int>(handle_)) != 0 || !flush_descriptor(static_cast<int>(handle_)));
}

std::error_code replace_file(const std::string& from, const std::string& to) {
  return error_if(std::rename(from.c_str(), to.c_str()) != 0);
}

std::error_code check_folder_access(const std::string& path) {
  return error_if(access(path.c_str(), W_OK | X_OK) != 0);
}

std::optional<std::filesystem::path> standard_output_file() {
  std::error_code error;
#ifdef F_GETPATH
  std::array<char, 4096> name{};
  const std::filesystem::path path = fcntl(STDOUT_FILENO, F_GETPATH, name.data()) == 0 ? name.data() : "";
#else
  const std::filesystem::path path = std::filesystem::read_symlink("/proc/self/fd/1", error);
#endif
  return std::filesystem::is_regular_file(path, error) ? std::optional(path) : std::nullopt;
}

FolderLock::FolderLock(const std::string& path, IfBusy if_busy)
    : handle_(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  while (handle_ >= 0 && flock(static_cast<int>(handle_), if_busy == IfBusy::wait ? LOCK_EX : LOCK_EX | LOCK_NB) != 0) {
    if (errno != EINTR) close(static_cast<int>(std::exchange(handle_, -1)));
  }
}

FolderLock::~FolderLock() {
  if (handle_ >= 0) close(static_cast<int>(handle_));
}

}  // namespace synthctl
