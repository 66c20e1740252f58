#pragma once

#include "numerics/tableau.hpp"
#include "search/witness_test.hpp"

/// The witness test as the search uses it, where a wrong yes only costs time.
namespace synthctl {

/// A WitnessTest that tries the simplex method first. That walks between the vertices of the polyhedron of witnesses,
/// so one more fact takes a pivot or two, and each vertex shows many facts to be possible at once.
///
/// A refutation counts only after it has been summed again from the data. A witness is not checked, so `exists` may be
/// true where `surely_exists` is not. A WitnessTest answers whatever the simplex method leaves open, and everything in
/// a strict test or a problem that does not suit a table.
class QuickWitnessTest {
 public:
  QuickWitnessTest(const ScaledProblem& problem, Rigour rigour);

  /// These do what the members of WitnessTest do.
  void load(const Marks& marks);
  void assume(Fact fact);
  void retract(Fact fact);
  bool exists();
  [[nodiscard]] bool refutation_needs(Fact fact) const;
  [[nodiscard]] Facts needed_marks(const Marks& marks) const;
  [[nodiscard]] bool witness_satisfies(Fact fact) const;

  /// Like `exists`, but a witness too counts only after it has been checked.
  bool surely_exists();
  /// How far a donor is from being tight at the table's last vertex, or 0 if the careful test gave the last answer.
  [[nodiscard]] double room(Index donor) const;

 private:
  void set_mark(Index subject, Mark mark);
  std::optional<bool> try_tableau();
  [[nodiscard]] bool witness_holds() const;
  bool refutation_holds();
  bool sums_refute();
  bool ask_careful_test();

  const ScaledProblem& problem_;
  Rigour rigour_;
  Index donors_;
  Matrix donor_columns_;  // for each donor, 1 and then X_j, scaled to length 1
  // Its rows are u'X_j and its unknowns are u, so that its variables are numbered like the subjects.
  std::optional<Tableau> tableau_;
  std::optional<WitnessTest> careful_;
  bool is_careful_answer_ = true;  // whether the last answer came from careful_
  Marks marks_;                    // the facts in force: tight, plus, minus or open
  Vector multipliers_;             // of the last refutation: one for each column of the table, and the culprit's last
  Vector sums_;
  Indices needed_;  // the subjects on whose marks the last refutation relies
};

}  // namespace synthctl
