#pragma once

#include "report/estimate/presentation.hpp"

/// An estimate as fields and tables: the same for the main estimate, each treated unit and each refit.
namespace synthctl {

/// Another estimate, or why there is none.
struct Refit {
  std::string label;
  std::optional<Estimate> estimate;
  std::string error;
};

/// The refits of one analysis.
struct RefitSet {
  std::string name;
  Table labels;  ///< row i tells refit i from the others
  Detail detail = Detail::full;
  std::vector<const Refit*> refits{};
  Index key_columns = 1;  ///< the first columns of `labels`, which also lead each row of the longer tables
  std::string summary_name = name;
  bool only_donors_in_use = false;
  bool has_errors = true;
  std::shared_ptr<const std::vector<Refit>> owned{};  ///< refits that the result does not hold

  void add(Cells label, const Refit& refit) {
    labels.rows.push_back(std::move(label));
    refits.push_back(&refit);
  }
};

/// Adds four tables: a row for each refit, and their weights, predictors and gaps. Returns their list for result.json.
/// All but the first are made only as they are written.
Json present_refits(Presentation& out, const RefitSet& set);

/// Values in a fit's order of donors, as the columns `unit` and `weight`.
Table donor_table(const Design& design, const UnitEstimate& unit, Values values);
Json search_json(const SearchReport& report);

/// {predictor: value_at(position in the fit)}, in the spec's order.
Json by_predictor(const UnitEstimate& unit, const std::function<Json(Index)>& value_at);

}  // namespace synthctl
