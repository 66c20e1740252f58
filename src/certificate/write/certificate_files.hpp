#pragma once

#include "fit/estimate.hpp"

namespace synthctl {

struct CertificateFile {
  std::string name;
  std::string text;
};

/// certificate.json; or with several treated units, one for each in certificates/. A warning says why any is missing.
std::vector<CertificateFile> certificate_files(const Design& design, const Estimate& estimate, const Workers& workers,
                                               Warnings& warnings);

}  // namespace synthctl
