// Loads a spec as JSON, and applies overrides to it, before it is parsed into a Spec.
#pragma once

#include <memory>
#include <optional>

#include "base/diagnostics.hpp"
#include "base/json.hpp"
#include "base/text.hpp"

namespace synthctl {

/// A spec as JSON, with `extends` merged in, to which overrides can be applied.
class SpecDocument {
 public:
  /// Reads a spec file, or standard input for "-". From a result.json, it takes the spec that is stored there.
  static SpecDocument from_file(const std::string& path);
  /// Takes the text of a spec, whose paths are relative to `folder`. `source` names the spec in errors.
  static SpecDocument from_text(const std::string& text, const std::string& source, const std::string& folder);

  SpecDocument(const SpecDocument& other);
  SpecDocument(SpecDocument&& other) noexcept;
  SpecDocument& operator=(const SpecDocument&) = delete;
  SpecDocument& operator=(SpecDocument&& other) noexcept;
  ~SpecDocument();

  /// Sets a key. Dots lead into objects and lists, as in "predictors.0.period". A null value removes the key.
  void set(const std::string& key, const Json& value);
  /// Applies KEY=VALUE from a command line. VALUE is read as JSON if it can be, and otherwise as a text. A value for
  /// `data` is relative to the working folder.
  void assign(const std::string& assignment);
  /// Sets the key `data` from a path that is relative to the working folder, or to "-" for standard input.
  void use_data(const std::string& path);
  /// Turns an analysis on. Any options that the spec gives it are kept.
  void add_analysis(const std::string& name);

  [[nodiscard]] const Json& json() const { return *json_; }
  /// The spec's name, for messages.
  [[nodiscard]] const std::string& source() const { return source_; }
  /// The paths of the spec file and of the files that it extends.
  [[nodiscard]] const Names& files() const { return files_; }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }
  /// Turns a value of the key `data` into a path that can be opened from the working folder.
  [[nodiscard]] std::string data_path(const std::string& data) const;

 private:
  SpecDocument(std::string source, std::string folder);
  std::string read_text(const std::string& path);
  Json merge_bases(Json json, const std::string& source, const std::string& folder);
  [[nodiscard]] std::string relative_to_spec(const std::string& path);

  std::unique_ptr<Json> json_;
  std::string source_;
  std::string folder_;
  Names files_;
  Warnings warnings_;
  // Each value that `relative_to_spec` returned, and the original path, by which the file is opened.
  std::vector<std::pair<std::string, std::string>> known_paths_;
};

/// The changes that the options --data, --set and --with make to a spec.
struct SpecOverrides {
  std::optional<std::string> data;
  Names assignments;
  Names analyses;

  void apply(SpecDocument& document) const;
};

}  // namespace synthctl
