#pragma once

#include "analyses/clusters.hpp"

/// The other ways in which the starts of treatment could have fallen on the units, or on the clusters.
namespace synthctl {

class OtherAssignments {
 public:
  struct Options {
    bool include_treated = true;  ///< whether the treated units can be chosen again, and be donors
    Index draws = 0;              ///< if there are no more assignments than this, all of them are listed
    Index seed = 1;
  };

  /// Throws NotApplicable if a treated unit lacks the data for the other starts, or if no donor would be left.
  OtherAssignments(const Baseline& baseline, const Options& options);

  /// Whether these are all the assignments but the true one. Otherwise they are drawn at random.
  [[nodiscard]] bool is_exhaustive() const { return !listed_.empty(); }
  [[nodiscard]] Index size() const { return is_exhaustive() ? listed_.size() : options_.draws; }
  [[nodiscard]] Roles roles(Index draw) const;

 private:
  [[nodiscard]] Indices kinds_of_treatment() const;
  void list_if_few();

  const Design& design_;
  Options options_;
  Clusters treated_;
  Clusters candidates_;
  std::vector<Indices> listed_;  ///< for each assignment, the candidate that takes each treated cluster's place
};

}  // namespace synthctl
