#pragma once

#include <optional>

#include "base/json.hpp"
#include "base/text.hpp"

namespace synthctl {

struct OutputFile {
  std::string name;  ///< relative to the folder
  std::string content;
  std::function<void(const Sink&)> more{};  ///< writes what follows, for a file that may be too large to hold
};
using OutputFiles = std::vector<OutputFile>;

enum class Durability : std::uint8_t {
  cached,
  on_disk,  ///< the set of files is whole or incomplete after a power cut too
};

/// A folder that holds the files of one run at a time.
class OutputFolder {
 public:
  /// `record` is the hidden file that lists what was written. `inputs` are never overwritten or removed.
  explicit OutputFolder(std::string path, Names inputs = {}, std::string record = ".synthctl-files")
      : path_(std::move(path)), inputs_(std::move(inputs)), record_(std::move(record)) {}

  /// Throws if it clearly cannot be written, so that a long run does not find out at its end. Changes nothing.
  void check_writable() const;

  /// Writes all files aside and then moves them into place, so that a failure leaves the earlier ones whole. The last
  /// file is absent while the others change, and so marks a complete set. Files that the last write left, and this one
  /// does not write, are removed.
  void write(const OutputFiles& files, Durability durability = Durability::cached) const;

  /// A file of the last write, if all of its files are still there.
  [[nodiscard]] std::optional<std::string> read_if_complete(const std::string& name) const;

 private:
  [[nodiscard]] Names recorded() const;
  [[nodiscard]] bool is_input(const std::string& name) const;
  void commit(const OutputFiles& files, const std::string& staging, Durability durability) const;

  std::string path_;
  Names inputs_;
  std::string record_;
};

}  // namespace synthctl
