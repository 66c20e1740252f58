#include "certificate/check/verify.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "certificate/check/tree_check.hpp"

namespace synthctl::checker {
namespace {

// The tolerance within which donor weights and RMSPEs must agree. Some is needed, because finite predictor weights can
// only approach an optimum that is a limit.
const mpq_class& agreement() {
  static const mpq_class share(1, 100'000);
  return share;
}

// How far two RMSPEs may differ. Near a perfect fit no relative tolerance can be met. So 1e-8 of the terms that cancel
// in a gap is allowed too, and 1e-8 of the smallest cell of Z that is not zero.
mpq_class rmspe_tolerance(const ExactProblem& problem, const Fractions& weights, const mpq_class& rmspe) {
  ExactMatrix sizes = problem.z;
  mpz_class smallest = 0;
  for (Integers& row : sizes.rows) {
    for (mpz_class& cell : row) {
      cell = abs(cell);
      if (cell != 0 && (smallest == 0 || cell < smallest)) smallest = cell;
    }
  }
  const Fractions terms = sizes.times(weights);
  const mpq_class scale = *std::max_element(terms.begin(), terms.end()) + mpq_class(smallest) / sizes.denominator;
  return rmspe * agreement() + scale / 100'000'000;
}

bool is_negative(const mpq_class& value) { return value < 0; }

// Solves for the weights on the certificate's support. Checks that they minimise the inner loss at its predictor
// weights and agree with its donor weights, and returns them.
Fractions inner_minimum(const ExactProblem& problem, const Document& certificate) {
  const Fractions stated = read_numbers(certificate.at("donor_weights"), problem.donors, "donor_weights");
  const Fractions v = read_numbers(certificate.at("predictor_weights"), problem.x.rows.size(), "predictor_weights");
  for (const mpq_class& weight : v) {
    if (weight <= 0) fail("a predictor weight is not positive");
    if (weight < problem.floor * *std::max_element(v.begin(), v.end())) fail("a predictor weight is below the floor");
  }
  Fractions weights = problem.stationary_weights(v, read_positions(certificate.at("support"), problem.donors), stated);
  mpq_class total = 0;
  for (const mpq_class& weight : weights) total += weight;
  if (total != 1 || std::ranges::any_of(weights, is_negative) ||
      std::ranges::any_of(problem.slopes(v, weights), is_negative)) {
    fail("the donors in support do not minimise the inner loss at predictor_weights");
  }
  for (std::size_t j = 0; j < problem.donors; ++j) {
    if (abs(weights[j] - stated[j]) > agreement()) {
      fail("predictor_weights give donor {} the weight {}, not {}", j, weights[j].get_d(), stated[j].get_d());
    }
  }
  return weights;
}

std::string describe(const ExactProblem& problem, const Document& certificate) {
  const std::string rmspe = rounded_text(certificate["rmspe"].get<double>(), 8);
  const std::string bound = rounded_text(certificate["lower_bound"].get<double>(), 8);
  const std::string donors = counted(problem.donors, "donor");
  if (problem.x.rows.empty()) {
    return fmt::format(
        "Proved in exact arithmetic: the donor weights attain an RMSPE of {}, and no weights on these {} give less "
        "than {}.",
        rmspe, donors, bound);
  }
  return fmt::format(
      "Proved in exact arithmetic: the predictor weights attain an RMSPE of {}, and with these {} and {}, no predictor "
      "weights{} give less than {}.",
      rmspe, donors, counted(problem.x.rows.size(), "predictor row"),
      problem.floor == 0 ? "" : " above the floor of " + exact_text(problem.floor.get_d()), bound);
}

}  // namespace

void check_attainment(const ExactProblem& problem, const Document& certificate) {
  const mpq_class rmspe = read_number(certificate.at("rmspe"));
  const mpq_class bound = read_number(certificate.at("lower_bound"));
  const Fractions weights = inner_minimum(problem, certificate);
  mpq_class mean_square = 0;
  for (const mpq_class& gap : problem.z.times(weights))
    mean_square += gap * gap / static_cast<double>(problem.z.rows.size());
  const mpq_class tolerance = rmspe_tolerance(problem, weights, rmspe);
  const auto exceeds = [&](const mpq_class& level) { return level < 0 || mean_square > level * level; };
  if (exceeds(rmspe + tolerance) || (rmspe > tolerance && !exceeds(rmspe - tolerance))) {
    fail("the weights attain an RMSPE of {}, not rmspe", rounded_text(std::sqrt(mean_square.get_d()), 8));
  }
  if (bound < 0 || bound > rmspe) fail("lower_bound is not between 0 and rmspe");
  if (bound + tolerance < rmspe || exceeds(bound + tolerance))
    fail("lower_bound is too far below rmspe to prove an optimum");
}

std::string verify(const Document& certificate) {
  try {
    if (!certificate.is_object() || !certificate.contains("tree")) {
      fail("it is no certificate; `synthctl run SPEC --certificate --out DIR` writes one");
    }
    if (certificate.at("certificate_version") != kCertificateVersion) fail("it needs a later release of synthctl");
    const ExactProblem problem(certificate);
    check_attainment(problem, certificate);
    check_tree(problem, certificate.at("tree"), read_number(certificate.at("lower_bound")));
    if (certificate.at("data_checksum") != data_checksum(certificate))
      fail("x or z has been changed since it was written");
    return describe(problem, certificate);
  } catch (const Document::exception& error) {
    fail("a field is missing or malformed: {}", error.what());
  }
}

}  // namespace synthctl::checker
