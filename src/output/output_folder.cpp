#include "output/output_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <utility>

#include "base/diagnostics.hpp"
#include "base/input.hpp"
#include "base/limits.hpp"
#include "output/interrupts.hpp"

namespace synthctl {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void cannot_write(const std::string& path, int error) {
  const char* advice = error == ENOSPC || error == EDQUOT ? "Free some space" : "Check the folder and its permissions";
  throw std::runtime_error(
      fmt::format("cannot write {}: {}. {}, or choose another --out.", printable(path), std::strerror(error), advice));
}

class Descriptor {
 public:
  Descriptor(const std::string& path, int flags, const std::string& shown)
      : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
    if (number_ < 0) cannot_write(shown, errno);
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { release(); }

  [[nodiscard]] int number() const { return number_; }
  /// False if closing reports a write that failed late, as on a network file system.
  bool release() { return number_ < 0 || close(std::exchange(number_, -1)) == 0; }

 private:
  int number_;
};

void write_file(const std::string& path, std::string_view content, const std::string& shown) {
  Descriptor file(path, O_WRONLY | O_CREAT | O_TRUNC, shown);
  while (!content.empty()) {
    const ssize_t written = write(file.number(), content.data(), content.size());
    if (written < 0 && errno != EINTR) cannot_write(shown, errno);
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  if (!file.release()) cannot_write(shown, errno);
}

void move_file(const std::string& from, const std::string& to) {
  if (std::rename(from.c_str(), to.c_str()) != 0) cannot_write(to, errno);
}

void make_folder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) cannot_write(path, error.value());
}

std::optional<std::string> read_file(const std::string& path) {
  if (access(path.c_str(), R_OK) != 0) return std::nullopt;
  return Input::open(path, "file", limits::kDataBytes).read_all();
}

Names names_of(const OutputFiles& files) {
  Names names;
  for (const OutputFile& file : files) names.push_back(file.name);
  return names;
}

}  // namespace

void OutputFolder::check_writable() const {
  if (path_.empty()) fail("--out needs the name of a folder.");
  std::error_code ignored;
  fs::path existing = fs::absolute(path_, ignored);
  while (!fs::exists(existing, ignored) && existing.has_relative_path()) existing = existing.parent_path();
  if (!fs::is_directory(existing, ignored)) {
    fail("--out {}: {} is a file, not a folder.", printable(path_), printable(existing.string()));
  }
  if (access(existing.c_str(), W_OK | X_OK) != 0) cannot_write(path_, errno);
}

// Only names of the kind that `write` records are believed.
Names OutputFolder::recorded() const {
  Names names = split(read_file(path_ + "/" + record_).value_or(""), '\n');
  std::erase_if(names, [](const std::string& name) {
    return name.empty() || name.starts_with('/') || name.find("..") != std::string::npos;
  });
  return names;
}

bool OutputFolder::is_input(const std::string& name) const {
  const fs::path target = fs::path(path_) / name;
  std::error_code ignored;
  return fs::exists(target, ignored) &&
         std::ranges::any_of(inputs_, [&](const std::string& input) { return fs::equivalent(target, input, ignored); });
}

void OutputFolder::write(const OutputFiles& files) const {
  for (const OutputFile& file : files) {
    const std::string target = path_ + "/" + file.name;
    struct stat status {};
    if (stat(target.c_str(), &status) != 0) continue;
    if (S_ISDIR(status.st_mode)) cannot_write(target, EISDIR);
    if (is_input(file.name)) {
      fail("--out would overwrite {}, which is an input. Choose another folder.", printable(target));
    }
  }
  make_folder(path_);
  const Descriptor folder(path_, O_RDONLY | O_DIRECTORY, path_);
  flock(folder.number(), LOCK_EX);  // two runs into one folder take turns, where the file system has locks
  const DeferInterrupts deferred;
  const std::string staging = fmt::format("{}/{}.partial", path_, record_);
  std::error_code ignored;
  if (mkdir(staging.c_str(), 0777) != 0) {  // left by a run that was killed
    fs::remove_all(staging, ignored);
    make_folder(staging);
  }
  try {
    for (std::size_t i = 0; i < files.size(); ++i) {
      write_file(fmt::format("{}/{}", staging, i), files[i].content, path_ + "/" + files[i].name);
    }
    commit(files, staging);
  } catch (...) {
    fs::remove_all(staging, ignored);
    throw;
  }
  rmdir(staging.c_str());
}

void OutputFolder::commit(const OutputFiles& files, const std::string& staging) const {
  const Names names = names_of(files);
  const Names earlier = recorded();
  Names stale = earlier;
  std::erase_if(stale, [&](const std::string& name) { return std::ranges::count(names, name) > 0 || is_input(name); });
  const std::string record = path_ + "/" + record_;
  const std::string listed = join(names, "\n") + "\n";
  // All that needs space comes first. Until the stale files are gone the record lists them too, in case of a kill.
  if (earlier != names) write_file(staging + "/record", listed, record);
  if (!stale.empty()) write_file(staging + "/both", listed + join(stale, "\n") + "\n", record);
  for (const std::string& name : names) {
    if (name.find('/') != std::string::npos) make_folder((fs::path(path_) / name).parent_path());
  }

  if (files.size() > 1) unlink((path_ + "/" + names.back()).c_str());
  if (!stale.empty()) move_file(staging + "/both", record);
  for (const std::string& name : stale) {
    const fs::path file = fs::path(path_) / name;
    unlink(file.c_str());
  }
  if (earlier != names) move_file(staging + "/record", record);
  for (std::size_t i = 0; i < files.size(); ++i) move_file(fmt::format("{}/{}", staging, i), path_ + "/" + names[i]);
  for (const std::string& name : stale) {
    if (name.find('/') != std::string::npos) rmdir((fs::path(path_) / name).parent_path().c_str());  // only if empty
  }
}

std::optional<std::string> OutputFolder::read_if_complete(const std::string& name) const {
  const Names names = recorded();
  const auto exists = [&](const std::string& each) { return access((path_ + "/" + each).c_str(), R_OK) == 0; };
  if (std::ranges::count(names, name) == 0 || !std::ranges::all_of(names, exists)) return std::nullopt;
  return read_file(path_ + "/" + name);
}

}  // namespace synthctl
