#include "certificate/write/certify.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "certificate/check/verify.hpp"
#include "certificate/write/exact_data.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

Json rows_json(const Matrix& matrix) {
  Json rows = Json::array();
  for (Index i = 0; i < matrix.rows(); ++i) rows.push_back(Vector(matrix.row(i).begin(), matrix.row(i).end()));
  return rows;
}

// Raises any weight that rounding has left just below the floor, since the checker allows no tolerance there.
Vector above_floor(Vector weights, double floor) {
  if (floor == 0) return weights;
  const double largest = std::ranges::max(weights);
  const double least = std::min(largest, std::nextafter(floor * largest, kInfinity));
  for (double& weight : weights) weight = std::max(weight, least);
  return weights;
}

// The donors that the exact minimiser of the inner loss uses. A donor that is tight but has no weight in floating point
// may have a tiny weight in exact arithmetic. So this repeats the last steps of the active-set method in fractions,
// starting from the donors in use in descending order of weight.
Indices exact_support(const checker::ExactProblem& problem, const Vector& predictor_weights,
                      const Vector& donor_weights) {
  const checker::Fractions v(predictor_weights.begin(), predictor_weights.end());
  const checker::Fractions guess(donor_weights.begin(), donor_weights.end());
  Indices support = nonzero_positions(donor_weights);
  std::ranges::stable_sort(support, std::greater{}, [&](Index j) { return donor_weights[j]; });
  checker::Fractions current = guess;
  for (Index step = 0; step < 20 + 4 * v.size(); ++step) {
    const checker::Fractions weights = problem.stationary_weights(v, support, guess);
    if (weights.empty()) break;
    mpq_class reach = 1;
    std::optional<Index> blocking;
    for (const Index j : support) {
      if (weights[j] >= 0 || current[j] >= reach * (current[j] - weights[j])) continue;
      reach = current[j] / (current[j] - weights[j]);
      blocking = j;
    }
    for (const Index j : support) current[j] += reach * (weights[j] - current[j]);
    if (blocking) {
      std::erase(support, *blocking);
      continue;
    }
    const checker::Fractions slopes = problem.slopes(v, weights);
    const auto steepest = std::min_element(slopes.begin(), slopes.end());
    if (*steepest >= 0) break;
    support.insert(support.begin(), static_cast<Index>(steepest - slopes.begin()));
  }
  return support;
}

// Writes predictor weights and a support that pass the checker's test of attainment. It tries the reported weights
// first. If they are not close enough to the limit, it moves their tiers further apart.
void add_attainment(Json& certificate, const NestedProblem& problem, const Claim& claim) {
  const checker::ExactProblem exact(certificate);
  Vector weights = claim.predictor_weights;
  for (double ratio = 1e-9;; ratio /= 1000) {
    const Vector by_row = above_floor(problem.predictors.row_weights(weights), claim.floor);
    certificate["predictor_weights"] = by_row;
    certificate["support"] = exact_support(exact, by_row, claim.donor_weights);
    try {
      return checker::check_attainment(exact, certificate);
    } catch (const InputError&) {
      if (claim.tiers.upper.empty() || ratio < 1e-25) throw;
    }
    weights = flatten(claim.tiers, ratio);
  }
}

}  // namespace

Json certify(const NestedProblem& problem, const Claim& claim, Json header) {
  const ExactData data = restore_coincidences(problem.predictors.rows);
  const double rmspe = problem.rmspe(claim.donor_weights);
  const double terms = dot(problem.outcomes.column_norms(), claim.donor_weights) /
                       std::sqrt(static_cast<double>(problem.outcomes.rows()));
  const double lower_bound = std::max(0.0, rmspe * (1 - tolerance::kSameOptimum) - 2 * tolerance::kNoLoss * terms);

  Json certificate{{"certificate_version", checker::kCertificateVersion}};
  for (auto& [key, value] : header.items()) append(certificate, key, std::move(value));
  append(certificate, "rmspe", rmspe);
  append(certificate, "lower_bound", lower_bound);
  append(certificate, "weight_floor", claim.floor > 0 ? Json(claim.floor) : Json());
  append(certificate, "donor_weights", claim.donor_weights);
  append(certificate, "predictor_weights", {});
  append(certificate, "support", {});
  append(certificate, "x", rows_json(data.rows));
  append(certificate, "identities", Json::array());
  for (const auto& [row, coefficients] : data.derived) {
    certificate["identities"].push_back({{"row", row}, {"coefficients", coefficients}});
  }
  append(certificate, "z", rows_json(problem.outcomes));
  append(certificate, "data_checksum", checker::data_checksum(certificate));
  try {
    add_attainment(certificate, problem, claim);
    const Matrix rows = data.rows.rows() == 0 ? Matrix(0, problem.donors()) : data.rows;
    append(certificate, "tree",
           build_proof_tree(
               {.predictors = {.rows = rows, .owner = first_indices(rows.rows())}, .outcomes = problem.outcomes},
               claim.floor, lower_bound));
    checker::verify(certificate);
  } catch (const InputError& error) {
    throw NotCertified(fmt::format("its data are degenerate up to the last bit of a double, and in exact arithmetic {}",
                                   error.what()));
  }
  return certificate;
}

}  // namespace synthctl
