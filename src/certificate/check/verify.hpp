#pragma once

#include "certificate/check/exact_problem.hpp"

/// The entry point of the checker, which `synthctl verify` calls. docs/certificates.md says what is proved.
namespace synthctl::checker {

inline constexpr int kCertificateVersion = 1;

/// Throws an InputError unless the certificate's predictor weights give its donor weights and its RMSPE.
void check_attainment(const ExactProblem& problem, const Document& certificate);

/// Checks a whole certificate, and returns one sentence on what it proves. Throws an InputError that names the first
/// step that fails.
std::string verify(const Document& certificate);

}  // namespace synthctl::checker
