#include "system/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <utility>

namespace synthctl {
namespace {

std::error_code error_if(bool failed) { return {failed ? errno : 0, std::generic_category()}; }

// Some file systems do not support fsync and answer with an error. That is not a failed write.
bool flush_descriptor(int descriptor) { return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP; }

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

FolderLock::FolderLock(const std::string& path) : handle_(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  while (handle_ >= 0 && flock(static_cast<int>(handle_), LOCK_EX) != 0) {
    if (errno != EINTR) close(static_cast<int>(std::exchange(handle_, -1)));
  }
}

FolderLock::~FolderLock() {
  if (handle_ >= 0) close(static_cast<int>(handle_));
}

}  // namespace synthctl
