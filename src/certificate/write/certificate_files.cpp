#include "certificate/write/certificate_files.hpp"

#include <nlohmann/json.hpp>

#include "certificate/write/certified_problem.hpp"

namespace synthctl {
namespace {

// The certificate of one unit's fit, or under cross-validation of its training step. Throws NotCertified if there is
// none.
Json certify_unit(const Design& design, const UnitEstimate& unit) {
  const Fit& fit = unit.fit;
  require_optimum(*design.spec);
  if (fit.search.status != SearchStatus::optimal) throw NotCertified("the search ended without a proof");
  const Study study = make_study(design, unit.treated);
  const auto [matrices, premises] = certified_problem(study);
  Claim claim{.donor_weights = fit.training_weights() != nullptr ? *fit.training_weights() : unit.weights_for(study),
              .predictor_weights = {},
              .premises = premises};
  if (fit.predictor_weights) {
    claim.predictor_weights = fit.predictor_weights->values;
    claim.tiers = fit.predictor_weights->tiers;
  }
  return certify(matrices, claim, certificate_labels(study, matrices));
}

// Writes each row of a matrix and each step of the tree on a line of its own, so that the file can be read and
// compared.
std::string certificate_text(const Json& certificate) {
  Names fields;
  for (const auto& [key, value] : certificate.items()) {
    const bool is_nested = value.is_array() && !value.empty() && value.front().is_structured();
    const auto line = [](const Json& item) { return item.dump(-1, ' ', false, Json::error_handler_t::replace); };
    Names lines;
    for (Index k = 0; is_nested && k < value.size(); ++k) lines.push_back(line(value[k]));
    fields.push_back(fmt::format("\"{}\": {}", key, is_nested ? "[\n  " + join(lines, ",\n  ") + "\n ]" : line(value)));
  }
  return "{\n " + join(fields, ",\n ") + "\n}\n";
}

}  // namespace

std::vector<CertificateFile> certificate_files(const Design& design, const Estimate& estimate, const Workers& workers,
                                               Warnings& warnings) {
  Names reasons(estimate.units.size());
  auto files = parallel_map(workers, "certificates", estimate.units.size(), [&](Index k) -> CertificateFile {
    try {
      return {.name = design.has_one_treated() ? "certificate.json" : fmt::format("certificates/{}.json", k + 1),
              .text = certificate_text(certify_unit(design, estimate.units[k]))};
    } catch (const NotCertified& reason) {
      reasons[k] = reason.what();
      return {};
    }
  });
  for (const std::string& reason : std::set(reasons.begin(), reasons.end())) {
    Indices units;
    for (Index k = 0; k < reasons.size(); ++k) {
      if (reasons[k] == reason) units.push_back(estimate.units[k].treated.unit);
    }
    if (!reason.empty())
      warn(warnings, WarningCode::not_certified, "There is no certificate for {}: {}.",
           listing(design.unit_names(units)), reason);
  }
  std::erase_if(files, [](const CertificateFile& file) { return file.name.empty(); });
  return files;
}

}  // namespace synthctl
