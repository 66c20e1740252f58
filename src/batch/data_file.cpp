#include "batch/data_file.hpp"

#include <limits>

#include "formats/readers.hpp"

namespace synthctl {

void DataFile::load(const std::string& path) {
  if (bytes_ || !error_.empty()) return;
  try {
    bytes_ = std::make_shared<const std::string>(open_data(path).read_all());
  } catch (const InputError& error) {
    error_ = error.what();
  }
}

Panel DataFile::read(const std::string& path, const PanelRequest& request) const {
  if (!error_.empty()) throw InputError(error_);
  if (!bytes_) return read_panel(open_data(path), request);
  const auto source = [rest = std::string_view(*bytes_)](char* buffer, std::size_t size) mutable {
    const std::size_t copied = rest.copy(buffer, size);
    rest.remove_prefix(copied);
    return copied;
  };
  const std::string name = path == "-" ? "standard input" : printable(path);
  return read_panel(Input::from_source(name, source, std::numeric_limits<std::size_t>::max()), request);
}

std::optional<Checksum> DataFile::checksum(const std::string& path) const {
  if (!bytes_) return checksum_of_file(path);
  Checksum sum;
  sum.add(*bytes_);
  return sum;
}

}  // namespace synthctl
