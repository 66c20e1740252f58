#pragma once

#include <optional>
#include <span>

#include "base/diagnostics.hpp"
#include "report/render/exclusive_access.hpp"
#include "report/render/file_transaction.hpp"
#include "report/render/manifest.hpp"

namespace synthctl {

using OutputFiles = std::vector<OutputFile>;

/// A folder that holds the files of one run at a time, beside any files of the user's. A hidden manifest tells the two
/// apart. Only a file that synthctl wrote and nobody has changed is ever deleted.
class OutputFolder {
 public:
  /// `inputs` are the run's spec and data files, which are never moved or replaced. Sets of files that share a folder
  /// need different `manifest_name`s.
  explicit OutputFolder(std::string path, Names inputs = {}, std::string manifest_name = ".synthctl-files")
      : path_(std::move(path)), inputs_(std::move(inputs)), manifest_name_(std::move(manifest_name)) {}

  /// Throws if the folder clearly cannot be written, so that a long run does not find out at its end.
  void check_writable() const;

  /// Replaces the files of the last write by `files`. If that fails, the folder is left as it was. The last of `files`
  /// is absent while the others change, and so marks a complete set even if the process is killed.
  /// A file of the user's that is in the way gets another name, and a warning for it is returned.
  [[nodiscard]] Warnings write(const OutputFiles& files, Durability durability = Durability::cached) const;

  /// Removes the files of the last write, and the folder if nothing else is in it. A file that has been changed since
  /// gets another name instead, and a warning for it is returned.
  [[nodiscard]] Warnings clear() const;

  /// Whether every file of the last write is still there, with the bytes that were written.
  [[nodiscard]] bool is_complete() const;

  /// The content of a file of the last write, or nothing if there is no such file.
  [[nodiscard]] std::optional<std::string> read(const std::string& name) const;

  [[nodiscard]] const std::string& path() const { return path_; }

  /// A write in its steps. The changes of each step must reach the disk before the next, if they are to outlast a power
  /// cut. Many folders can take a step together, and then share one wait for the disk.
  class Update {
   public:
    /// Makes the folder, and gets access to it. `folder` and `files` must outlive the update.
    Update(const OutputFolder& folder, const OutputFiles& files, Durability durability, IfBusy if_busy);

    [[nodiscard]] bool has_access() const { return access_->is_granted(); }
    [[nodiscard]] bool is_done() const { return next_step_ == Step::none; }
    /// Takes the next step, and returns whether it changed anything. If it throws, the folder is left as it was.
    bool take_step();
    /// Undoes the steps so far, and throws the error that the folder cannot be written for this cause.
    void fail_with(std::error_code cause);
    [[nodiscard]] const Warnings& warnings() const { return warnings_; }

   private:
    enum class Step : std::uint8_t { stage, unmark, replace, mark, none };

    const OutputFolder& folder_;
    const OutputFiles& files_;
    std::optional<ExclusiveAccess> access_;
    std::optional<FileTransaction> transaction_;
    Step next_step_ = Step::stage;
    Manifest earlier_;
    Manifest next_;
    Names in_the_way_;
    Warnings warnings_;
  };

 private:
  [[nodiscard]] std::string path_of(const std::string& name) const { return path_ + "/" + name; }
  [[nodiscard]] Manifest read_manifest() const;
  [[nodiscard]] bool is_present(const std::string& name) const;
  [[nodiscard]] bool is_input(const std::string& name) const;
  [[nodiscard]] bool can_discard(const std::string& name, const Manifest& earlier, const Manifest& next) const;
  [[nodiscard]] std::string name_to_keep(const std::string& name) const;
  void move_away(std::span<const std::string> names, const Manifest& earlier, const Manifest& next,
                 FileTransaction& transaction, Warnings& warnings) const;

  std::string path_;
  Names inputs_;
  std::string manifest_name_;
};

}  // namespace synthctl
