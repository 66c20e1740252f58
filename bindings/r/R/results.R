# What synthctl() and synthctl_batch() return, and their methods.

# A name that the program wrote is in UTF-8. On Unix its bytes are passed on as they are, so that any locale finds it.
path_in <- function(folder, names) {
  if (.Platform$OS.type == "unix") Encoding(names) <- "unknown"
  file.path(folder, names)
}

# The manifest and the files that it lists. After its first line, each line is SIZE:CRC:NAME.
read_files <- function(folder, manifest) {
  names <- c(manifest, sub("^[^:]*:[^:]*:", "", readLines(file.path(folder, manifest), encoding = "UTF-8")[-1]))
  paths <- path_in(folder, names)
  stats::setNames(Map(readBin, paths, "raw", file.size(paths)), names)
}

write_files <- function(files, folder) {
  paths <- path_in(folder, names(files))
  for (parent in unique(dirname(paths))) dir.create(parent, recursive = TRUE, showWarnings = FALSE)
  Map(writeBin, files, paths)
}

read_result <- function(folder, data) {
  files <- read_files(folder, ".synthctl-files")
  fields <- parse_json(as_text(files[[".host-fields"]]))
  keys <- callers_keys(data, fields$spec)
  fit <- Map(convert_or_defer, fields, names(fields), list(keys))
  p_values <- lapply(c("placebo", "interval", "conformal"), function(analysis) fields[[analysis]][["p_value"]])
  fit$p_value <- c(unlist(p_values), NA_real_)[[1]]
  fit$tables <- read_tables(files[[".host-tables"]], keys)
  structure(fit, files = files, class = "synthctl")
}

read_batch <- function(folder, data, summary, keep_results) {
  files <- read_files(folder, ".synthctl-batch-files")
  comparison <- read_tables(files[[".host-tables"]])$comparison
  kept <- comparison$spec[keep_results & is.na(comparison$error)]
  results <- stats::setNames(lapply(path_in(folder, kept), read_result, data), kept)
  structure(list(comparison = comparison, results = results),
            files = files, summary = printed_text(summary), class = "synthctl_batch")
}

# A plain list would answer fit$placebo with placebo_in_time, if it had only that.
`$.synthctl` <- function(x, name) undeferred(.subset2(x, name), x)

`[[.synthctl` <- function(x, i, ...) {
  field <- undeferred(.subset2(x, i[[1]]), x)
  if (length(i) > 1) field[[i[-1]]] else field
}

`[.synthctl` <- function(x, i) lapply(.subset(x, i), undeferred, x)

as.list.synthctl <- function(x, ...) x[seq_along(x)]

with.synthctl <- function(data, expr, ...) eval(substitute(expr), as.list(data), parent.frame())

str.synthctl <- function(object, ...) utils::str(as.list(object), ...)

print.synthctl <- function(x, ...) {
  print(printed_text(as_text(attr(x, "files")[[".host-summary"]])))
  invisible(x)
}

summary.synthctl <- function(object, ...) {
  warnings <- sprintf("%s [%s]", object$warnings$message, object$warnings$code)
  lines <- if (length(warnings) > 0) c("Warnings", strwrap(warnings, 100, indent = 2, exdent = 4))
  printed_text(paste(c(as_text(attr(object, "files")[[".host-summary"]]), lines), collapse = "\n"))
}

print.synthctl_batch <- function(x, ...) {
  print(attr(x, "summary"))
  invisible(x)
}

weights.synthctl <- function(object, ...) object$donor_weights

coef.synthctl <- function(object, ...) c(average_effect = object$average_effect)

fitted.synthctl <- function(object, ...) stats::setNames(object$path$synthetic, text_of(object$path$time))

residuals.synthctl <- function(object, ...) stats::setNames(object$path$gap, text_of(object$path$time))

# The first interval for the average effect that the result has. An unbounded end is infinite.
main_interval <- function(fit) {
  sources <- list(
    interval = c("average_effect", "level"),
    standard_error = c("interval", "level"),
    conformal = c("average_effect", "average_effect_level"),
    prediction_intervals = c("average_effect", "level")
  )
  for (source in names(sources)) {
    ends <- fit[[source]][[sources[[source]][[1]]]]
    if (length(ends) != 2) next
    ends <- ifelse(is.na(ends), c(-Inf, Inf), ends)
    return(list(lower = ends[[1]], upper = ends[[2]], level = fit[[source]][[sources[[source]][[2]]]], source = source))
  }
  list(lower = NA_real_, upper = NA_real_, level = NA_real_, source = NA_character_)
}

