library(testthat)
library(synthctl)

if (nzchar(Sys.getenv("CI")) || !is.null(synthctl_program(required = FALSE))) {
  test_check("synthctl")
} else {
  message("The tests were skipped, as they need the program synthctl.")
}
