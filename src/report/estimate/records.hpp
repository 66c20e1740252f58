#pragma once

#include "report/estimate/presentation.hpp"

/// Writes an estimate as fields of result.json and as tables. The main estimate, each treated unit and each refit all
/// have the same form.
namespace synthctl {

/// The estimate of a changed design, or the error that prevented it.
struct Refit {
  std::string label;
  std::optional<Estimate> estimate;
  std::string error;
};

/// The refits of one analysis.
struct RefitSet {
  std::string name;
  Table labels;  ///< row i has the values that identify refit i
  Detail detail = Detail::full;
  std::vector<const Refit*> refits{};
  Index key_columns = 1;  ///< how many of the first columns of `labels` also begin each row of the long tables
  std::string summary_name = name;                    ///< the name of the table that has one row for each refit
  bool only_donors_in_use = false;                    ///< whether donors without weight are left out
  bool has_errors = true;                             ///< whether each refit has the fields `warnings` and `error`
  std::shared_ptr<const std::vector<Refit>> owned{};  ///< keeps alive any refits that the result does not hold

  void add(Cells label, const Refit& refit) {
    labels.rows.push_back(std::move(label));
    refits.push_back(&refit);
  }
};

/// Adds up to four tables: a summary with one row for each refit, and the refits' weights, predictors and gaps. Returns
/// the list of refits for result.json. The list and the three long tables are computed only when they are written.
Json present_refits(Presentation& out, const RefitSet& set);

/// A table with the columns `unit` and `weight`, from values in the order of the fit's donors.
Table donor_table(const Design& design, const UnitEstimate& unit, Values values);
Json search_json(const SearchReport& report);

/// A JSON object that maps each predictor's name to value_at(its position in the fit), in the spec's order. Predictors
/// that were dropped are left out.
Json by_predictor(const UnitEstimate& unit, const std::function<Json(Index)>& value_at);

}  // namespace synthctl
