#include "certificate/check/same_problem.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace synthctl::checker {
namespace {

// Compares two lists of names, in any order. `kind` is what one of them names.
void compare_names(const Names& stated, const Names& rebuilt, const char* kind) {
  for (std::size_t k = 0; k < std::max(stated.size(), rebuilt.size()); ++k) {
    if (k < stated.size() && std::ranges::count(rebuilt, stated[k]) == 0)
      fail("it has the {} {}, which the spec does not fit", kind, in_quotes(stated[k]));
    if (k < rebuilt.size() && std::ranges::count(stated, rebuilt[k]) == 0)
      fail("it lacks the spec's {} {}", kind, in_quotes(rebuilt[k]));
  }
  if (stated.size() != rebuilt.size())
    fail("it has {}, and the spec has {}", counted(stated.size(), kind), rebuilt.size());
}

void compare_order(const Names& stated, const Names& rebuilt, const char* kind) {
  const auto [own, other] = std::ranges::mismatch(stated, rebuilt);
  if (own == stated.end() || other == rebuilt.end()) return;
  fail("it lists the {} {} where the spec and its data put {}", kind, in_quotes(*own), in_quotes(*other));
}

// The rebuilt problem's column for each of the certificate's donors.
Positions match_donors(const Names& stated, const Names& rebuilt) {
  std::map<std::string, std::size_t> unmatched;
  for (std::size_t j = 0; j < rebuilt.size(); ++j) unmatched.emplace(rebuilt[j], j);
  Positions columns;
  for (const std::string& name : stated) {
    const auto found = unmatched.find(name);
    if (found == unmatched.end()) {
      if (std::ranges::count(rebuilt, name) > 0) fail("it lists the donor {} twice", in_quotes(name));
      fail("it has the donor {}, which is no donor of the spec", in_quotes(name));
    }
    columns.push_back(found->second);
    unmatched.erase(found);
  }
  if (!unmatched.empty()) fail("it lacks the spec's donor {}", in_quotes(unmatched.begin()->first));
  return columns;
}

// Compares the matrix in the field `name`. With several outcomes, Z has the periods in `row_names` once for each.
void compare_cells(const Document& certificate, const Document& rebuilt, const char* name, const Names& row_names,
                   const Positions& columns) {
  const Document& stated = certificate.at(name);
  const Document& right = rebuilt.at(name);
  if (!stated.is_array() || stated.size() != right.size())
    fail("its {} has {}, and the spec gives {}", name, counted(stated.size(), "row"), right.size());
  for (std::size_t i = 0; i < right.size(); ++i) {
    if (stated[i].size() != columns.size()) fail("row {} of its {} has not one cell for each donor", i, name);
    for (std::size_t j = 0; j < columns.size(); ++j) {
      const auto own = stated[i].at(j).get<double>();
      const auto other = right[i][columns[j]].get<double>();
      if (own == other) continue;
      fail("its {} has {} in row {} ({}) for the donor {}, where the spec and its data give {}", name, exact_text(own),
           i, in_quotes(row_names[i % row_names.size()]), in_quotes(rebuilt["donors"][columns[j]].get<std::string>()),
           exact_text(other));
    }
  }
}

// Predictors are sorted by their values, so other data may put them in another order. A cell that differs is then the
// better thing to name. This moves each rebuilt row of X to where the certificate has a row of that name.
Document with_rows_in_order(Document rebuilt, const Names& order) {
  Names names = rebuilt["predictors"].get<Names>();
  for (std::size_t m = 0; m < names.size(); ++m) {
    const auto found = std::find(names.begin() + static_cast<std::ptrdiff_t>(m), names.end(), order[m]);
    if (found == names.end()) continue;
    for (auto k = static_cast<std::size_t>(found - names.begin()); k > m; --k) {
      std::swap(names[k], names[k - 1]);
      rebuilt["x"][k].swap(rebuilt["x"][k - 1]);
    }
  }
  return rebuilt;
}

void compare_identities(const Document& stated, const Document& rebuilt, const Names& predictors) {
  const auto name_of = [&](const Document& identity) {
    return in_quotes(predictors[read_position(identity.at("row"), predictors.size())]);
  };
  const auto coefficients_of = [&](const Document& identity) {
    return read_numbers(identity.at("coefficients"), predictors.size(), "an identity");
  };
  for (std::size_t k = 0; k < std::max(stated.size(), rebuilt.size()); ++k) {
    if (k >= stated.size()) fail("it lacks the identity that the data give for {}", name_of(rebuilt[k]));
    if (k >= rebuilt.size() || stated.at(k).at("row") != rebuilt[k]["row"])
      fail("it has an identity for {} that the data do not give", name_of(stated.at(k)));
    if (coefficients_of(stated[k]) != coefficients_of(rebuilt[k]))
      fail("its identity for {} has other coefficients than the data give", name_of(rebuilt[k]));
  }
}

// Compares a field that is a number, or null for 0.
void compare_number(const Document& certificate, const Document& rebuilt, const char* name) {
  const auto value_of = [](const Document& field) { return field.is_null() ? 0 : field.get<double>(); };
  const Document& own = certificate.at(name);
  if (value_of(own) != value_of(rebuilt[name]))
    fail("its {} is {}, where the spec and its data give {}", name, own.dump(), rebuilt[name].dump());
}

// The proof gives each row of X a weight of its own, but the rows of a series share one. The lower bound holds all the
// more then, while attainment needs this check.
void check_series_weights(const Document& certificate, const Names& predictors) {
  const Fractions weights = read_numbers(certificate.at("predictor_weights"), predictors.size(), "predictor_weights");
  for (std::size_t m = 1; m < predictors.size(); ++m) {
    if (predictors[m] == predictors[m - 1] && weights[m] != weights[m - 1])
      fail("it gives different weights to the rows of the series {}", in_quotes(predictors[m]));
  }
}

}  // namespace

void check_same_problem(const Document& certificate, const Document& rebuilt) {
  compare_names({certificate.at("treated").get<std::string>()}, {rebuilt["treated"].get<std::string>()},
                "treated unit");
  const Positions columns = match_donors(certificate.at("donors").get<Names>(), rebuilt["donors"].get<Names>());
  const auto periods = rebuilt["periods"].get<Names>();
  compare_names(certificate.at("periods").get<Names>(), periods, "period");
  compare_order(certificate["periods"].get<Names>(), periods, "period");
  const auto predictors = rebuilt["predictors"].get<Names>();
  const auto listed = certificate.at("predictors").get<Names>();
  compare_names(listed, predictors, "predictor");
  compare_number(certificate, rebuilt, "weight_floor");
  compare_cells(certificate, rebuilt, "z", periods, columns);
  compare_cells(certificate, with_rows_in_order(rebuilt, listed), "x", listed, columns);
  compare_order(listed, predictors, "predictor");
  compare_identities(certificate.at("identities"), rebuilt["identities"], predictors);
  // Release 2 did not write this field.
  if (certificate.contains("predictors_moved")) compare_number(certificate, rebuilt, "predictors_moved");
  check_series_weights(certificate, predictors);
}

}  // namespace synthctl::checker
