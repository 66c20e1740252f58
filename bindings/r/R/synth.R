# A function that takes the place of Synth::synth(). Its arguments have the names that they have there.
# nolint start: object_name_linter.

# The program's warnings that are about the weights. All others are about effects, or about a panel, and synth() is
# given neither.
weight_warnings <- c(
  "constant_predictor", "nearly_collinear", "rounded_identity", "depends_on_identity", "huge_donor",
  "weights_not_unique", "ties_unsettled", "search_limit", "search_heuristic", "check_failed"
)

check_matrices <- function(matrices) {
  for (name in names(matrices)) {
    value <- matrices[[name]]
    if (is.null(value)) abort_input(name, " is missing. Give the result of dataprep(), or X1, X0, Z1 and Z0.")
    if (!is.matrix(value) || !is.numeric(value) || length(value) == 0) abort_input(name, " must be a numeric matrix.")
    if (!all(is.finite(value))) {
      at <- which(!is.finite(value), arr.ind = TRUE)[1, ]
      abort_input(name, " has a missing or infinite value, in row ", at[[1]], " and column ", at[[2]], ".")
    }
  }
  rows <- vapply(matrices, nrow, 0)
  columns <- vapply(matrices, ncol, 0)
  if (any(columns[c("X1", "Z1")] != 1)) abort_input("X1 and Z1 must have one column, for the treated unit.")
  if (columns[["X0"]] != columns[["Z0"]]) abort_input("X0 and Z0 must have the same columns, one for each donor.")
  if (rows[["X0"]] != rows[["X1"]]) abort_input("X0 and X1 must have the same rows, one for each predictor.")
  if (rows[["Z0"]] != rows[["Z1"]]) abort_input("Z0 and Z1 must have the same rows, one for each period.")
}

# Synth pairs rows and columns by position, and so does synth(). The same names in another order are likely a slip.
warn_of_other_orders <- function(matrices, custom.v) {
  pairs <- list(
    "The rows of X1 and X0" = lapply(matrices[c("X1", "X0")], rownames),
    "The rows of Z1 and Z0" = lapply(matrices[c("Z1", "Z0")], rownames),
    "The columns of X0 and Z0" = lapply(matrices[c("X0", "Z0")], colnames),
    "custom.v and the rows of X0" = list(names(custom.v), rownames(matrices$X0))
  )
  for (what in names(pairs)) {
    if (setequal(pairs[[what]][[1]], pairs[[what]][[2]]) && any(pairs[[what]][[1]] != pairs[[what]][[2]])) {
      raise_warning("other_order", serious = TRUE,
                    paste(what, "have the same names in another order, but are paired by position. Reorder them."))
    }
  }
}

given_weights <- function(custom.v, predictors) {
  if (is.null(custom.v) || predictors == 1) return(if (predictors == 1) 1)
  values <- unlist(custom.v, use.names = FALSE)
  if (!is.numeric(values) || length(values) != predictors || !all(is.finite(values)) || all(values == 0)) {
    abort_input("custom.v must have ", predictors, " finite numbers, one for each row of X0, and not all zero.")
  }
  abs(values) / sum(abs(values))
}

# Names for the program's messages, which must differ even if the matrix's own do not.
numbered <- function(noun, names, count) {
  paste0(noun, " ", seq_len(count), if (!is.null(names)) paste0(" (", names, ")"))
}

# Lays the matrices out as a panel, and estimates it. Each predictor is a column, which is read in the first period.
# The program needs two periods before the start and one after it. So a single period is given twice, which changes no
# mean square, and the last is repeated as the treated one.
fit_matrices <- function(X, Z, weights) {
  if (nrow(Z) == 1) Z <- Z[c(1, 1), , drop = FALSE]
  periods <- nrow(Z) + 1
  units <- c("the treated unit", numbered("donor", colnames(X)[-1], ncol(X) - 1))
  names <- numbered("predictor", rownames(X), nrow(X))
  columns <- paste0("x", seq_len(nrow(X)))
  panel <- data.frame(unit = rep(units, each = periods), time = seq_len(periods), y = c(rbind(Z, Z[nrow(Z), ])))
  panel[columns] <- lapply(seq_len(nrow(X)), function(row) rep(unname(X[row, ]), each = periods))
  fit <- withCallingHandlers(
    synthctl(panel, unit = "unit", time = "time", outcome = "y", treated = units[[1]], treatment_start = periods,
             method = "standard", predictors = data.frame(variable = columns, name = names, period = 1),
             predictor_weights = if (!is.null(weights)) stats::setNames(weights, names)),
    synthctl_warning = function(warning) if (!warning$code %in% weight_warnings) invokeRestart("muffleWarning")
  )
  v <- unname(fit$predictor_weights[names])
  list(w = unname(fit$donor_weights[units[-1]]), v = weights %||% replace(v, is.na(v), 0), search = fit$search)
}

synth <- function(data.prep.obj = NULL, X1 = NULL, X0 = NULL, Z0 = NULL, Z1 = NULL, custom.v = NULL, ...,
                  verbose = FALSE) {
  if (!is.null(data.prep.obj) && !is.list(data.prep.obj)) {
    abort_input("the first argument must be the result of dataprep(). Give matrices by name, as in X1 = X1.")
  }
  # Any option of an optimiser is passed over, so a misspelt custom.v would be too.
  for (name in grep("^custom", ...names(), ignore.case = TRUE, value = TRUE)) {
    abort_input("there is no argument ", name, ". Did you mean custom.v?")
  }
  matrices <- if (is.null(data.prep.obj)) list(X1 = X1, X0 = X0, Z1 = Z1, Z0 = Z0) else data.prep.obj
  matrices <- lapply(stats::setNames(nm = c("X1", "X0", "Z1", "Z0")), function(name) matrices[[name]])
  check_matrices(matrices)
  X <- cbind(matrices$X1, matrices$X0)
  Z <- cbind(matrices$Z1, matrices$Z0)
  dimnames(X) <- list(rownames(matrices$X0), if (!is.null(colnames(matrices$X0))) c("", colnames(matrices$X0)))
  given <- given_weights(custom.v, nrow(X))
  warn_of_other_orders(matrices, custom.v)
  fit <- fit_matrices(X, Z, given)

  w <- matrix(fit$w, dimnames = list(colnames(matrices$X0), "w.weight"))
  v <- stats::setNames(fit$v, rownames(X))
  spread <- apply(X, 1, stats::sd)
  mismatch <- (matrices$X1 - matrices$X0 %*% w) / replace(spread, spread == 0, 1)
  loss.v <- crossprod(matrices$Z1 - matrices$Z0 %*% w) / nrow(Z)
  loss.w <- matrix(sum(v * mismatch^2), dimnames = list("w.weight", "w.weight"))
  if (is.null(given)) v <- structure(as.list(v), names = names(v) %||% paste0("p", seq_along(v)),
                                     class = "data.frame", row.names = "synthctl")
  if (verbose) cat("MSPE (loss.v): ", loss.v, "\nStatus of the search: ", fit$search$status, "\n", sep = "")
  invisible(list(
    solution.v = v, solution.w = w, loss.v = loss.v, loss.w = loss.w,
    custom.v = if (nrow(X) == 1) 1 else custom.v,
    rgV.optim = if (is.null(given)) list(par = v, value = c(loss.v)),
    search = fit$search
  ))
}
# nolint end
