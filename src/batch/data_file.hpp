#pragma once

#include <memory>

#include "panel/panel.hpp"
#include "report/render/checksum.hpp"

namespace synthctl {

/// A data file that several specs read, each in its own way. Once it is loaded, all of them get the same bytes, even if
/// the file is a pipe or has changed since.
class DataFile {
 public:
  DataFile() = default;
  explicit DataFile(std::string bytes) : bytes_(std::make_shared<const std::string>(std::move(bytes))) {}

  /// Takes the file's bytes into memory, unless that was done or tried before. If it fails, `read` throws the error.
  void load(const std::string& path);

  /// Parses the loaded bytes, or else the file. `path` is the spec's own spelling, which messages use.
  [[nodiscard]] Panel read(const std::string& path, const PanelRequest& request) const;

  /// Returns nothing if the file cannot be read.
  [[nodiscard]] std::optional<Checksum> checksum(const std::string& path) const;

 private:
  std::shared_ptr<const std::string> bytes_;
  std::string error_;
};

}  // namespace synthctl
