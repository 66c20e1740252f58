#include "certificate/prove/certify.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "certificate/check/verify.hpp"
#include "certificate/prove/exact_steps.hpp"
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
void add_attainment(Json& certificate, const checker::ExactProblem& exact, const NestedProblem& problem,
                    const Claim& claim) {
  Vector weights = claim.predictor_weights;
  for (double ratio = 1e-9;; ratio /= 1000) {
    const Vector by_row = above_floor(problem.predictors.row_weights(weights), claim.premises.floor);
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

ExactData exact_data(const NestedProblem& problem, const Premises& premises) {
  return restore_coincidences(problem.predictors.rows,
                              premises.keeps_every_digit ? tolerance::kLevel : tolerance::kCancelled);
}

void add_premises(Json& certificate, const Premises& premises) {
  append(certificate, "claim", checker::claim_text(premises.predictors_moved));
  append(certificate, "predictors_moved", premises.predictors_moved);
  append(certificate, "weight_floor", premises.floor > 0 ? Json(premises.floor) : Json());
}

void add_matrices(Json& certificate, const ExactData& data, const Matrix& outcomes) {
  append(certificate, "x", rows_json(data.rows));
  append(certificate, "identities", Json::array());
  for (const auto& [row, coefficients] : data.derived) {
    certificate["identities"].push_back({{"row", row}, {"coefficients", coefficients}});
  }
  append(certificate, "z", rows_json(outcomes));
}

// Writes a tree that the checker accepts. The first try takes its conflicts and cuts from floating point, which is
// quick and nearly always right. If the checker refuses one, the second try settles each of them in exact arithmetic.
void add_tree(Json& certificate, const NestedProblem& problem, double floor, ExactSteps exact_steps) {
  const auto lower_bound = certificate["lower_bound"].get<double>();
  certificate["tree"] = build_proof_tree(problem, floor, lower_bound);
  try {
    checker::verify(certificate);
  } catch (const InputError&) {
    try {
      certificate["tree"] = build_proof_tree(problem, floor, lower_bound, &exact_steps);
    } catch (const NotCertified& reason) {
      throw NotCertified(fmt::format("its data are degenerate up to the last bit of a double, and {}", reason.what()));
    }
    checker::verify(certificate);
  }
  const auto has_tangent = [](const Json& step) { return step.contains("bound") && step["bound"].contains("tangent"); };
  if (std::ranges::any_of(certificate["tree"], has_tangent))
    certificate["certificate_version"] = checker::kVersionWithTangents;
}

}  // namespace

Json state_problem(const NestedProblem& problem, const Premises& premises, Json header) {
  add_premises(header, premises);
  add_matrices(header, exact_data(problem, premises), problem.outcomes);
  return header;
}

Json certify(const NestedProblem& problem, const Claim& claim, Json header) {
  const ExactData data = exact_data(problem, claim.premises);
  const double rmspe = problem.rmspe(claim.donor_weights);
  const double terms = dot(problem.outcomes.column_norms(), claim.donor_weights) /
                       std::sqrt(static_cast<double>(problem.outcomes.rows()));
  const double lower_bound = std::max(0.0, rmspe * (1 - tolerance::kSameOptimum) - 2 * tolerance::kNoLoss * terms);

  Json certificate{{"certificate_version", checker::kCertificateVersion}};
  for (auto& [key, value] : header.items()) append(certificate, key, std::move(value));
  add_premises(certificate, claim.premises);
  append(certificate, "rmspe", rmspe);
  append(certificate, "lower_bound", lower_bound);
  append(certificate, "donor_weights", claim.donor_weights);
  append(certificate, "predictor_weights", {});
  append(certificate, "support", {});
  add_matrices(certificate, data, problem.outcomes);
  append(certificate, "data_checksum", checker::data_checksum(certificate));
  try {
    const checker::ExactProblem exact(certificate);
    add_attainment(certificate, exact, problem, claim);
    const Matrix rows = data.rows.rows() == 0 ? Matrix(0, problem.donors()) : data.rows;
    add_tree(certificate,
             {.predictors = {.rows = rows, .owner = first_indices(rows.rows())}, .outcomes = problem.outcomes},
             claim.premises.floor, ExactSteps(data, exact));
  } catch (const InputError& error) {
    throw NotCertified(fmt::format("its data are degenerate up to the last bit of a double, and in exact arithmetic {}",
                                   error.what()));
  }
  return certificate;
}

}  // namespace synthctl
