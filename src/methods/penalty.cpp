#include "methods/penalty.hpp"

namespace synthctl {

Table Penalty::table() const {
  Table result{{"lambda", "error", "standard_error", "chosen"}};
  for (const Trial& trial : trials)
    result.rows.push_back({trial.lambda, trial.error, trial.standard_error, trial.lambda == lambda});
  return result;
}

Json Penalty::fields() const {
  Json json = record({{"lambda", lambda}});
  append(json, "lambda_trials", to_records(table()));
  return json;
}

Section Penalty::present(Presentation& out) const {
  if (!trials.empty()) out.table("lambda_trials", table());
  return {"Penalty",
          {{fmt::format("lambda is {}, {}.", rounded_text(lambda, 5),
                        trials.empty() ? "as given" : "chosen on held-out periods")}}};
}

}  // namespace synthctl
