#include "certificate/check/exact_problem.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace synthctl::checker {
namespace {

std::vector<Fractions> read_rows(const Document& rows, std::size_t columns, const char* name) {
  if (!rows.is_array()) fail("{} is no list of rows", name);
  std::vector<Fractions> result;
  for (const Document& row : rows) result.push_back(read_numbers(row, columns, name));
  return result;
}

ExactMatrix to_exact_matrix(const std::vector<Fractions>& rows) {
  Fractions cells;
  for (const Fractions& row : rows) cells.insert(cells.end(), row.begin(), row.end());
  OverDenominator whole = over_denominator(cells);
  ExactMatrix result{.rows = std::vector<Integers>(rows.size()), .denominator = whole.denominator};
  for (std::size_t k = 0; k < cells.size(); ++k)
    result.rows[k / rows[0].size()].push_back(std::move(whole.numerators[k]));
  return result;
}

// Replaces a row by the combination of rows that the identity gives, because doubles cannot satisfy an identity
// exactly. The combination must agree with the row in `x` to 1e-9 of the row's largest entry. It may not use the rows
// in `pending`, which this identity and the later ones replace: it would then change a row, and not relate it to
// others.
void apply_identity(const Document& identity, const Positions& pending, std::vector<Fractions>& rows) {
  const std::size_t own = pending.front();
  const Fractions coefficients = read_numbers(identity.at("coefficients"), rows.size(), "an identity");
  for (const std::size_t m : pending) {
    if (coefficients[m] == 0) continue;
    if (m == own) fail("the identity of row {} refers to that row itself", own);
    fail("the identity of row {} refers to row {}, which a later identity replaces", own, m);
  }
  Fractions sizes;
  for (const mpq_class& cell : rows[own]) sizes.emplace_back(abs(cell));
  const mpq_class largest = *std::max_element(sizes.begin(), sizes.end());
  for (std::size_t j = 0; j < rows[own].size(); ++j) {
    mpq_class cell = 0;
    for (std::size_t m = 0; m < rows.size(); ++m) cell += coefficients[m] * rows[m][j];
    if (abs(cell - rows[own][j]) * 1'000'000'000 > largest)
      fail("row {} of x breaks its identity in column {}", own, j);
    rows[own][j] = cell;
  }
}

// Applies the identities in their order, and returns the rows that they replace.
Positions apply_identities(const Document& identities, std::vector<Fractions>& rows) {
  if (!identities.is_array()) fail("identities is no list");
  Positions derived;
  for (const Document& identity : identities) {
    const std::size_t row = read_position(identity.at("row"), rows.size());
    if (std::ranges::count(derived, row) > 0) fail("row {} has more than one identity", row);
    derived.push_back(row);
  }
  Positions pending = derived;
  for (const Document& identity : identities) {
    apply_identity(identity, pending, rows);
    pending.erase(pending.begin());
  }
  return derived;
}

}  // namespace

mpq_class read_number(const Document& value) { return {value.get<double>()}; }

Fractions read_numbers(const Document& list, std::size_t count, const char* name) {
  if (!list.is_array() || list.size() != count) fail("{} needs a list of {}", name, counted(count, "number"));
  Fractions numbers;
  for (const Document& value : list) numbers.push_back(read_number(value));
  return numbers;
}

std::size_t read_position(const Document& value, std::size_t count) {
  if (!value.is_number_integer() || value.get<std::size_t>() >= count)
    fail("a position must be a whole number below {}", count);
  return value.get<std::size_t>();
}

Positions read_positions(const Document& list, std::size_t count) {
  if (!list.is_array()) fail("positions must come in a list");
  Positions positions;
  for (const Document& value : list) {
    const std::size_t position = read_position(value, count);
    if (std::ranges::count(positions, position) > 0) fail("position {} is listed twice", position);
    positions.push_back(position);
  }
  return positions;
}

Fractions ExactMatrix::times(const Fractions& weights) const {
  const OverDenominator whole = over_denominator(weights);
  Fractions result;
  for (const Integers& row : rows) {
    mpz_class total = 0;
    for (std::size_t j = 0; j < row.size(); ++j) total += row[j] * whole.numerators[j];
    result.emplace_back(mpq_class(total) / (whole.denominator * denominator));
  }
  return result;
}

ExactProblem::ExactProblem(const Document& certificate) : donors(certificate.at("z").at(0).size()) {
  if (donors == 0) fail("z has no donors");
  std::vector<Fractions> rows = read_rows(certificate.at("x"), donors, "a row of x");
  derived_rows = apply_identities(certificate.at("identities"), rows);
  x = to_exact_matrix(rows);
  z = to_exact_matrix(read_rows(certificate.at("z"), donors, "a row of z"));
  if (!certificate.at("weight_floor").is_null()) floor = read_number(certificate["weight_floor"]);
  if (floor < 0 || floor > 1) fail("weight_floor is not between 0 and 1");
}

// The unknowns are the weights on the support, and one more that equals their sum. For each donor i of the support, the
// equation (X_i - X_0)'VXw = 0 gives it the same slope as the first.
Fractions ExactProblem::stationary_weights(const Fractions& predictor_weights, const Positions& support,
                                           const Fractions& guess) const {
  const Integers v = over_denominator(predictor_weights).numerators;
  std::vector<Integers> used(x.rows.size());
  for (std::size_t m = 0; m < used.size(); ++m) {
    for (const std::size_t j : support) used[m].push_back(x.rows[m][j]);
    used[m].emplace_back(0);
  }
  std::vector<Integers> equations{Integers(support.size(), 1)};
  equations[0].emplace_back(-1);
  for (std::size_t i = 1; i < support.size(); ++i) {
    Integers factors;
    for (std::size_t m = 0; m < used.size(); ++m) factors.emplace_back(v[m] * (used[m][i] - used[m][0]));
    add_rows(equations.emplace_back(support.size() + 1), used, factors);
  }
  Fractions known;
  for (const std::size_t j : support) known.push_back(guess[j]);
  known.emplace_back(1);
  const Integers solution = solve_homogeneous(std::move(equations), known);
  if (solution.back() == 0) return {};
  Fractions weights(donors);
  for (std::size_t i = 0; i < support.size(); ++i) weights[support[i]] = mpq_class(solution[i]) / solution.back();
  return weights;
}

Fractions ExactProblem::slopes(const Fractions& predictor_weights, const Fractions& weights) const {
  Fractions u = x.times(weights);
  for (std::size_t m = 0; m < u.size(); ++m) u[m] *= predictor_weights[m];
  Integers levels(donors);
  add_rows(levels, x.rows, over_denominator(u).numerators);
  mpq_class mean = 0;
  for (std::size_t j = 0; j < donors; ++j) mean += weights[j] * levels[j];
  Fractions result;
  for (const mpz_class& level : levels) result.emplace_back(level - mean);
  return result;
}

Combination ExactProblem::combination(const Positions& members, const Positions& uncancelled, bool has_gamma) const {
  std::vector<Integers> equations;
  if (!has_gamma) equations.emplace_back(members.size(), 1);
  for (std::size_t m = 0; m < x.rows.size(); ++m) {
    if (std::ranges::count(uncancelled, m) > 0) continue;
    equations.emplace_back();
    for (const std::size_t j : members) equations.back().push_back(x.rows[m][j]);
  }
  Fractions guess(members.size());
  guess.back() = 1;
  Combination result{.alpha = solve_homogeneous(std::move(equations), guess), .g = Integers(x.rows.size()), .gamma = 0};
  for (std::size_t k = 0; k < members.size(); ++k) {
    result.gamma += result.alpha[k];
    for (std::size_t m = 0; m < x.rows.size(); ++m) result.g[m] += result.alpha[k] * x.rows[m][members[k]];
  }
  return result;
}

std::string data_checksum(const Document& certificate) {
  std::string text;
  for (const char* name : {"x", "z"}) {
    for (const Document& row : certificate.at(name)) {
      for (const Document& cell : row) text += exact_text(cell.get<double>() + 0.0) + ",";
      text += name;
    }
  }
  return fmt::format("{:016x}", hash_bytes(text));
}

}  // namespace synthctl::checker
