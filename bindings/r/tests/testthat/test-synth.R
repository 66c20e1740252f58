# The matrices that Synth's dataprep() would make of Finland's study, from these predictors.
prepare <- function(predictors, donors, years = 1960:1990) {
  panel <- synthctl::penn
  by_country <- function(variable, years) {
    rows <- panel[panel$year %in% years, ]
    tapply(rows[[variable]], rows[c("year", "country")], mean)
  }
  x <- t(sapply(predictors, function(variable) colMeans(by_country(variable, 1981:1990))))
  z <- by_country("gdp_per_capita", years)
  pick <- function(matrix, units) matrix[, units, drop = FALSE]
  list(X0 = pick(x, donors), X1 = pick(x, "Finland"), Z0 = pick(z, donors), Z1 = pick(z, "Finland"))
}
donors <- c("Portugal", "Japan", "Belgium", "New Zealand", "Norway", "Austria")
predictors <- c("gdp_per_capita", "investment_share", "openness", "employment_rate")

test_that("synth() finds the optimum of the same study, in Synth's shapes", {
  prepared <- prepare(predictors, donors)
  found <- expect_silent(synth(prepared, optimxmethod = "All", genoud = TRUE, Margin.ipop = 0.01))
  fit <- suppressWarnings(synthctl(
    penn, unit = "country", time = "year", outcome = "gdp_per_capita", treated = "Finland", treatment_start = 1991,
    donors = donors, predictors = lapply(predictors, function(name) list(variable = name, period = 1981:1990))
  ))
  expect_equal(found$solution.w, matrix(fit$donor_weights[donors], dimnames = list(donors, "w.weight")))
  expect_equal(c(found$loss.v), fit$search$rmspe^2)
  expect_identical(found$search$status, "optimal")
  expect_s3_class(found$solution.v, "data.frame")
  expect_named(found$solution.v, predictors)
  expect_equal(synth(prepared, custom.v = found$solution.v)$solution.w, found$solution.w, tolerance = 1e-5)
  expect_equal(do.call(synth, lapply(prepared, unname))$solution.w, found$solution.w, ignore_attr = TRUE)
})

test_that("given weights are solved for on predictors in standard deviations", {
  prepared <- prepare(predictors, c("Portugal", "Norway"))
  found <- synth(prepared, custom.v = c(2, 0, 1, 1))
  # With two donors, the weight of the first is the slope of a weighted regression.
  v <- c(2, 0, 1, 1) / 4 / apply(cbind(prepared$X0, prepared$X1), 1, var)
  difference <- prepared$X0[, 1] - prepared$X0[, 2]
  target <- prepared$X1[, 1] - prepared$X0[, 2]
  slope <- sum(v * difference * target) / sum(v * difference^2)
  expect_equal(c(found$solution.w), c(slope, 1 - slope))
  expect_equal(c(found$loss.w), sum(v * (target - slope * difference)^2))
  expect_identical(found$solution.v, stats::setNames(c(0.5, 0, 0.25, 0.25), predictors))
})

test_that("one predictor and one period will do, and faulty matrices are refused", {
  prepared <- prepare("openness", donors, years = 1990)
  found <- suppressWarnings(synth(prepared))
  expect_equal(c(prepared$X0 %*% found$solution.w), c(prepared$X1))
  prepared$Z0[1, 2] <- NA
  expect_error(synth(prepared), "Z0 has a missing .* row 1 and column 2", class = "synthctl_input_error")
  expect_error(synth(X1 = prepared$X1), "X0 is missing", class = "synthctl_input_error")
})

test_that("names in another order are warned of, and misplaced arguments are refused", {
  prepared <- prepare(predictors, donors)
  expect_warning(synth(prepared, custom.v = stats::setNames(1:4, rev(predictors))), class = "synthctl_other_order")
  expect_error(synth(prepared, custom_v = 1:4), "Did you mean custom.v", class = "synthctl_input_error")
  expect_error(synth(prepared$X1, prepared$X0), "by name", class = "synthctl_input_error")
  prepared$Z0 <- prepared$Z0[, rev(donors)]
  expect_warning(synth(prepared), "columns of X0 and Z0", class = "synthctl_other_order")
})
