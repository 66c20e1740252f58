// One line per method: its id (estimators/<id>.cpp defines fit_<id>), its name in a spec, its title, the spec keys
// that only some methods have, and its traits.
// clang-format off
SYNTHCTL_METHOD(standard, "standard", "Synthetic control", "fit_period predictor_weights rounding weight_floor search", .needs_predictors = true, .searches = true)
SYNTHCTL_METHOD(adh_cv, "adh-cv", "Cross-validated synthetic control (central predictor weights)", "validation_period predictor_weights rounding weight_floor search", .needs_predictors = true, .searches = true, .always_ambiguity = true)
SYNTHCTL_METHOD(unique_cv, "unique-cv", "Cross-validated synthetic control (unique predictor weights)", "validation_period predictor_weights rounding weight_floor search outcome_share", .needs_predictors = true, .searches = true)
SYNTHCTL_METHOD(decoupled, "decoupled", "Decoupled synthetic control", "fit_period predictor_weights rounding outcome_model min_fit_share pool_size distance", .one_outcome = true)
SYNTHCTL_METHOD(outcome_only, "outcome-only", "Synthetic control on the outcome alone", "fit_period demean", .one_outcome = false)
SYNTHCTL_METHOD(penalized, "penalized", "Penalized synthetic control", "fit_period predictor_weights rounding lambda holdout", .one_outcome = false)
SYNTHCTL_METHOD(augmented, "augmented", "Ridge-augmented synthetic control", "fit_period lambda demean", .one_outcome = true)
SYNTHCTL_METHOD(sdid, "sdid", "Synthetic difference in differences", "fit_period", .one_outcome = true, .standard_error = true, .fits_post_periods = true, .pools_cohorts = true)
SYNTHCTL_METHOD(did, "did", "Difference in differences", "fit_period", .standard_error = true)
SYNTHCTL_METHOD(matching, "matching", "Nearest-neighbour matching", "fit_period predictor_weights rounding neighbours", .one_outcome = false)
// clang-format on
