#pragma once

#include "base/diagnostics.hpp"
#include "fit/path.hpp"
#include "report/model/document.hpp"

/// The rules by which a check's result becomes a verdict. docs/inference.md states them for users.
namespace synthctl {

/// What one analysis has to say in the table of checks.
struct Answer {
  std::string result{};  ///< a few words, with the numbers on which the verdict rests
  Verdict verdict = Verdict::not_a_test;
  /// A clause for the opening that says what speaks against the effect. It is empty if nothing does.
  std::string doubt{};
  /// A serious warning that says the same as this answer, and so needs no row of its own.
  std::optional<WarningCode> warning{};

  /// Turns a yes into "cannot tell", and adds the reason to the result. A no stays, as a test that rejects too often is
  /// still right not to reject.
  void distrust(std::string_view reason);
};

/// A row of the table, before the opening has taken what it needs from it.
struct AnsweredCheck {
  std::string name;
  std::string question;
  Answer answer;
};

/// A test that ranks the study among `count` values, itself among them, and that is asked to hold `level`.
Answer judge_rank(std::string result, Index rank, Index count, double level);

/// An interval for the average effect supports it if it lies wholly on the estimate's side of zero. `name` is the
/// subject of a clause, as in "the t-test's interval".
Answer judge_interval(std::string result, const Interval& range, double level, const Effects& study,
                      std::string_view name);

/// The end of a range of effects that keeps the least of the study's effect.
double weakest_effect(const Interval& effects, const Effects& study);
/// Whether another estimate has the study's sign, and at least half its size.
bool keeps_effect(double other, const Effects& study);
/// Other estimates support the effect if all of them keep it. `change` says how the weakest came about, as in "without
/// Utah".
Answer judge_other_effects(std::string result, const Interval& effects, const Effects& study, std::string_view change);
/// "-2.5 to -1.5", or one number if both ends look the same.
std::string effects_text(const Interval& effects, const Effects& study);

/// The verdict as result.json spells it.
const char* verdict_name(Verdict verdict);

}  // namespace synthctl
