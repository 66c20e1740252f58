# Calls synthctl on a data frame, and gets data frames back. Usage: Rscript finland.R penn.csv

# Each table of the result, by name. Warnings go to the console, and bad input stops.
synthctl <- function(panel, ...) {
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  write.csv(panel, file.path(folder, "panel.csv"), row.names = FALSE, na = "", fileEncoding = "UTF-8")
  spec <- file.path(folder, "spec.json")
  jsonlite::write_json(list(data = "panel.csv", ...), spec, auto_unbox = TRUE, digits = NA)
  out <- file.path(folder, "out")
  status <- system2("synthctl", c("run", shQuote(spec), "--out", shQuote(out), "--no-figures", "--quiet"))
  if (status != 0) stop("synthctl failed with status ", status)
  files <- list.files(out, "[.]csv$", full.names = TRUE)
  setNames(lapply(files, read.csv, na.strings = "", encoding = "UTF-8"), sub("[.]csv$", "", basename(files)))
}

# A list of one name must be written as list(), since R cannot tell it from a single value.
tables <- synthctl(read.csv(commandArgs(trailingOnly = TRUE)[1]), unit = "country", time = "year", outcome = "gdp_per_capita",
                   treated = "Finland", treatment_start = 1991, period = list(to = 2000), incomplete_donors = "drop",
                   analyses = list("placebo"))
print(subset(tables$weights, weight > 0), row.names = FALSE)
cat("average effect:", format(mean(subset(tables$gaps, time >= 1991)$gap), digits = 12), "\n")
