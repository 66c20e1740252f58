# Calls synthctl on a data frame, and gets data frames back. Usage: Rscript finland.R penn.csv
# This function stands alone, and returns only the tables. The package synthctl (docs/r.md) returns everything.

# jsonlite would drop the names of c(Ohio = 2000, Iowa = 2005).
keep_names <- function(value) if (is.list(value) || !is.null(names(value))) lapply(as.list(value), keep_names) else value

# Names of units stay text, as 01001 must, without the apostrophe that guards against spreadsheets.
read_table <- function(file) {
  table <- read.csv(file, colClasses = "character", na.strings = "", encoding = "UTF-8")
  is_name <- names(table) %in% c("unit", "donor", "omitted")
  table[is_name] <- lapply(table[is_name], sub, pattern = "^'([-+=@])", replacement = "\\1")
  table[!is_name] <- lapply(table[!is_name], type.convert, as.is = TRUE, na.strings = "")
  table
}

# Each table of the result, by name. Warnings go to the console, and bad input stops.
synthctl <- function(panel, ...) {
  folder <- tempfile()
  dir.create(folder)
  before <- options(scipen = 20)  # else the unit 100000 is written as 1e+05
  on.exit({ options(before); unlink(folder, recursive = TRUE) })
  write.csv(panel, file.path(folder, "panel.csv"), row.names = FALSE, na = "", fileEncoding = "UTF-8")
  spec <- file.path(folder, "spec.json")
  jsonlite::write_json(keep_names(list(data = "panel.csv", ...)), spec, auto_unbox = TRUE, digits = NA, null = "null")
  out <- file.path(folder, "out")
  status <- system2("synthctl", c("run", shQuote(spec), "--out", shQuote(out), "--no-figures", "--quiet"))
  if (status != 0) stop("synthctl failed with status ", status)
  files <- list.files(out, "[.]csv$", full.names = TRUE)
  setNames(lapply(files, read_table), sub("[.]csv$", "", basename(files)))
}

# A list of one name must be written as list(), since R cannot tell it from a single value.
if (sys.nframe() == 0) {  # not when this file is sourced
  tables <- synthctl(read.csv(commandArgs(trailingOnly = TRUE)[1]), unit = "country", time = "year", outcome = "gdp_per_capita",
                     treated = "Finland", treatment_start = 1991, period = list(to = 2000), incomplete_donors = "drop",
                     analyses = list("placebo"))
  print(subset(tables$weights, weight > 0), row.names = FALSE)
  cat("average effect:", format(mean(subset(tables$gaps, time >= 1991)$gap), digits = 12), "\n")
}
