#include "report/render/file_transaction.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "report/render/write_error.hpp"
#include "system/files.hpp"

namespace synthctl {

FileTransaction::FileTransaction(std::string folder, const std::string& staging_name, Durability durability)
    : folder_(std::move(folder)), staging_(folder_ + "/" + staging_name), durability_(durability) {
  std::error_code error;
  if (std::filesystem::create_directory(as_path(staging_), error)) return;
  std::filesystem::remove_all(as_path(staging_), error);  // a run that was killed left it behind
  if (!error) std::filesystem::create_directory(as_path(staging_), error);
  if (error) cannot_write(staging_, error);
}

FileTransaction::~FileTransaction() {
  std::error_code ignored;
  if (!keeps_staging_ && !std::filesystem::remove(as_path(staging_), ignored))
    std::filesystem::remove_all(as_path(staging_), ignored);
  for (const std::string& path : prunable_) {
    // This fails for a folder that is not empty. A link to a folder is the user's, and is left alone.
    if (!std::filesystem::is_symlink(as_path(path), ignored)) std::filesystem::remove(as_path(path), ignored);
  }
}

// The staging folder has no subfolders, so figures/gap.svg is staged as new-figures+gap.svg.
std::string FileTransaction::staged_path(const char* prefix, std::string name) const {
  std::ranges::replace(name, '/', '+');
  return fmt::format("{}/{}-{}", staging_, prefix, name);
}

Checksum FileTransaction::stage(const OutputFile& file) {
  const std::string shown = folder_ + "/" + file.name;
  const auto close = [](std::FILE* opened) { std::fclose(opened); };
  std::unique_ptr<std::FILE, decltype(close)> stream(open_to_write(staged_path("new", file.name)), close);
  if (!stream) cannot_write(shown);
  Checksum checksum;
  const Sink sink = [&](std::string_view piece) {
    if (!piece.empty() && std::fwrite(piece.data(), 1, piece.size(), stream.get()) != piece.size()) cannot_write(shown);
    checksum.add(piece);
  };
  sink(file.content);
  if (file.more) file.more(sink);
  if (durability_ == Durability::on_disk && !flush_to_disk(stream.get())) cannot_write(shown);
  if (std::fclose(stream.release()) != 0) cannot_write(shown);  // on a network, a write can fail this late
  return checksum;
}

void FileTransaction::move(Move step, const std::string& name) {
  const std::string path = folder_ + "/" + name;
  const std::string parent = path.substr(0, path.rfind('/'));
  if (touched_.insert(parent).second && parent != folder_) {
    std::error_code error;
    if (std::filesystem::create_directories(as_path(parent), error)) prunable_.insert(parent);
    if (error) cannot_write(parent, error);
  }
  if (const std::error_code error = replace_file(step.from, step.to)) cannot_write(path, error);
  moves_.push_back(std::move(step));
  unflushed_.insert(parent);
}

void FileTransaction::install(const std::string& name) {
  move({.from = staged_path("new", name), .to = folder_ + "/" + name}, name);
}

void FileTransaction::remove(const std::string& name) {
  move({.from = folder_ + "/" + name, .to = staged_path("old", name)}, name);
}

void FileTransaction::rename(const std::string& name, const std::string& new_name) {
  move({.from = folder_ + "/" + name, .to = folder_ + "/" + new_name}, name);
}

void FileTransaction::flush() {
  for (const std::string& path : std::exchange(unflushed_, {})) {
    if (durability_ == Durability::on_disk && !flush_folder(path)) cannot_write(path);
  }
}

void FileTransaction::commit(const std::function<void()>& changes) {
  attempt(changes);
  prunable_ = touched_;
  prunable_.erase(folder_);
}

void FileTransaction::attempt(const std::function<void()>& changes) {
  try {
    changes();
  } catch (const std::exception& error) {
    if (roll_back()) throw;
    keeps_staging_ = true;
    throw std::runtime_error(
        fmt::format("{}\nSome earlier files could not be moved back. They are in {} until the next run writes there.",
                    error.what(), printable(staging_)));
  }
}

// It stops at the first failure, so that the folder is always in a state that the changes passed through.
bool FileTransaction::roll_back() {
  for (; !moves_.empty(); moves_.pop_back()) {
    if (replace_file(moves_.back().to, moves_.back().from)) return false;
  }
  return true;
}

}  // namespace synthctl
