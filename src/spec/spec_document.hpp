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
  /// "-" is standard input. A result.json stands for the spec in it.
  static SpecDocument from_file(const std::string& path);
  /// Paths in it are relative to `folder`.
  static SpecDocument from_text(const std::string& text, const std::string& source, const std::string& folder);

  SpecDocument(const SpecDocument& other);
  SpecDocument(SpecDocument&& other) noexcept;
  SpecDocument& operator=(const SpecDocument&) = delete;
  SpecDocument& operator=(SpecDocument&& other) noexcept;
  ~SpecDocument();

  /// Dots in `key` go down, into lists by position. A null value removes the key.
  void set(const std::string& key, const Json& value);
  /// KEY=VALUE from a command line: VALUE is JSON, else a string, and `data` is relative to the working folder.
  void assign(const std::string& assignment);
  /// A path as the working folder sees it, or "-".
  void use_data(const std::string& path);
  /// With its defaults, unless the spec has it already.
  void add_analysis(const std::string& name);

  [[nodiscard]] const Json& json() const { return *json_; }
  [[nodiscard]] const std::string& source() const { return source_; }
  /// The spec file and those it extends.
  [[nodiscard]] const Names& files() const { return files_; }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }
  /// Where `data` can be opened.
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
  std::vector<std::pair<std::string, std::string>> known_paths_;  // `data` values, and the paths they were made from
};

/// What the options of a command change in a spec.
struct SpecOverrides {
  std::optional<std::string> data;
  Names assignments;
  Names analyses;

  void apply(SpecDocument& document) const;
};

}  // namespace synthctl
