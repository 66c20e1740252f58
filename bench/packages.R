# Times the R package beside the program, for docs/performance.md. bench/packages.sh runs it.
# Usage: Rscript packages.R SPEC DATA [SPEC DATA]...
library(synthctl)

clocks <- function() {
  now <- proc.time()
  c(now[["elapsed"]], sum(now[c("user.self", "sys.self", "user.child", "sys.child")]))
}

# The least elapsed time and processor time of each action, in milliseconds. The actions take turns.
fastest <- function(actions, repeats) {
  time_of <- function(action) {
    start <- clocks()
    suppressWarnings(action())
    1000 * (clocks() - start)
  }
  Reduce(pmin, replicate(repeats, vapply(actions, time_of, c(0, 0)), simplify = FALSE))
}

# system2 starts the program more cheaply than the package does, and that difference counts as the package's.
run_program <- function(spec, data) {
  folder <- tempfile()
  words <- c("run", spec, "--data", data, "--with", "placebo", "--threads", "1", "--out", folder)
  stopifnot(system2(synthctl_program(), shQuote(words), stdout = FALSE, stderr = FALSE) == 0)
  unlink(folder, recursive = TRUE)
}

studies <- matrix(commandArgs(trailingOnly = TRUE), nrow = 2)
for (k in seq_len(ncol(studies))) {
  spec <- studies[1, k]
  panel <- read.csv(studies[2, k], check.names = FALSE)
  times <- fastest(list(function() run_program(spec, studies[2, k]),
                        function() synthctl(panel, spec = spec, analyses = "placebo", threads = 1)), 7)
  extra <- times[, 2] - times[, 1]
  name <- tools::file_path_sans_ext(basename(spec))
  cat(sprintf("| R | %s | %.0f ms | %.0f ms | %.0f ms |\n", name, times[1, 1], extra[[1]], extra[[2]]))
}

set.seed(1)
panel <- data.frame(unit = rep(paste("unit", 1:2000), each = 500), day = as.Date("2020-01-01") + 0:499)
panel[c("y", "a", "b", "c")] <- replicate(4, rnorm(nrow(panel)), simplify = FALSE)
taken <- fastest(list(function() {
  synthctl_check(panel, unit = "unit", time = "day", outcome = "y", treated = "unit 1", treatment_start = "2021-01-01")
}), 3)
cat(sprintf("| R | a million rows | | %.0f ms | %.0f ms |\n", taken[[1]], taken[[2]]))
