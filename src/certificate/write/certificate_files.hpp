#pragma once

#include "fit/estimate.hpp"

/// Makes the certificate files of a run, for the option --certificate.
namespace synthctl {

struct CertificateFile {
  std::string name;
  std::string text;
};

/// Returns certificate.json or, with several treated units, one file for each in certificates/. If a unit cannot be
/// certified, a warning says why.
std::vector<CertificateFile> certificate_files(const Design& design, const Estimate& estimate, const Workers& workers,
                                               Warnings& warnings);

}  // namespace synthctl
