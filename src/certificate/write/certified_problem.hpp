#pragma once

#include "certificate/prove/certify.hpp"
#include "fit/study.hpp"

/// The problem that a treated unit's certificate is about. Writing a certificate and `verify --spec` both build it
/// here.
namespace synthctl {

struct CertifiedProblem {
  /// X and Z; under cross-validation, those of the training step. X is empty for outcome-only.
  NestedProblem matrices;
  Premises premises;
};

/// Throws NotCertified unless the spec's method and predictor weights leave an optimum to be found.
void require_optimum(const Spec& spec);

CertifiedProblem certified_problem(const Study& study);

/// The names of the treated unit, and of the rows and columns of X and Z, as fields of a certificate.
Json certificate_labels(const Study& study, const NestedProblem& matrices);

/// Builds the problem of the certificate's treated unit again, and verifies the certificate against it. Returns the
/// checker's verdict, with a sentence on what was compared. Throws an InputError that names the first difference, or
/// the first step that fails.
std::string verify_against(const Json& certificate, const Design& design);

}  // namespace synthctl
