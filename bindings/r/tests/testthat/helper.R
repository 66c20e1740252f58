units <- c("01001", "NA", "007", "-x", "C\u00f4te \"d'Or\", $1", "_low", "100000", "=a\\b")
keys <- list(unit = "unit", time = "time", outcome = "y", treated = "01001", treatment_start = 2012)

# Eight units with awkward names, in 16 years, with doubles that need all their digits and a missing value.
make_panel <- function() {
  set.seed(1)
  panel <- data.frame(unit = rep(units, each = 16), time = 2000:2015, x = rnorm(128), z = rnorm(128))
  panel$y <- 50 + rep(rnorm(8), each = 16) + 0.3 * (panel$time - 2000) + rnorm(128)
  panel$x[21] <- NA
  panel
}

# Calls a function of the package with the usual keys and these, and without warnings.
run <- function(data = make_panel(), ..., call = synthctl) {
  suppressWarnings(do.call(call, c(list(data), utils::modifyList(keys, list(...)))), classes = "synthctl_warning")
}

read_text <- function(file) rawToChar(readBin(file, "raw", file.size(file)))

# Runs the command line on the frame as a CSV file, and returns the folder of its results. `more` is JSON text.
command_line <- function(panel, more, start = "2012", words = NULL) {
  folder <- tempfile()
  dir.create(folder)
  cell <- function(column) {
    text <- if (is.numeric(column)) sprintf("%.17g", column) else paste0("\"", gsub("\"", "\"\"", column), "\"")
    ifelse(is.na(column), "", text)
  }
  lines <- c(paste(names(panel), collapse = ","), do.call(paste, c(lapply(panel, cell), sep = ",")))
  writeLines(lines, file.path(folder, "panel.csv"), useBytes = TRUE)
  spec <- '{"data": "panel.csv", "unit": "unit", "time": "time", "outcome": "y", "treated": "01001",
    "treatment_start": %s, %s}'
  writeLines(sprintf(spec, start, more), file.path(folder, "spec.json"))
  processx::run(synthctl_program(), c("run", "spec.json", "--out", "out", words), wd = folder)
  file.path(folder, "out")
}

expect_same_result <- function(fit, folder) {
  written <- tempfile()
  write_results(fit, written)
  ours <- sub("\"data frame\"", "\"panel.csv\"", read_text(file.path(written, "result.json")), fixed = TRUE)
  testthat::expect_identical(ours, read_text(file.path(folder, "result.json")))
  direct <- jsonlite::fromJSON(file.path(folder, "result.json"))
  testthat::expect_identical(fit$average_effect, direct$average_effect)
  testthat::expect_identical(fit$donor_weights, vapply(direct$donor_weights, as.double, 0))
  testthat::expect_identical(fit$tables$gaps$synthetic, direct$path$synthetic)
  testthat::expect_setequal(paste0(names(fit$tables), ".csv"), list.files(folder, "csv$"))
}

with_variables <- function(variables, code) {
  before <- Sys.getenv(names(variables), names = TRUE)
  on.exit(do.call(Sys.setenv, as.list(before)))
  do.call(Sys.setenv, as.list(variables))
  code
}
