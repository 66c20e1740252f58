#include "base/input.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "base/activity.hpp"
#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "system/files.hpp"

namespace synthctl {

Input Input::open(const std::string& path, const std::string& what, std::size_t most_bytes) {
  const std::string name = path == "-" ? "standard input" : printable(path);
  std::shared_ptr<std::FILE> file(stdin, [](std::FILE*) {});
  std::error_code no_size;
  if (path != "-") {
    if (std::filesystem::is_directory(as_path(path), no_size)) fail("the {} {} is a folder. Name a file.", what, name);
    std::FILE* opened = open_to_read(path);
    if (opened == nullptr) fail("cannot open the {} {}: {}.", what, name, std::strerror(errno));
    file.reset(opened, std::fclose);
  }
  const std::uintmax_t file_size = path == "-" ? 0 : std::filesystem::file_size(as_path(path), no_size);
  const double whole = no_size ? 0 : static_cast<double>(file_size);
  const auto read_file = [file, name, whole, total = std::size_t{0},
                          activity = std::make_shared<Activity>(Activity::Kind::reading)](char* buffer,
                                                                                          std::size_t size) mutable {
    const std::size_t got = std::feof(file.get()) == 0 ? std::fread(buffer, 1, size, file.get()) : 0;
    if (std::ferror(file.get()) != 0) fail("cannot read {}: {}.", name, std::strerror(errno));
    total += got;
    activity->update(total, whole > 0 ? std::optional(static_cast<double>(total) / whole) : std::nullopt);
    return got;
  };
  Input input = from_source(name, read_file, most_bytes);
  if (file_size > most_bytes && !no_size) input.refuse_size();
  return input;
}

Input Input::from_source(std::string name, Source source, std::size_t most_bytes) {
  Input input;
  input.name_ = std::move(name);
  input.source_ = std::move(source);
  input.most_bytes_ = most_bytes;
  return input;
}

Input Input::from_memory(std::string name, std::string bytes) {
  Input input;
  input.name_ = std::move(name);
  input.buffer_ = std::move(bytes);
  return input;
}

void Input::refuse_size() const {
  fail("{} is larger than the limit of {} MiB. Check that it is the right file, and keep only what the study needs.",
       name_, most_bytes_ >> 20U);
}

std::size_t Input::read_source(std::string& target, std::size_t count) {
  std::size_t got = 0;
  while (got < count && source_) {
    // The target grows in steps of 64 KiB, so that a large `count` costs little memory if the file is small.
    const std::size_t step = std::min<std::size_t>(count - got, 1U << 16U);
    target.resize(target.size() + step);
    const std::size_t piece = source_(target.data() + target.size() - step, step);
    target.resize(target.size() - step + piece);
    got += piece;
    if (piece == 0) source_ = nullptr;
  }
  total_ += got;
  if (total_ > most_bytes_) refuse_size();
  return got;
}

std::string_view Input::peek(std::size_t count) {
  if (buffer_.size() < count) read_source(buffer_, count - buffer_.size());
  return std::string_view(buffer_).substr(0, count);
}

bool Input::read(std::string& target, std::size_t count) {
  const std::size_t buffered = std::min(count, buffer_.size() - position_);
  target.append(buffer_, position_, buffered);
  position_ += buffered;
  return buffered + read_source(target, count - buffered) > 0;
}

std::string Input::read_all() {
  std::string bytes;
  while (read(bytes, 1U << 20U)) {
  }
  return bytes;
}

}  // namespace synthctl
