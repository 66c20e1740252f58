# The errors and warnings of the package, as conditions with classes.

abort <- function(..., class = NULL, result = NULL) {
  stop(errorCondition(paste0(...), result = result, class = c(class, "synthctl_error")))
}

abort_input <- function(...) abort(..., class = "synthctl_input_error")

# Raises one warning of the program. Its classes let a caller catch all warnings, the serious ones, or one code.
raise_warning <- function(code, message, serious = FALSE) {
  classes <- c(paste0("synthctl_", code), if (serious) "synthctl_serious_warning", "synthctl_warning")
  warning(warningCondition(paste0(message, " [", code, "]"), code = code, serious = serious, class = classes))
}

raise_warnings <- function(outcome) {
  for (event in outcome$warnings) {
    raise_warning(event$code %||% "more_warnings", event$message, isTRUE(event$serious))
  }
}

raise_failure <- function(outcome) {
  message <- paste(if (length(outcome$errors) > 0) outcome$errors else outcome$failed_specs, collapse = "\n")
  if (grepl("did not expect.*--hosted", message)) {
    abort("The program ", synthctl_program(), " is older than this package. Install a newer one.")
  }
  if (outcome$status < 0) {
    abort("The program was ended by signal ", -outcome$status, ", as when memory runs out. ", message)
  }
  if (outcome$status == exit_status[["bad_input"]]) abort_input(message)
  abort(if (nzchar(message)) message else paste0("The program exited with ", outcome$status, "."))
}

raise_if_not_optimal <- function(outcome, result) {
  if (outcome$status == exit_status[["not_optimal"]]) {
    abort("a search ended without a proof of the optimum, and require_optimal was given.",
          class = "synthctl_not_optimal_error", result = result)
  }
}

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value
