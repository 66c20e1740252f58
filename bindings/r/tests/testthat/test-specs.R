expect_refusal <- function(call, pattern) testthat::expect_error(call, pattern, class = "synthctl_input_error")

test_that("a variant replaces keys of spec, but not arguments", {
  specs <- list(early = list(treatment_start = 2008), same = list())
  expect_refusal(run(specs = specs, call = synthctl_batch), "\"treatment_start\" is given both .* \"early\"")
  batch <- suppressWarnings(synthctl_batch(make_panel(), spec = keys, specs = specs, method = "did"))
  expect_same_result(batch$results$early, command_line(make_panel(), '"method": "did"', start = "2008"))
  expect_same_result(batch$results$same, command_line(make_panel(), '"method": "did"'))
  expect_refusal(synthctl_batch(make_panel(), spec = keys, specs = "a.json"), "must be a list")
  expect_refusal(run(grid = expand.grid(method = c("did", "sdid")), call = synthctl_batch), "all combined")
})

test_that("defaults that a result's spec keeps are warned of", {
  fit <- run()
  warned <- function(...) {
    messages <- capture_warnings(synthctl_check(make_panel(), spec = fit$spec, ...))
    grep("kept_from_spec", messages, value = TRUE)
  }
  expect_match(warned(treatment_start = 2014), "\"fit_period\"")
  expect_match(warned(predictors = c("x", "y")), "\"method\"")
  expect_length(warned(treatment_start = 2012, analyses = "placebo"), 0)
  expect_length(warned(treatment_start = 2014, fit_period = NULL), 0)
  expect_refusal(synthctl(make_panel(), spec = fit), "cannot be a result")
})

test_that("a time in another zone is the same instant", {
  hours <- as.POSIXct("2020-01-01", tz = "Asia/Tokyo") + 3600 * 0:15
  fit <- run(transform(make_panel(), time = rep(hours, 8)), treatment_start = structure(hours[13], tzone = "UTC"))
  expect_identical(fit$average_effect, run()$average_effect)
})

test_that("integer64 is read though bit64 is not loaded, and refused if that is not installed", {
  bytes <- writeBin(c(rbind(rep(1:8, each = 16), 0L)), raw(), endian = "little")
  panel <- as.list(make_panel())
  panel$unit <- structure(readBin(bytes, "double", 128, endian = "little"), class = "integer64")
  panel <- structure(panel, class = "data.frame", row.names = 1:128)
  if (nzchar(system.file(package = "bit64"))) {
    expect_named(run(panel, treated = 1)$donor_weights, as.character(2:8))
  } else {
    expect_refusal(run(panel, treated = 1), "bit64")
  }
})

test_that("units may be a frame's one column or have their own names, and switches must be TRUE or FALSE", {
  fit <- run(treated = data.frame(unit = "007"), donors = sapply(c("NA", "_low"), identity))
  expect_setequal(names(fit$donor_weights), c("NA", "_low"))
  expect_identical(fit$spec$treated, "007")
  expect_refusal(run(require_optimal = 1), "TRUE or FALSE")
})

test_that("coef(), fitted() and residuals() give the effect, the synthetic outcome and the gap", {
  fit <- run()
  panel <- make_panel()
  synthetic <- c(matrix(panel$y, 16)[, -1] %*% weights(fit)[units[-1]])
  expect_equal(fitted(fit), stats::setNames(synthetic, 2000:2015))
  expect_equal(unname(residuals(fit)), panel$y[1:16] - synthetic)
  expect_equal(coef(fit), c(average_effect = mean(residuals(fit)[13:16])))
})
