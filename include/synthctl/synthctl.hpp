#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "synthctl/error.hpp"

/// The public API: parse a spec, read its panel, run, write. Everything in this folder keeps working in later releases.
/// Bad specs and data throw InputError; other failures throw std::runtime_error. Objects are cheap to copy, never
/// change, and may be shared between threads.
namespace synthctl {

/// For instance "1.0.0".
const char* version();

class Dataset;
class Results;

class Specification {
 public:
  /// Each of `overrides` is KEY=VALUE, as for --set.
  static Specification from_file(const std::string& path, const std::vector<std::string>& overrides = {});
  /// Paths in it are relative to the working folder.
  static Specification from_json(const std::string& text, const std::vector<std::string>& overrides = {});

 private:
  struct State;
  explicit Specification(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
  friend class Dataset;
  friend Results run(const Specification& specification, const Dataset& data, std::size_t threads);
};

/// The columns of a panel that one spec uses. It serves any spec that uses no others, with the results that
/// the spec would have on a Dataset of its own. For that it holds the bytes of the data file.
class Dataset {
 public:
  /// Reads the file that the spec names.
  static Dataset read(const Specification& specification);
  /// Takes the bytes of a data file in its place.
  static Dataset from_bytes(const Specification& specification, std::string bytes);

 private:
  struct State;
  explicit Dataset(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
  friend Results run(const Specification& specification, const Dataset& data, std::size_t threads);
};

class Results {
 public:
  /// For every donor; an unused one is exactly 0.
  [[nodiscard]] std::vector<std::pair<std::string, double>> donor_weights() const;
  [[nodiscard]] double average_effect() const;
  /// Of the placebo test, if the spec asks for one.
  [[nodiscard]] std::optional<double> p_value() const;
  /// Whether every search ended with a proof, as for --require-optimal.
  [[nodiscard]] bool is_proved() const;
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// What `synthctl run` prints.
  [[nodiscard]] std::string summary() const;
  /// The text of result.json, which holds everything.
  [[nodiscard]] std::string json() const;
  /// Writes what `synthctl run --out folder` does. A file of the user's that is in the way is kept under another name,
  /// and a warning for each such file is returned.
  std::vector<std::string> write(const std::string& folder) const;

 private:
  struct State;
  explicit Results(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
  friend Results run(const Specification& specification, const Dataset& data, std::size_t threads);
};

/// Estimates the spec and runs its analyses. The number of threads never changes a result.
Results run(const Specification& specification, const Dataset& data, std::size_t threads = 1);

}  // namespace synthctl
