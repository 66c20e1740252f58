#pragma once

#include <deque>
#include <exception>
#include <mutex>

#include "batch/data_file.hpp"
#include "batch/shared_panels.hpp"
#include "spec/spec.hpp"

namespace synthctl {

/// Gives each spec of a batch the panel, or the error, that a run of its own would get. Specs share the work of reading
/// only where that cannot change the panel: see shared_panels.hpp.
class PanelCache {
 public:
  /// Notes what a spec needs, and returns its number for `take`.
  Index request(const Spec& spec);

  /// Call it once, after all requests. The data files are not opened again after it, so a file that changes during a
  /// long batch does not give its specs different data.
  void read_files(const Workers& workers, bool with_checksums);

  /// The spec's panel; throws if reading fails. Call it once for each spec, from any thread.
  [[nodiscard]] std::shared_ptr<const Panel> take(Index spec);

  /// Of the spec's data file, if checksums were asked for and the file can be read.
  [[nodiscard]] std::optional<Checksum> data_checksum(Index spec) const { return needs_[spec].reading->file->checksum; }

 private:
  // What came of reading with one spec's treated units as `known_units`.
  struct Outcome {
    Names known_units;
    std::shared_ptr<const Panel> panel{};
    std::exception_ptr error{};
  };
  struct File {
    DataFile data;
    Indices readings;
    std::optional<Checksum> checksum;
  };
  // The specs whose path and request are equal, but for `known_units`.
  struct Reading {
    File* file = nullptr;
    std::string path;
    PanelRequest request;
    Indices specs;
    std::shared_ptr<const WidePanel> wider;  // if set, this reading's panel can be selected from it
    Names wider_known_units;                 // those with which `wider` was read
    std::mutex mutex;                        // guards the members below
    std::vector<Outcome> outcomes;
    Index specs_served = 0;
  };
  struct Need {
    Reading* reading;
    Names known_units;
  };

  File& file_at(const std::string& path);
  void share_wider_panels(const File& file, const Workers& workers);
  void share_wider_panel(const std::vector<Reading*>& group, const Workers& workers);
  static Outcome outcome_for(const Need& need);

  std::map<std::string, File> files_;  // by canonical path, as a pipe can be read only once under all its names
  std::map<std::string, File*> files_by_spelling_;
  std::deque<Reading> readings_;
  std::map<std::pair<std::string, Names>, Indices> readings_by_variables_;  // by path and variables, to find them fast
  std::vector<Need> needs_;                                                 // by spec
};

}  // namespace synthctl
