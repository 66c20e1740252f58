# The functions that call the program's commands.

# The name of a frame's temporary file, and so the value of "data" in a result's spec.
frame_name <- "data frame"

is_path <- function(value) is.character(value) && length(value) == 1 && !is.na(value)

absolute_path <- function(path) {
  path <- path.expand(path)
  if (grepl("^([A-Za-z]:)?[/\\\\]", path)) path else file.path(getwd(), path)
}

hand_over_data <- function(data, scratch) {
  if (is.data.frame(data)) return(write_frame(data, file.path(scratch, frame_name)))
  if (!is.null(data) && !is_path(data)) {
    abort_input("the data must be a data frame or a file's path, not a ", class(data)[[1]], ".")
  }
}

# Writes a spec and returns its file. Paths in a spec are relative to its file, or to the working folder if it is piped
# to the program.
write_spec <- function(scratch, name, data, base, keys, is_piped = FALSE) {
  if (length(keys) > 0 && (is.null(names(keys)) || !all(nzchar(names(keys))))) {
    abort_input("every argument after the data needs a name, as in unit = \"country\".")
  }
  if (anyDuplicated(names(keys))) abort_input("\"", names(keys)[anyDuplicated(names(keys))], "\" is given twice.")
  if (!is.null(base) && !is.list(base) && !is_path(base)) abort_input("a spec must be a list or a file's path.")
  if (inherits(base, "synthctl")) abort_input("a spec cannot be a result. Give its spec, as in spec = fit$spec.")
  warn_of_stale_defaults(base, keys)
  spec <- if (is_path(base)) list(extends = path.expand(base)) else as.list(base)
  spec[names(keys)] <- keys
  if (is_path(data)) spec$data <- path.expand(data)
  if (identical(spec[["data"]], frame_name) && !is.data.frame(data)) {
    abort_input("that spec was run on a data frame. Give the frame again, as `data`.")
  }
  for (key in c("data", "extends")) {
    if (is_path(spec[[key]]) && !is_piped) spec[[key]] <- absolute_path(spec[[key]])
  }
  if (is.data.frame(data)) spec$data <- frame_name
  file <- file.path(scratch, paste0(name, ".json"))
  write_text(spec_json(in_zone_of_data(spec, data)), file)
  file
}

# Returns the word that names the spec on the command line, and the file to pipe to the program, if any.
single_spec <- function(scratch, data, base, keys) {
  hand_over_data(data, scratch)
  file <- write_spec(scratch, "spec", data, base, keys, is_piped = !is.data.frame(data))
  if (is.data.frame(data)) list(word = file, stdin = NULL) else list(word = "-", stdin = file)
}

flags <- function(threads, ...) {
  is_on <- vapply(list(...), isTRUE, NA)
  is_off <- vapply(list(...), function(value) is.null(value) || isFALSE(value), NA)
  for (name in names(is_on)[!is_on & !is_off]) abort_input("`", name, "` must be TRUE or FALSE.")
  c(sprintf("--%s", chartr("_", "-", names(is_on)[is_on])), sprintf("--threads=%s", as.character(threads)))
}

printed_text <- function(text) structure(sub("\n+$", "", text), class = "synthctl_text")

print.synthctl_text <- function(x, ...) {
  cat(x, "\n", sep = "")
  invisible(x)
}

synthctl <- function(data = NULL, ..., spec = NULL, out = NULL, certificate = FALSE, require_optimal = FALSE,
                     threads = NULL, progress = interactive()) {
  scratch <- new_scratch()
  on.exit(unlink(scratch, recursive = TRUE))
  input <- single_spec(scratch, data, spec, list(...))
  folder <- file.path(scratch, "out")
  options <- flags(threads, certificate = certificate, require_optimal = require_optimal)
  outcome <- call_program(scratch, c("run", input$word, "--out", folder, options), input$stdin, progress)
  if (!outcome$status %in% exit_status[c("done", "not_optimal")]) raise_failure(outcome)
  fit <- read_result(folder, data)
  if (!is.null(out)) write_results(fit, out)
  raise_warnings(outcome)
  raise_if_not_optimal(outcome, fit)
  fit
}

# A spec's name is the one that it has in the list, or else its file's, or else its number.
spec_names <- function(specs) {
  given <- names(specs) %||% character(length(specs))
  for (k in which(!nzchar(given))) {
    given[[k]] <- if (is_path(specs[[k]])) tools::file_path_sans_ext(basename(specs[[k]])) else paste0("spec", k)
  }
  given <- substr(gsub("[^[:alnum:]._+]+", "-", given), 1, 60)
  ifelse(duplicated(tolower(given)), paste0(given, "-", seq_along(given)), given)
}

