#pragma once

#include "certificate/check/exact_problem.hpp"

/// The entry point of the checker, which `synthctl verify` calls. docs/certificates.md says what is proved.
namespace synthctl::checker {

inline constexpr int kCertificateVersion = 1;
/// The version of a certificate whose tree has tangents, which checkers of version 1 do not know.
inline constexpr int kVersionWithTangents = 2;

/// Throws an InputError unless the certificate's predictor weights give its donor weights and its RMSPE.
void check_attainment(const ExactProblem& problem, const Document& certificate);

/// The words of the field `claim`, for a problem whose X was moved by so much to make identities exact.
const char* claim_text(double predictors_moved);

/// Throws an InputError unless the document has the outline of a certificate that this release can check.
void check_version(const Document& certificate);

/// Checks a whole certificate, and says on one line what it proves. Throws an InputError that names the first step that
/// fails. If `rebuilt` is given, the certificate must also be about that problem; see check_same_problem.
std::string verify(const Document& certificate, const Document* rebuilt = nullptr);

}  // namespace synthctl::checker
