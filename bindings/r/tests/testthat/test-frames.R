test_that("every method gives the results of the command line, bit for bit", {
  schema <- jsonlite::parse_json(processx::run(synthctl_program(), "schema")$stdout)
  methods <- unlist(schema$properties$method$anyOf[[1]]$enum)
  expect_gte(length(methods), 11)
  for (method in methods) {
    fit <- run(method = method, predictors = c("x", "y"), analyses = "placebo", validation_period = 2008:2011,
               outcome_model = list(covariates = "z"))
    more <- '"method": "%s", "predictors": ["x", "y"], "analyses": ["placebo"],
      "validation_period": [2008, 2009, 2010, 2011], "outcome_model": {"covariates": ["z"]}'
    expect_same_result(fit, command_line(make_panel(), sprintf(more, method)))
  }
})

test_that("names and truth values come back as they are, in any locale", {
  for (locale in c("C", Sys.getlocale("LC_CTYPE"))) {
    Sys.setlocale("LC_CTYPE", locale)
    fit <- run(treated = units[[5]], analyses = "placebo")
    expect_setequal(fit$tables$weights$unit, units[-5])
    expect_setequal(names(fit$donor_weights), units[-5])
    expect_identical(subset(fit$tables$placebo_ratios, treated == TRUE)$unit, units[[5]])
  }
})

test_that("dates, factors and missing values give the results of the command line, and keep their types", {
  panel <- transform(make_panel(), unit = factor(unit, c(rev(units), "unused")), time = as.Date(paste0(time, "-06-30")),
                     kind = factor(rep(c("a", "b"), each = 16)), flag = y > 52)
  fit <- run(panel, treatment_start = as.Date("2012-06-30"), predictors = c("x", "kind", "flag"))
  expect_same_result(fit, command_line(panel, '"predictors": ["x", "kind", "flag"]', start = '"2012-06-30"'))
  expect_identical(fit$tables$gaps$time, panel$time[1:16])
  expect_identical(fit$path$time, panel$time[1:16])
  expect_identical(levels(fit$tables$weights$unit), levels(panel$unit))
})

test_that("periods and units of other types come back in those types", {
  effect <- run()$average_effect
  for (periods in list(2000:2015, factor(2000:2015), as.character(2000:2015), 2000 + 0:15 / 4,
                       as.POSIXct("2020-01-01", tz = "Asia/Tokyo") + 3600 * 0:15)) {
    fit <- run(transform(make_panel(), time = rep(periods, 8)), treatment_start = periods[13])
    expect_identical(fit$average_effect, effect)
    expect_identical(fit$tables$gaps$time, periods)
  }
  fit <- run(transform(make_panel(), unit = rep(1:8 * 1e5, each = 16)), treated = 1e5)
  expect_identical(fit$tables$weights$unit, 2:8 * 1e5)
})

test_that("value labels name the units, as they do in a Stata file", {
  labelled <- function(codes, labels, ...) structure(codes, labels = labels, class = c(..., "haven_labelled"))
  panel <- make_panel()
  panel$unit <- labelled(rep(1:8, each = 16), stats::setNames(1:8, units))
  panel$x <- structure(labelled(replace(panel$x, 21, -9), c(refused = -9), "haven_labelled_spss"), na_values = -9)
  panel$lists <- as.list(1:128)
  direct <- command_line(make_panel(), '"predictors": ["x", "y"]')
  expect_same_result(run(panel, predictors = c("x", "y")), direct)
  expect_identical(run(panel, treated = 1)$donor_weights, run()$donor_weights)
  panel$time <- labelled(rep(1:16, 8), stats::setNames(1:16, 2015:2000))
  expect_error(run(panel, treatment_start = 13), "holds codes", class = "synthctl_input_error")
})

test_that("one value stands for a list, and an empty list for an object", {
  fit <- run(donors = list(exclude = "NA"), predictors = list(variable = "x", period = 2003), method = "penalized",
             lambda = 0.1 + 0.2, analyses = list("leave_one_out", placebo = list()))
  more <- '"donors": {"exclude": ["NA"]}, "predictors": [{"variable": "x", "period": 2003}], "method": "penalized",
    "lambda": 0.30000000000000004, "analyses": ["leave_one_out", "placebo"]'
  expect_same_result(fit, command_line(make_panel(), more))
  fit <- run(treated = c("007", "NA"), treatment_start = c("NA" = 2011, "007" = 2013))
  expect_identical(fit$tables$treated_units$start[order(fit$tables$treated_units$unit)], c(2013L, 2011L))
})