synthctl_batch <- function(data = NULL, ..., spec = NULL, specs = NULL, out = NULL, resume = FALSE,
                           keep_results = TRUE, certificate = FALSE, require_optimal = FALSE, threads = NULL,
                           progress = interactive()) {
  if (resume && is.null(out)) abort_input("resume needs `out`, the folder that has the earlier results.")
  specs <- if (is.null(specs)) list(spec = list()) else as.list(specs)
  if (length(specs) == 0) abort_input("`specs` is empty. Give at least one spec.")
  scratch <- new_scratch()
  on.exit(unlink(scratch, recursive = TRUE))
  hand_over_data(data, scratch)
  keys <- list(...)
  write_one <- function(name, own) {
    is_keys <- is.list(own) && !inherits(own, "synthctl")
    if (is_keys) return(write_spec(scratch, name, data, spec, with_shared_keys(name, own, keys)))
    if (!is.null(spec)) abort_input("with `spec`, each of `specs` must be a list. A file's base is its \"extends\".")
    write_spec(scratch, name, data, own, keys)
  }
  files <- unlist(Map(write_one, spec_names(specs), specs))
  folder <- if (is.null(out)) file.path(scratch, "out") else path.expand(out)
  options <- flags(threads, resume = resume, certificate = certificate, require_optimal = require_optimal)
  outcome <- call_program(scratch, c("batch", unname(files), "--out", folder, options), progress = progress)
  if (!nzchar(outcome$output)) raise_failure(outcome)
  batch <- read_batch(folder, data, outcome$output, keep_results)
  if (!anyNA(batch$comparison$error)) raise_failure(outcome)
  raise_warnings(outcome)
  for (message in outcome$failed_specs) raise_warning("spec_failed", message, serious = TRUE)
  raise_if_not_optimal(outcome, batch)
  batch
}

synthctl_check <- function(data = NULL, ..., spec = NULL) {
  scratch <- new_scratch()
  on.exit(unlink(scratch, recursive = TRUE))
  input <- single_spec(scratch, data, spec, list(...))
  outcome <- call_program(scratch, c("check", input$word), input$stdin)
  if (outcome$status != 0) raise_failure(outcome)
  raise_warnings(outcome)
  printed_text(outcome$output)
}

# Writes a result's certificates into the scratch folder, and returns their files.
write_certificates <- function(fit, scratch) {
  files <- attr(fit, "files")
  files <- files[startsWith(names(files), "certificate")]
  if (length(files) == 0) {
    abort_input("the result has no certificate. Run it with certificate = TRUE; if you did, its warning ",
                "not_certified says why there is none.")
  }
  write_files(files, scratch)
  file.path(scratch, names(files))
}

synthctl_verify <- function(certificate, data = NULL, ..., spec = NULL, progress = interactive()) {
  scratch <- new_scratch()
  on.exit(unlink(scratch, recursive = TRUE))
  is_tied_to_data <- !is.null(data) || !is.null(spec) || ...length() > 0
  if (inherits(certificate, "synthctl")) {
    words <- write_certificates(certificate, scratch)
    spec <- spec %||% certificate$spec
  } else if (is.character(certificate)) {
    words <- vapply(certificate, absolute_path, "", USE.NAMES = FALSE)
  } else {
    abort_input("`certificate` must be a result of synthctl(), or the paths of certificates.")
  }
  input <- if (is_tied_to_data) single_spec(scratch, data, spec, list(...))
  if (is_tied_to_data) words <- c(words, "--spec", input$word)
  outcome <- call_program(scratch, c("verify", words), input$stdin, progress)
  if (outcome$status != 0) raise_failure(outcome)
  printed_text(outcome$output)
}

write_results <- function(fit, folder) {
  if (!inherits(fit, "synthctl")) abort_input("`fit` must be a result of synthctl(). A batch is written by its `out`.")
  scratch <- new_scratch()
  on.exit(unlink(scratch, recursive = TRUE))
  write_files(attr(fit, "files"), file.path(scratch, "result"))
  outcome <- call_program(scratch, c("copy", file.path(scratch, "result"), "--out", path.expand(folder)))
  if (outcome$status != 0) raise_failure(outcome)
  raise_warnings(outcome)
  invisible(fit)
}
