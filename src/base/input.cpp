#include "base/input.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace synthctl {

Input Input::open(const std::string& path, const std::string& what, std::size_t most_bytes) {
  Input input;
  input.most_bytes_ = most_bytes;
  if (path == "-") {
    input.name_ = "standard input";
    input.file_.reset(stdin, [](std::FILE*) {});
    return input;
  }
  input.name_ = printable(path);
  std::FILE* file = std::fopen(path.c_str(), "rb");
  if (file == nullptr) fail("cannot open the {} {}: {}.", what, input.name_, std::strerror(errno));
  input.file_.reset(file, std::fclose);
  struct stat status {};
  if (fstat(fileno(file), &status) == 0) {
    if (S_ISDIR(status.st_mode)) fail("the {} {} is a folder. Name a file.", what, input.name_);
    if (static_cast<std::size_t>(status.st_size) > most_bytes) input.refuse_size();
  }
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

std::size_t Input::read_file(std::string& target, std::size_t count) {
  if (!file_) return 0;
  std::size_t got = 0;
  while (got < count && std::feof(file_.get()) == 0) {
    const std::size_t step = std::min<std::size_t>(count - got, 1U << 16U);  // a small file touches little memory
    target.resize(target.size() + step);
    const std::size_t piece = std::fread(target.data() + target.size() - step, 1, step, file_.get());
    if (std::ferror(file_.get()) != 0) fail("cannot read {}: {}.", name_, std::strerror(errno));
    target.resize(target.size() - step + piece);
    got += piece;
  }
  total_ += got;
  if (total_ > most_bytes_) refuse_size();
  return got;
}

std::string_view Input::peek(std::size_t count) {
  if (buffer_.size() < count) read_file(buffer_, count - buffer_.size());
  return std::string_view(buffer_).substr(0, count);
}

bool Input::read(std::string& target, std::size_t count) {
  const std::size_t buffered = std::min(count, buffer_.size() - position_);
  target.append(buffer_, position_, buffered);
  position_ += buffered;
  return buffered + read_file(target, count - buffered) > 0;
}

std::string Input::read_all() {
  std::string bytes;
  while (read(bytes, 1U << 20U)) {
  }
  return bytes;
}

}  // namespace synthctl