# An interval's level is settled when it is computed, so another must not be asked for afterwards in silence.
refuse_level <- function(level) {
  if (!is.null(level)) {
    abort_input("the level is chosen in the call of synthctl(), as in analyses = list(interval = list(level = 0.9)).")
  }
}

confint.synthctl <- function(object, parm, level = NULL, ...) {
  refuse_level(level)
  interval <- main_interval(object)
  if (is.na(interval$source)) abort_input("the result has no interval. Run it with analyses = \"placebo\".")
  percents <- paste(format(50 + c(-50, 50) * interval$level, trim = TRUE, digits = 3), "%")
  matrix(c(interval$lower, interval$upper), 1, dimnames = list("average_effect", percents))
}

# Packages for tables ask every model for a level, so tidy() answers with the level that the interval has.
tidy.synthctl <- function(x, ...) {
  interval <- main_interval(x)
  asked <- list(...)[["conf.level"]]
  if (isTRUE(abs(asked - interval$level) > 1e-9)) {
    raise_warning("other_level", sprintf("The interval has the level %.3f, and not %.3f.", interval$level, asked))
  }
  whole <- new_data_frame(list(
    term = "average_effect",
    estimate = x$average_effect,
    std.error = x$standard_error[["value"]] %||% NA_real_,
    p.value = x$p_value,
    conf.low = interval$lower,
    conf.high = interval$upper,
    conf.level = interval$level,
    conf.method = interval$source
  ))
  if (is.null(x$tables[["groups"]])) return(whole)
  groups <- x$tables[["groups"]]
  differences <- x$tables[["group_differences"]]
  rbind(
    whole,
    tidy_groups(groups, groups$group, groups$average_effect),
    tidy_groups(differences, paste(differences$group, "minus", differences$reference), differences$difference)
  )
}

# The rows of tidy() for the first outcome, from the table of groups or of their differences.
tidy_groups <- function(table, terms, estimates) {
  if (is.null(table)) return(NULL)
  has_interval <- !is.na(table$level)
  end <- function(values, unbounded) ifelse(has_interval & is.na(values), unbounded, as.double(values))
  rows <- data.frame(
    term = terms,
    estimate = as.double(estimates),
    std.error = NA_real_,
    p.value = as.double(table$p_value),
    conf.low = end(table$lower, -Inf),
    conf.high = end(table$upper, Inf),
    conf.level = as.double(table$level),
    conf.method = ifelse(has_interval, "interval", NA_character_)
  )
  rows[table$outcome == table$outcome[1], ]
}

tidy.synthctl_batch <- function(x, ...) x$comparison

glance.synthctl <- function(x, ...) {
  numbers <- c("pre_rmspe", "post_rmspe", "rmspe_ratio", "average_effect", "percent_effect", "p_value")
  new_data_frame(c(
    list(
      method = x$spec[["method"]],
      treated_units = max(1L, length(x$treated_units)),
      donors = length(x$donor_weights),
      donors_in_use = sum(x$donor_weights != 0)
    ),
    lapply(stats::setNames(nm = numbers), function(name) x[[name]] %||% NA_real_),
    list(search_status = x$search[["status"]] %||% NA_character_, warnings = nrow(x$warnings))
  ))
}

# The report for a notebook. The frame keeps its styles out of the page around it.
report_frame <- function(obj, ...) {
  page <- as_text(attr(obj, "files")[["report.html"]])
  escapes <- c("&" = "&amp;", "\"" = "&quot;", "<" = "&lt;", ">" = "&gt;", "\n" = "&#10;")
  for (letter in names(escapes)) page <- gsub(letter, escapes[[letter]], page, fixed = TRUE)
  style <- "width: 100%; height: 42em; border: 0; background: white"
  paste0("<iframe title=\"Report\" sandbox style=\"", style, "\" srcdoc=\"", page, "\"></iframe>")
}

print_in_knitr <- function(x, ...) {
  if (!knitr::is_html_output(excludes = c("markdown", "gfm", "epub"))) return(print(x))
  knitr::asis_output(paste0("\n```{=html}\n", report_frame(x), "\n```\n"))
}
