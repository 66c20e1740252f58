#include "certificate/check/verify.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "certificate/check/same_problem.hpp"
#include "certificate/check/tree_check.hpp"

namespace synthctl::checker {
namespace {

// The tolerance within which donor weights and RMSPEs must agree. Some is needed, because finite predictor weights can
// only approach an optimum that is a limit.
const mpq_class& agreement() {
  static const mpq_class share(1, 100'000);
  return share;
}

// The size of the terms that cancel in a gap: the largest entry of |Z| w, plus the smallest cell of |Z| that is not
// zero. Near a perfect fit no relative tolerance can be met, so RMSPEs may also differ by a small share of this.
mpq_class cancelling_terms(const ExactProblem& problem, const Fractions& weights) {
  ExactMatrix sizes = problem.z;
  mpz_class smallest = 0;
  for (Integers& row : sizes.rows) {
    for (mpz_class& cell : row) {
      cell = abs(cell);
      if (cell != 0 && (smallest == 0 || cell < smallest)) smallest = cell;
    }
  }
  const Fractions terms = sizes.times(weights);
  return *std::max_element(terms.begin(), terms.end()) + mpq_class(smallest) / sizes.denominator;
}

// The RMSPE of some donor weights. It is kept as its square, which is a fraction.
class ExactRmspe {
 public:
  ExactRmspe(const ExactProblem& problem, const Fractions& weights) {
    for (const mpq_class& gap : problem.z.times(weights)) square_ += gap * gap;
    square_ /= static_cast<double>(problem.z.rows.size());
  }

  [[nodiscard]] bool exceeds(const mpq_class& level) const { return level < 0 || square_ > level * level; }
  [[nodiscard]] bool is_near(const mpq_class& level, const mpq_class& tolerance) const {
    return !exceeds(level + tolerance) && (level <= tolerance || exceeds(level - tolerance));
  }
  [[nodiscard]] std::string text() const { return rounded_text(mpf_class(sqrt(mpf_class(square_))).get_d(), 10); }

 private:
  mpq_class square_;
};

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

// The listed donor weights are those that a reader uses. Being near the exact minimiser is not enough, because a weight
// of 1e-5 on a large donor can change the fit. So they must have the stated RMSPE, up to the rounding of doubles.
void check_listed_weights(const ExactProblem& problem, const Document& certificate) {
  const Fractions listed = read_numbers(certificate.at("donor_weights"), problem.donors, "donor_weights");
  const mpq_class rmspe = read_number(certificate.at("rmspe"));
  const mpq_class rounding = 1e-12;
  const ExactRmspe own(problem, listed);
  if (!own.is_near(rmspe, rounding * (rmspe + cancelling_terms(problem, listed)))) {
    fail("the listed donor_weights have an RMSPE of {}, but rmspe is {}", own.text(), rounded_text(rmspe.get_d(), 10));
  }
  if (std::ranges::any_of(listed, is_negative)) fail("one of donor_weights is negative");
  mpq_class excess = -1;
  for (const mpq_class& weight : listed) excess += weight;
  if (abs(excess) > rounding) fail("the sum of donor_weights differs from 1 by {}", rounded_text(excess.get_d()));
}

// The field predictors_moved, which must agree with the field claim. Release 2 wrote neither.
double read_predictors_moved(const Document& certificate) {
  const double moved = certificate.value("predictors_moved", 0.0);
  if (moved < 0) fail("predictors_moved is negative");
  if (certificate.contains("claim") &&
      (!certificate.contains("predictors_moved") || certificate["claim"] != claim_text(moved))) {
    fail("its claim does not agree with predictors_moved");
  }
  return moved;
}

std::string describe_optimum(const ExactProblem& problem, const Document& certificate) {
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

// The sentences on how X differs from the predictors as the data have them. They are empty if it does not.
std::string describe_identities(const ExactProblem& problem, const Document& certificate, double moved) {
  std::string text;
  if (moved > 0) {
    text = fmt::format(" This holds for predictors made exactly collinear, which moved a cell of X by up to {}.",
                       rounded_text(moved, 2));
  }
  const Names predictors = certificate.value("predictors", Names{});
  Names rows;
  for (const std::size_t m : problem.derived_rows) {
    rows.push_back(fmt::format("row {}{}", m, m < predictors.size() ? " (" + in_quotes(predictors[m]) + ")" : ""));
  }
  if (rows.empty()) return text;
  return fmt::format("{} By {}, {} of X {} of other rows.", text, rows.size() == 1 ? "an identity" : "identities",
                     listing(rows, rows.size()),
                     rows.size() == 1 ? "is an exact combination" : "are exact combinations");
}

}  // namespace

const char* claim_text(double predictors_moved) {
  return predictors_moved > 0 ? "optimal for predictors made exactly collinear" : "optimal";
}

void check_attainment(const ExactProblem& problem, const Document& certificate) {
  const mpq_class rmspe = read_number(certificate.at("rmspe"));
  const mpq_class bound = read_number(certificate.at("lower_bound"));
  const Fractions weights = inner_minimum(problem, certificate);
  const ExactRmspe attained(problem, weights);
  const mpq_class tolerance = rmspe * agreement() + cancelling_terms(problem, weights) / 100'000'000;
  if (!attained.is_near(rmspe, tolerance)) fail("the weights attain an RMSPE of {}, not rmspe", attained.text());
  if (bound < 0 || bound > rmspe) fail("lower_bound is not between 0 and rmspe");
  if (bound + tolerance < rmspe || attained.exceeds(bound + tolerance))
    fail("lower_bound is too far below rmspe to prove an optimum");
}

void check_version(const Document& certificate) {
  if (!certificate.is_object() || !certificate.contains("tree") || !certificate.contains("certificate_version")) {
    fail("it is no certificate; `synthctl run SPEC --certificate --out DIR` writes one");
  }
  const Document& version = certificate["certificate_version"];
  if (version != kCertificateVersion && version != kVersionWithTangents) fail("it needs a later release of synthctl");
}

std::string verify(const Document& certificate, const Document* rebuilt) {
  try {
    check_version(certificate);
    if (rebuilt != nullptr) check_same_problem(certificate, *rebuilt);
    const double stated_move = read_predictors_moved(certificate);
    const ExactProblem problem(certificate);
    check_attainment(problem, certificate);
    check_tree(problem, certificate.at("tree"), read_number(certificate.at("lower_bound")));
    if (certificate.at("data_checksum") != data_checksum(certificate))
      fail("x or z has been changed since it was written");
    check_listed_weights(problem, certificate);
    const double moved = rebuilt != nullptr ? read_predictors_moved(*rebuilt) : stated_move;
    return describe_optimum(problem, certificate) + describe_identities(problem, certificate, moved);
  } catch (const Document::exception& error) {
    fail("a field is missing or malformed: {}", error.what());
  }
}

}  // namespace synthctl::checker
