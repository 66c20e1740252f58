#include "report/render/output_folder.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "base/input.hpp"
#include "base/limits.hpp"
#include "report/render/write_error.hpp"
#include "system/files.hpp"

namespace synthctl {
namespace {

namespace fs = std::filesystem;

std::optional<std::string> read_if_readable(const std::string& path) {
  if (std::error_code ignored; !fs::is_regular_file(as_path(path), ignored)) return std::nullopt;
  try {
    return Input::open(path, "file", limits::kDataBytes).read_all();
  } catch (const InputError&) {
    return std::nullopt;
  }
}

// The files of the last write, and whatever else has the name of a file in `next`. The file that marks the earlier set
// as complete comes first, as it must go first.
Names names_in_the_way(const Manifest& earlier, const Manifest& next) {
  Names names;
  for (const Manifest::Entry& entry : next.entries) {
    if (earlier.find(entry.name) == nullptr) names.push_back(entry.name);
  }
  for (const Manifest::Entry& entry : earlier.entries) names.push_back(entry.name);
  std::ranges::reverse(names);
  return names;
}

}  // namespace

void OutputFolder::check_writable() const {
  if (path_.empty()) fail("--out needs the name of a folder.");
  std::error_code ignored;
  fs::path existing = fs::absolute(as_path(path_), ignored);
  while (!fs::exists(existing, ignored) && existing.has_relative_path()) existing = existing.parent_path();
  if (!fs::is_directory(existing, ignored)) {
    fail("--out {}: {} is a file, not a folder.", printable(path_), printable(as_text(existing)));
  }
  if (const std::error_code error = check_folder_access(as_text(existing))) cannot_write(path_, error);
}

Manifest OutputFolder::read_manifest() const {
  return Manifest::parse(read_if_readable(path_of(manifest_name_)).value_or(""));
}

// A link counts, even if it leads nowhere. So does a name that cannot be examined, so that the attempt to move it
// reports the cause.
bool OutputFolder::is_present(const std::string& name) const {
  std::error_code ignored;
  return fs::symlink_status(as_path(path_of(name)), ignored).type() != fs::file_type::not_found;
}

bool OutputFolder::is_input(const std::string& name) const {
  const fs::path target = as_path(path_of(name));
  std::error_code ignored;
  return std::ranges::any_of(inputs_,
                             [&](const std::string& input) { return fs::equivalent(target, as_path(input), ignored); });
}

// Deleting a file loses nothing if it is as synthctl wrote it, if it is empty, or if its replacement equals it.
bool OutputFolder::can_discard(const std::string& name, const Manifest& earlier, const Manifest& next) const {
  if (std::error_code ignored; !fs::is_regular_file(fs::symlink_status(as_path(path_of(name)), ignored))) return false;
  const Manifest::Entry* written = earlier.find(name);
  if (written != nullptr && !written->checksum) return true;  // an earlier release wrote it, and left no way to check
  const std::optional<Checksum> found = checksum_of_file(path_of(name));
  const auto matches = [&](const Manifest::Entry* entry) { return entry != nullptr && entry->checksum == found; };
  return found && (found->size == 0 || matches(written) || matches(next.find(name)));
}

// The suffix comes last, so that patterns such as *.csv do not take the file for a result.
std::string OutputFolder::name_to_keep(const std::string& name) const {
  std::string kept = name + ".kept";
  std::error_code ignored;
  for (int number = 2; fs::exists(fs::symlink_status(as_path(path_of(kept)), ignored)); ++number) {
    kept = fmt::format("{}.kept-{}", name, number);
  }
  return kept;
}

void OutputFolder::move_away(std::span<const std::string> names, const Manifest& earlier, const Manifest& next,
                             FileTransaction& transaction, Warnings& warnings) const {
  for (const std::string& name : names) {
    if (!is_present(name)) continue;
    if (next.find(name) == nullptr && is_input(name)) continue;  // `write` has refused to replace an input
    if (can_discard(name, earlier, next)) {
      transaction.remove(name);
    } else {
      const std::string kept = name_to_keep(name);
      transaction.rename(name, kept);
      warn(warnings, WarningCode::file_kept, "{} {}, so it was kept as {}.", printable(path_of(name)),
           earlier.find(name) == nullptr ? "is not on the list of files that synthctl wrote there"
                                         : "has changed since synthctl wrote it",
           printable(path_of(kept)));
    }
  }
}

OutputFolder::Update::Update(const OutputFolder& folder, const OutputFiles& files, Durability durability,
                             IfBusy if_busy)
    : folder_(folder), files_(files) {
  std::error_code error;
  const bool is_new = fs::create_directories(as_path(folder.path_), error);
  if (error) cannot_write(folder.path_, error);
  for (std::size_t k = 0; k < files.size() && !is_new; ++k) {
    const std::string path = folder.path_of(files[k].name);
    const fs::file_status status = fs::status(as_path(path), error);
    if (fs::is_directory(status)) cannot_write(path, std::make_error_code(std::errc::is_a_directory));
    if (fs::exists(status) && folder.is_input(files[k].name))
      fail("--out would overwrite {}, which is an input. Choose another folder.", printable(path));
  }
  if (access_.emplace(folder.path_, if_busy).is_granted())
    transaction_.emplace(folder.path_, folder.manifest_name_ + ".partial", durability);
}

// In this order the manifest lists every file of ours in the folder at each moment, in case the process is killed.
bool OutputFolder::Update::take_step() {
  FileTransaction& transaction = transaction_.value();
  const std::string& manifest_name = folder_.manifest_name_;
  const Step step = std::exchange(next_step_, static_cast<Step>(static_cast<int>(next_step_) + 1));
  if (step == Step::stage) {
    for (const OutputFile& file : files_)
      next_.entries.push_back({.name = file.name, .checksum = transaction.stage(file)});
    transaction.stage({.name = manifest_name, .content = next_.text()});
    return true;
  }
  if (step == Step::mark) {
    transaction.commit([&] {
      if (!files_.empty()) transaction.install(files_.back().name);
    });
    return true;
  }
  bool has_changed = false;
  transaction.attempt([&] {
    if (step == Step::unmark) {
      earlier_ = folder_.read_manifest();
      in_the_way_ = names_in_the_way(earlier_, next_);
      if (in_the_way_.empty()) return;
      folder_.move_away(std::span(in_the_way_).first(1), earlier_, next_, transaction, warnings_);
      in_the_way_.erase(in_the_way_.begin());
    } else {
      folder_.move_away(in_the_way_, earlier_, next_, transaction, warnings_);
      if (folder_.is_present(manifest_name)) transaction.remove(manifest_name);
      transaction.install(manifest_name);
      for (std::size_t k = 0; k + 1 < files_.size(); ++k) transaction.install(files_[k].name);
    }
    has_changed = transaction.needs_flush();
    transaction.flush();
  });
  return has_changed;
}

void OutputFolder::Update::fail_with(std::error_code cause) {
  transaction_.value().attempt([&] { cannot_write(folder_.path_, cause); });
}

Warnings OutputFolder::write(const OutputFiles& files, Durability durability) const {
  Update update(*this, files, durability, IfBusy::wait);
  while (!update.is_done()) update.take_step();
  return update.warnings();
}

Warnings OutputFolder::clear() const {
  Warnings warnings;
  if (!is_present(manifest_name_)) return warnings;
  {
    const ExclusiveAccess access(path_);
    FileTransaction transaction(path_, manifest_name_ + ".partial", Durability::cached);
    transaction.commit([&] {
      const Manifest earlier = read_manifest();
      move_away(names_in_the_way(earlier, {}), earlier, {}, transaction, warnings);
      if (is_present(manifest_name_)) transaction.remove(manifest_name_);
    });
  }
  std::error_code ignored;
  if (!fs::is_symlink(as_path(path_), ignored)) fs::remove(as_path(path_), ignored);  // fails unless it is empty
  return warnings;
}

bool OutputFolder::is_complete() const {
  const Manifest manifest = read_manifest();
  return manifest.is_whole && std::ranges::all_of(manifest.entries, [&](const Manifest::Entry& entry) {
           return checksum_of_file(path_of(entry.name)) == entry.checksum;
         });
}

std::optional<std::string> OutputFolder::read(const std::string& name) const {
  if (read_manifest().find(name) == nullptr) return std::nullopt;
  return read_if_readable(path_of(name));
}

}  // namespace synthctl
