#include "system/files.hpp"

#include <io.h>

#include <array>

#include "system/windows/wide.hpp"

namespace synthctl {

std::filesystem::path as_path(std::string_view text) { return widened(text); }

std::string as_text(const std::filesystem::path& path) { return narrowed(path.generic_wstring()); }

std::FILE* open_to_read(const std::string& path) { return _wfopen(widened(path).c_str(), L"rbN"); }

std::FILE* open_to_write(const std::string& path) { return _wfopen(widened(path).c_str(), L"wbN"); }

bool flush_to_disk(std::FILE* file) { return std::fflush(file) == 0 && _commit(_fileno(file)) == 0; }

// There is nothing to do, because replace_file writes each rename through to the disk.
bool flush_folder(const std::string& /*path*/) { return true; }

// Windows lets only administrators flush a whole volume.
FileSystemFlusher::FileSystemFlusher(const std::string& /*folder*/) {}
FileSystemFlusher::~FileSystemFlusher() = default;
bool FileSystemFlusher::covers(const std::string& /*folder*/) const { return handle_ != -1; }
std::error_code FileSystemFlusher::flush() const { return std::make_error_code(std::errc::not_supported); }

// A virus scanner or an indexer may hold a new file open for a moment, so a refusal is retried for a second.
std::error_code replace_file(const std::string& from, const std::string& to) {
  for (int tries = 0;; ++tries) {
    if (MoveFileExW(widened(from).c_str(), widened(to).c_str(), MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH) !=
        0)
      return {};
    const DWORD error = GetLastError();
    if (tries == 20 || (error != ERROR_SHARING_VIOLATION && error != ERROR_ACCESS_DENIED))
      return {static_cast<int>(error), std::system_category()};
    Sleep(50);
  }
}

// Under access control lists, only an attempt to write shows whether it is allowed.
std::error_code check_folder_access(const std::string& /*path*/) { return {}; }

std::optional<std::filesystem::path> standard_output_file() {
  HANDLE output = GetStdHandle(STD_OUTPUT_HANDLE);
  std::wstring name(32'768, L'\0');
  if (GetFileType(output) != FILE_TYPE_DISK) return std::nullopt;
  name.resize(GetFinalPathNameByHandleW(output, name.data(), static_cast<DWORD>(name.size()), FILE_NAME_NORMALIZED));
  if (!name.starts_with(LR"(\\?\)") || name.starts_with(LR"(\\?\UNC)")) return std::nullopt;
  return name.substr(4);
}

// Windows cannot lock a folder, so a file in it is opened without sharing. The system deletes that file when it is
// closed, even if the process is killed.
FolderLock::FolderLock(const std::string& path, IfBusy if_busy) {
  HANDLE file = INVALID_HANDLE_VALUE;
  for (int denials = 0; denials < 20; Sleep(20)) {
    file = CreateFileW(widened(path + "/.synthctl-lock").c_str(), GENERIC_WRITE, 0, nullptr, OPEN_ALWAYS,
                       FILE_FLAG_DELETE_ON_CLOSE, nullptr);
    if (file != INVALID_HANDLE_VALUE || if_busy == IfBusy::give_up) break;
    // Access is also denied for a moment while the last holder's file is being deleted, so that is retried too.
    if (GetLastError() != ERROR_SHARING_VIOLATION) ++denials;
  }
  handle_ = reinterpret_cast<std::intptr_t>(file);
}

FolderLock::~FolderLock() {
  if (handle_ != -1) CloseHandle(reinterpret_cast<HANDLE>(handle_));
}

}  // namespace synthctl
