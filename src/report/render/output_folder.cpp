#include "report/render/output_folder.hpp"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <set>
#include <utility>

#include "base/diagnostics.hpp"
#include "base/input.hpp"
#include "base/limits.hpp"
#include "report/render/interrupts.hpp"
#include "system/files.hpp"

namespace synthctl {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void cannot_write(const std::string& path, std::error_code error = {errno, std::generic_category()}) {
  const bool is_full = error == std::errc::no_space_on_device || error.message().find("uota") != std::string::npos;
  throw std::runtime_error(fmt::format(
      "cannot write {}: {}. {}, or choose another --out.", printable(path), error.message(),
      is_full ? "Free some space" : "Check the folder and its permissions, close any program that has the file open"));
}

void write_file(const std::string& path, const OutputFile& source, const std::string& shown, Durability durability) {
  const auto close = [](std::FILE* file) { std::fclose(file); };
  std::unique_ptr<std::FILE, decltype(close)> file(open_to_write(path), close);
  if (!file) cannot_write(shown);
  const Sink sink = [&](std::string_view piece) {
    if (!piece.empty() && std::fwrite(piece.data(), 1, piece.size(), file.get()) != piece.size()) cannot_write(shown);
  };
  sink(source.content);
  if (source.more) source.more(sink);
  if (durability == Durability::on_disk && !flush_to_disk(file.get())) cannot_write(shown);
  if (std::fclose(file.release()) != 0) cannot_write(shown);  // on a network, a write can fail this late
}

void move_file(const std::string& from, const std::string& to) {
  if (const std::error_code error = replace_file(from, to)) cannot_write(to, error);
}

void make_folder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) cannot_write(as_text(path), error);
}

std::optional<std::string> read_file(const std::string& path) {
  if (std::error_code ignored; !fs::is_regular_file(as_path(path), ignored)) return std::nullopt;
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
  fs::path existing = fs::absolute(as_path(path_), ignored);
  while (!fs::exists(existing, ignored) && existing.has_relative_path()) existing = existing.parent_path();
  if (!fs::is_directory(existing, ignored)) {
    fail("--out {}: {} is a file, not a folder.", printable(path_), printable(as_text(existing)));
  }
  if (const std::error_code error = check_folder_access(as_text(existing))) cannot_write(path_, error);
}

// Only names of the kind that `write` records are believed.
Names OutputFolder::recorded() const {
  Names names = split(read_file(path_ + "/" + record_).value_or(""), '\n');
  std::erase_if(names, [](const std::string& name) {
    return name.empty() || name.starts_with('/') || name.find_first_of(":\\") != std::string::npos ||
           name.find("..") != std::string::npos;
  });
  return names;
}

bool OutputFolder::is_input(const std::string& name) const {
  const fs::path target = as_path(path_ + "/" + name);
  std::error_code ignored;
  return fs::exists(target, ignored) && std::ranges::any_of(inputs_, [&](const std::string& input) {
           return fs::equivalent(target, as_path(input), ignored);
         });
}

void OutputFolder::write(const OutputFiles& files, Durability durability) const {
  std::error_code ignored;
  for (const OutputFile& file : files) {
    const std::string target = path_ + "/" + file.name;
    const fs::file_status status = fs::status(as_path(target), ignored);
    if (fs::is_directory(status)) cannot_write(target, std::make_error_code(std::errc::is_a_directory));
    if (fs::exists(status) && is_input(file.name))
      fail("--out would overwrite {}, which is an input. Choose another folder.", printable(target));
  }
  make_folder(as_path(path_));
  const FolderLock lock(path_);
  const DeferInterrupts deferred;
  const std::string staging = fmt::format("{}/{}.partial", path_, record_);
  if (!fs::create_directory(as_path(staging), ignored)) {  // left by a run that was killed
    fs::remove_all(as_path(staging), ignored);
    make_folder(as_path(staging));
  }
  try {
    for (std::size_t i = 0; i < files.size(); ++i)
      write_file(fmt::format("{}/{}", staging, i), files[i], path_ + "/" + files[i].name, durability);
    commit(files, staging, durability);
  } catch (...) {
    fs::remove_all(as_path(staging), ignored);
    throw;
  }
  fs::remove(as_path(staging), ignored);
}

void OutputFolder::commit(const OutputFiles& files, const std::string& staging, Durability durability) const {
  const Names names = names_of(files);
  const Names earlier = recorded();
  Names stale = earlier;
  std::erase_if(stale, [&](const std::string& name) { return std::ranges::count(names, name) > 0 || is_input(name); });
  const std::string record = path_ + "/" + record_;
  const std::string listed = join(names, "\n") + "\n";
  // All that needs space comes first. Until the stale files are gone the record lists them too, in case of a kill.
  if (earlier != names) write_file(staging + "/record", {"", listed}, record, durability);
  if (!stale.empty()) write_file(staging + "/both", {"", listed + join(stale, "\n") + "\n"}, record, durability);
  std::set<fs::path> folders;
  for (const std::string& name : names) folders.insert(as_path(path_ + "/" + name).parent_path());
  for (const fs::path& folder : folders) make_folder(folder);
  const auto flush_names = [&] {
    for (const fs::path& folder : folders) {
      if (durability == Durability::on_disk && !flush_folder(as_text(folder))) cannot_write(as_text(folder));
    }
  };

  std::error_code ignored;
  if (files.size() > 1 && fs::remove(as_path(path_ + "/" + names.back()), ignored)) flush_names();
  if (!stale.empty()) move_file(staging + "/both", record);
  for (const std::string& name : stale) fs::remove(as_path(path_ + "/" + name), ignored);
  if (earlier != names) move_file(staging + "/record", record);
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (i + 1 == files.size()) flush_names();
    move_file(fmt::format("{}/{}", staging, i), path_ + "/" + names[i]);
  }
  for (const std::string& name : stale) {
    if (name.find('/') != std::string::npos)
      fs::remove(as_path(path_ + "/" + name).parent_path(), ignored);  // only if empty
  }
}

std::optional<std::string> OutputFolder::read_if_complete(const std::string& name) const {
  const Names names = recorded();
  std::error_code ignored;
  const auto exists = [&](const std::string& each) { return fs::exists(as_path(path_ + "/" + each), ignored); };
  if (std::ranges::count(names, name) == 0 || !std::ranges::all_of(names, exists)) return std::nullopt;
  return read_file(path_ + "/" + name);
}

}  // namespace synthctl
