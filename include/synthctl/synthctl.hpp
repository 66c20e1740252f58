// The public API: parse a spec, read its panel, run it, and write the results. Everything in this folder keeps working
// in later releases. Bad specs and data throw InputError; other failures throw std::runtime_error. Objects are cheap to
// copy, never change, and may be shared between threads.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "synthctl/error.hpp"

namespace synthctl {

/// The library's version, such as "1.0.0".
const char* version();

class Dataset;
class Results;

/// A spec that has passed every check that needs no data.
class Specification {
 public:
  /// Reads a spec file. Each of `overrides` has the form KEY=VALUE, as for the option --set.
  static Specification from_file(const std::string& path, const std::vector<std::string>& overrides = {});
  /// Parses the text of a spec. Paths in the text are relative to the working folder.
  static Specification from_json(const std::string& text, const std::vector<std::string>& overrides = {});

 private:
  struct State;
  explicit Specification(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
  friend class Dataset;
  friend Results run(const Specification& specification, const Dataset& data, std::size_t threads);
};

/// The columns of a panel that one spec uses. Another spec can run on the same dataset if it reads the file in the same
/// way and needs no other columns. It gets the results that it would have on a dataset of its own, and for that the
/// dataset holds the bytes of the data file.
class Dataset {
 public:
  /// Reads the file that the spec names.
  static Dataset read(const Specification& specification);
  /// Reads `bytes`, the contents of a data file, instead of the file that the spec names.
  static Dataset from_bytes(const Specification& specification, std::string bytes);

 private:
  struct State;
  explicit Dataset(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
  friend Results run(const Specification& specification, const Dataset& data, std::size_t threads);
};

/// The estimate of one run, with the findings of its analyses.
class Results {
 public:
  /// The name and weight of every donor. An unused donor has a weight of exactly 0. With several treated units, the
  /// weights are averaged over those units.
  [[nodiscard]] std::vector<std::pair<std::string, double>> donor_weights() const;
  /// The mean gap between the actual and the synthetic outcome over the treated periods.
  [[nodiscard]] double average_effect() const;
  /// The p-value of the placebo test, if the spec asks for that test.
  [[nodiscard]] std::optional<double> p_value() const;
  /// Whether every search for predictor weights ended with a proof, which is what --require-optimal demands.
  [[nodiscard]] bool is_proved() const;
  /// The message of each warning.
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// What `synthctl run` prints.
  [[nodiscard]] std::string summary() const;
  /// The text of result.json, which holds every result.
  [[nodiscard]] std::string json() const;
  /// Writes the same files as `synthctl run --out folder`. A file of the user's that is in the way is kept under
  /// another name, and a warning for each such file is returned.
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
