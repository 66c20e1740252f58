#include "certificate/check/same_problem.hpp"

#include <algorithm>
#include <cmath>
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

// The rebuilt problem's row of X for each of the certificate's predictor names. The rows of a series all have its name,
// and are matched in their order.
Positions match_rows(const Names& stated, const Names& rebuilt) {
  std::multimap<std::string, std::size_t> unmatched;
  for (std::size_t m = 0; m < rebuilt.size(); ++m) unmatched.emplace(rebuilt[m], m);
  Positions rows;
  for (const std::string& name : stated) {
    const auto found = unmatched.lower_bound(name);
    if (found == unmatched.end() || found->first != name)
      fail("it has more rows for the predictor {} than the spec gives", in_quotes(name));
    rows.push_back(found->second);
    unmatched.erase(found);
  }
  return rows;
}

// The order of the rows of X is no part of the problem. Predictors are sorted by their values, so other data may change
// it, and so may the spec's order where two of them tie. This puts the rebuilt X and its identities in the order
// `rows`.
Document with_rows_in_order(const Document& rebuilt, const Positions& rows) {
  const auto in_order = [&](const Document& list) {
    Document sorted = Document::array();
    for (const std::size_t m : rows) sorted.push_back(list[m]);
    return sorted;
  };
  Document result = rebuilt;
  result["x"] = in_order(rebuilt["x"]);
  for (Document& identity : result["identities"]) {
    identity["row"] =
        static_cast<std::size_t>(std::ranges::find(rows, identity["row"].get<std::size_t>()) - rows.begin());
    identity["coefficients"] = in_order(identity["coefficients"]);
  }
  return result;
}

struct CellPair {
  std::size_t row;
  std::size_t column;  // in the rebuilt problem
  double stated;
  double rebuilt;
  double row_scale = 1;  // the median of stated / rebuilt over the row

  [[nodiscard]] double change_beyond_scale() const { return std::abs(stated - row_scale * rebuilt); }
};

// The cells of a matrix in the certificate, each with the rebuilt cell for its row and donor.
std::vector<CellPair> pair_cells(const Document& stated, const Document& rebuilt, const char* name,
                                 const Positions& columns) {
  if (!stated.is_array() || stated.size() != rebuilt.size())
    fail("its {} has {}, and the spec gives {}", name, counted(stated.size(), "row"), rebuilt.size());
  std::vector<CellPair> cells;
  for (std::size_t i = 0; i < rebuilt.size(); ++i) {
    if (stated[i].size() != columns.size()) fail("row {} of its {} has not one cell for each donor", i, name);
    std::vector<double> ratios;
    for (std::size_t j = 0; j < columns.size(); ++j) {
      const CellPair cell{.row = i,
                          .column = columns[j],
                          .stated = stated[i].at(j).get<double>(),
                          .rebuilt = rebuilt[i][columns[j]].get<double>()};
      if (cell.rebuilt != 0) ratios.push_back(cell.stated / cell.rebuilt);
      cells.push_back(cell);
    }
    if (ratios.size() < 3) continue;  // of two ratios, either may be the odd one
    std::ranges::sort(ratios);
    for (std::size_t k = i * columns.size(); k < cells.size(); ++k) cells[k].row_scale = ratios[ratios.size() / 2];
  }
  return cells;
}

// One changed value in the data reaches many cells, through a predictor's scale, a mean or a covariate's slope. So the
// first cell that differs may belong to a donor whose data are the same. This finds the cell that has changed far more
// than any other donor's, once each row's change of scale is taken out. It returns null if no cell stands out so.
const CellPair* outstanding_cell(const std::vector<CellPair>& cells) {
  constexpr double kFarMore = 10;
  const CellPair& largest = *std::ranges::max_element(cells, std::less{}, &CellPair::change_beyond_scale);
  const bool has_rival = std::ranges::any_of(cells, [&](const CellPair& cell) {
    return cell.column != largest.column && kFarMore * cell.change_beyond_scale() >= largest.change_beyond_scale();
  });
  return has_rival ? nullptr : &largest;
}

// Compares the matrix in the field `name`. With several outcomes, Z has the periods in `row_names` once for each.
void compare_cells(const Document& certificate, const Document& rebuilt, const char* name, const Names& row_names,
                   const Positions& columns) {
  const std::vector<CellPair> cells = pair_cells(certificate.at(name), rebuilt.at(name), name, columns);
  const auto first = std::ranges::find_if(cells, [](const CellPair& cell) { return cell.stated != cell.rebuilt; });
  if (first == cells.end()) return;
  const auto place = [&](const CellPair& cell) {
    return fmt::format("row {} ({}) for the donor {}", cell.row, in_quotes(row_names[cell.row % row_names.size()]),
                       in_quotes(rebuilt["donors"][cell.column].get<std::string>()));
  };
  const CellPair* outstanding = outstanding_cell(cells);
  const bool is_elsewhere = outstanding != nullptr && outstanding != &*first;
  fail("its {} has {} in {}, where the spec and its data give {}{}", name, exact_text(first->stated), place(*first),
       exact_text(first->rebuilt),
       is_elsewhere ? ". The difference that stands out is in " + place(*outstanding) : std::string());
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
    const auto first_row = static_cast<std::size_t>(std::ranges::find(predictors, predictors[m]) - predictors.begin());
    if (weights[m] != weights[first_row])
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
  const Document reordered = with_rows_in_order(rebuilt, match_rows(listed, predictors));
  compare_cells(certificate, reordered, "x", listed, columns);
  compare_identities(certificate.at("identities"), reordered["identities"], listed);
  // Release 2 did not write this field.
  if (certificate.contains("predictors_moved")) compare_number(certificate, rebuilt, "predictors_moved");
  check_series_weights(certificate, listed);
}

}  // namespace synthctl::checker
