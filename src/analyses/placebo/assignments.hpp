#pragma once

#include "analyses/clusters.hpp"

/// The other ways in which the starts of treatment could have fallen on the units, or on the clusters.
namespace synthctl {

/// The clusters that can be chosen for a treatment. Those of them that are not chosen are the donors.
enum class Candidates : std::uint8_t {
  all,
  complete,  ///< all but those with a treated unit that lacks the data for some start
  untreated,
};

/// The factor by which the scores of placebos among the `complete` candidates are widened. It is 1 if no treated
/// cluster lacks data.
///
/// If the treated clusters are no candidates, the placebos only estimate the spread of errors from n others, as a
/// sample's standard deviation does. The study's score then spreads like Student's t with n - 1 degrees of freedom, by
/// sqrt((n - 1) / (n - 3)). The excess over 1 counts by the share of the treated clusters that are no candidates.
double placebo_widening(const Design& design, const Estimate& estimate);

/// The assignments with which a randomisation test compares the true one: all of them if they are few, or else a seeded
/// sample.
class OtherAssignments {
 public:
  struct Options {
    Candidates candidates = Candidates::all;
    Index draws = 0;  ///< if there are no more assignments than this, all of them are listed
    Index seed = 1;
  };

  /// Throws NotApplicable if a candidate lacks the data for some start, or if no donor would be left.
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
  /// Whether all treated clusters are candidates, so that the true assignment is among the possible ones.
  bool holds_truth_ = false;
  std::vector<Indices> listed_;  ///< for each assignment, the candidate that takes each treated cluster's place
};

}  // namespace synthctl
