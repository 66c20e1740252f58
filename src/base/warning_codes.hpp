#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

/// The kinds of warning. Users' scripts read these names in result.json, so a name never changes once it is released.
/// docs/troubleshooting.md explains each of them, and a test checks that the two lists agree.
namespace synthctl {

#define SYNTHCTL_WARNING_CODES(CODE) \
  CODE(encoding_guessed)             \
  CODE(table_chosen)                 \
  CODE(hidden_rows)                  \
  CODE(other_indicator)              \
  CODE(column_passed_over)           \
  CODE(unit_passed_over)             \
  CODE(marked_periods)               \
  CODE(mixed_measures)               \
  CODE(total_among_rows)             \
  CODE(labels_filled_down)           \
  CODE(derived_after_combining)      \
  CODE(partly_missing)               \
  CODE(partial_period)               \
  CODE(cells_filled)                 \
  CODE(footnote_cell)                \
  CODE(withheld_cells)               \
  CODE(flagged_values)               \
  CODE(text_predictor)               \
  CODE(not_a_unit)                   \
  CODE(two_digit_years)              \
  CODE(short_rows)                   \
  CODE(similar_units)                \
  CODE(total_as_donor)               \
  CODE(missing_code)                 \
  CODE(donor_dropped)                \
  CODE(treated_left_out)             \
  CODE(treated_periods_dropped)      \
  CODE(incomplete_treated)           \
  CODE(start_uncertain)              \
  CODE(short_record)                 \
  CODE(unused_key)                   \
  CODE(period_clipped)               \
  CODE(periods_skipped)              \
  CODE(uneven_periods)               \
  CODE(uses_treated_periods)         \
  CODE(training_overlap)             \
  CODE(constant_predictor)           \
  CODE(covariate_rounding)           \
  CODE(nearly_collinear)             \
  CODE(depends_on_identity)          \
  CODE(rounded_identity)             \
  CODE(collinear_in_training)        \
  CODE(huge_donor)                   \
  CODE(poor_fit)                     \
  CODE(predictors_cost_fit)          \
  CODE(poor_balance)                 \
  CODE(impossible_counterfactual)    \
  CODE(predictors_unused)            \
  CODE(inside_hull)                  \
  CODE(weights_not_unique)           \
  CODE(ties_unsettled)               \
  CODE(perfect_fit)                  \
  CODE(search_limit)                 \
  CODE(search_heuristic)             \
  CODE(check_failed)                 \
  CODE(not_certified)                \
  CODE(choice_not_applied)           \
  CODE(upper_tier_poor_fit)          \
  CODE(not_training_optimum)         \
  CODE(pool_size_changed)            \
  CODE(depends_on_factors)           \
  CODE(treated_in_factors)           \
  CODE(not_applicable)               \
  CODE(large_result)                 \
  CODE(file_kept)                    \
  CODE(figure_setting)               \
  CODE(refit_failed)                 \
  CODE(refit_unproved)               \
  CODE(predictor_dropped)            \
  CODE(many_treated)                 \
  CODE(independent_placebos)         \
  CODE(few_treated)                  \
  CODE(split_cluster)                \
  CODE(conformal_no_power)           \
  CODE(drifting_donors)              \
  CODE(quartiles_cross)              \
  CODE(few_placebos)                 \
  CODE(alpha_not_attainable)         \
  CODE(few_windows)                  \
  CODE(short_windows)                \
  CODE(power_levels_off)             \
  CODE(zero_pre_rmspe)               \
  CODE(level_not_attainable)         \
  CODE(confidence_set_empty)         \
  CODE(confidence_set_unbounded)     \
  CODE(interval_unbounded)           \
  CODE(rests_on_one_donor)           \
  CODE(unlike_placebos)              \
  CODE(fails_placebo_in_time)        \
  CODE(interval_misses_estimate)     \
  CODE(power_false_alarms)           \
  CODE(depends_on_unused_donor)

#define SYNTHCTL_WARNING_ENUMERATOR(name) name,
enum class WarningCode : std::uint8_t { SYNTHCTL_WARNING_CODES(SYNTHCTL_WARNING_ENUMERATOR) };

/// The code as it is printed and stored.
const char* code_name(WarningCode code);

/// The code of a stored warning, or nothing if this release has no such code.
std::optional<WarningCode> find_warning_code(std::string_view name);

}  // namespace synthctl
