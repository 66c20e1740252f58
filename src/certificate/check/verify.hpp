#pragma once

#include "certificate/check/exact_problem.hpp"

namespace synthctl::checker {

inline constexpr int kCertificateVersion = 1;

/// Throws an InputError unless the certificate's predictor weights give its donor weights and its RMSPE.
void check_attainment(const ExactProblem& problem, const Document& certificate);

/// One sentence on what the certificate proves. Throws an InputError that names the first step that fails.
std::string verify(const Document& certificate);

}  // namespace synthctl::checker
