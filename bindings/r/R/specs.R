# Finds arguments that the program would accept, but read otherwise than their caller means them.

# A result's spec has all of these keys, and one that a person wrote hardly ever does.
resolved_keys <- c("data", "donors", "incomplete_donors", "period", "method", "analyses")

# For each key, the keys of a result's spec whose defaults were worked out from it.
dependent_keys <- list(
  treatment_start = c("fit_period", "predictors", "outcome_model"),
  anticipation = c("fit_period", "predictors", "outcome_model"),
  period = c("fit_period", "predictors", "outcome_model"),
  fit_period = c("predictors", "outcome_model"),
  validation_period = "predictors",
  predictors = "method"
)

differs <- function(key, one, other) to_json(one[[key]], key) != to_json(other[[key]], key)

# Warns if `base` is a result's spec, and `keys` change something that its defaults came from.
warn_of_stale_defaults <- function(base, keys) {
  if (!all(resolved_keys %in% names(base))) return()
  changed <- Filter(function(key) differs(key, keys, base), intersect(names(keys), names(dependent_keys)))
  varied <- names(keys[["grid"]])
  kept <- intersect(unlist(dependent_keys[c(changed, varied)]), names(base)[lengths(base) > 0])
  # No other method is the default for want of predictors.
  kept <- setdiff(kept, c(names(keys), varied, if (!identical(base[["method"]], "outcome-only")) "method"))
  if (length(kept) == 0) return()
  raise_warning("kept_from_spec", paste0(
    "A result's spec has its defaults filled in, so these keys stay as in the earlier run: ",
    toString(dQuote(sort(kept), FALSE)), ". Give them anew, or start from your own keys."
  ))
}

# The keys of one spec of a batch. If it disagrees with an argument, either one might be meant.
with_shared_keys <- function(name, own, shared) {
  both <- intersect(names(own), names(shared))
  for (key in Filter(function(key) differs(key, own, shared), both)) {
    abort_input("\"", key, "\" is given both as an argument and in the spec \"", name, "\". ",
                "Keys that a spec may replace go in `spec`, as in spec = study.")
  }
  c(shared[!seq_along(shared) %in% match(both, names(shared))], own)
}

# The program reads clocks, so a time that names another zone than the data's is moved to theirs. If only a spec's file
# names the time column, the first column that has a zone counts.
in_zone_of_data <- function(spec, data) {
  if (!is.data.frame(data)) return(spec)
  zone_of <- function(values) if (inherits(values, "POSIXct")) Filter(nzchar, attr(values, "tzone")[1])
  is_time <- tolower(names(data)) %in% tolower(unlist(spec[["time"]]))
  zones <- unlist(lapply(as.list(data)[is_time | !any(is_time)], zone_of), use.names = FALSE)
  move <- function(value) {
    if (inherits(value, "POSIXlt")) value <- as.POSIXct(value)
    if (length(zone_of(value)) > 0) attr(value, "tzone") <- zones[[1]]
    if (is.list(value)) value[] <- lapply(value, move)
    value
  }
  if (length(zones) > 0) move(spec) else spec
}
