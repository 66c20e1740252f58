#pragma once

#include "report/estimate/records.hpp"

/// The key "lambda" and the report of its choice, which the methods penalized and augmented share.
namespace synthctl {

inline constexpr Key kLambda{.name = "lambda",
                             .meaning = "The penalty. Default: chosen by cross-validation.",
                             .range = kNonNegative,
                             .shows_null = true};
/// How many values of lambda are compared when it is chosen from the data.
inline constexpr Index kPenalties = 21;

/// A penalty, and how it was chosen.
struct Penalty {
  /// One value of lambda that was compared.
  struct Candidate {
    double lambda;
    double error;                            ///< the mean squared error on the held-out periods
    std::optional<double> standard_error{};  ///< the standard error of that mean, if the method computes it
  };
  double lambda = 0;
  std::vector<Candidate> trials{};  ///< in the order tried; empty if lambda was given

  /// A row for each candidate.
  [[nodiscard]] Table table() const;
  /// The fields `lambda` and `lambda_trials` of result.json.
  [[nodiscard]] Json fields() const;
  /// Adds the table of candidates to the report, and returns the section on lambda for the caller to complete and add.
  Section present(Presentation& out) const;
};

}  // namespace synthctl
