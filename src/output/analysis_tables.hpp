#pragma once

#include "analyses/result.hpp"
#include "output/table.hpp"

/// The tables of the analyses, which result.json and the CSV files share.
namespace synthctl {

/// The refits of one analysis. Row i of `labels` tells refit i from the others.
struct RefitSet {
  std::string name;
  Table labels;
  Index key_columns = 1;  ///< the first columns of `labels`, which also lead each row of the longer tables
  std::vector<const Refit*> refits{};
};
std::vector<RefitSet> refit_sets(const Result& result);

Table placebo_periods_table(const Result& result);
Table conformal_table(const Result& result);
Table event_study_table(const Result& result, Index outcome = 0);
Table ambiguity_gaps_table(const Result& result);
Table spreads_table(const Stability::Spreads& spreads);

}  // namespace synthctl
