#include "methods/penalty.hpp"

namespace synthctl {

Table Penalty::table() const {
  Table result{.columns = {"lambda", "error", "standard_error", "chosen"}};
  for (const Candidate& candidate : trials)
    result.rows.push_back({candidate.lambda, candidate.error, candidate.standard_error, candidate.lambda == lambda});
  return result;
}

Json Penalty::fields() const {
  Json json = record({{"lambda", lambda}});
  append(json, "lambda_trials", to_records(table()));
  return json;
}

Section Penalty::present(Presentation& out) const {
  if (!trials.empty()) out.table("lambda_trials", table());
  const char* origin = trials.empty() ? "as given" : "chosen on held-out periods";
  return {.title = "Penalty",
          .passages = {{.text = fmt::format("lambda is {}, {}.", rounded_text(lambda, 5), origin)}}};
}

}  // namespace synthctl
