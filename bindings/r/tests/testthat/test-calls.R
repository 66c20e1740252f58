test_that("the methods give the result's own numbers", {
  fit <- run(method = "sdid", analyses = "placebo")
  folder <- command_line(make_panel(), '"method": "sdid", "analyses": ["placebo"]')
  direct <- jsonlite::fromJSON(file.path(folder, "result.json"))
  expect_identical(
    unlist(tidy(fit)[2:7], use.names = FALSE),
    with(direct, c(average_effect, standard_error$value, placebo$p_value, interval$average_effect, interval$level))
  )
  expect_identical(c(confint(fit)), direct$interval$average_effect)
  expect_error(confint(fit, level = 0.5), "level is chosen", class = "synthctl_input_error")
  expect_identical(glance(fit)[c("method", "donors", "pre_rmspe")],
                   data.frame(method = "sdid", donors = 7L, pre_rmspe = direct$pre_rmspe))
  expect_identical(fit$placebo$units[[3]]$path$gap, direct$placebo$units$path[[3]]$gap)
  expect_identical(as.list(fit)$placebo, fit[["placebo"]])
  expect_output(print(fit), "Donors in use")
  expect_output(print(summary(fit)), "level_not_attainable")
  expect_null(run(analyses = "placebo_in_time")$placebo)
})

test_that("the method factor takes its key and gives its trials", {
  fit <- run(method = "factor", factors = 1)
  direct <- jsonlite::fromJSON(file.path(command_line(make_panel(), '"method": "factor", "factors": 1'), "result.json"))
  expect_identical(fit$factor$factors, 1)
  expect_identical(fit$factor$trials$average_effect, direct$factor$trials$average_effect)
  expect_identical(fit$average_effect, direct$average_effect)
})

test_that("groups, pauses and holes come through, and tidy() has a row for each group", {
  panel <- make_panel()
  panel$kind <- factor(c("01001" = "01", "007" = "b")[panel$unit])
  panel$on <- !is.na(panel$kind) & panel$time %in% c(2011, 2012, 2014)
  panel$y[6] <- NA
  fit <- run(panel, treated = NULL, treatment_start = NULL, treatment_column = "on", treatment_ends = "skip",
             groups = "kind", incomplete_treated = "skip", min_pre_periods = 5)
  expect_identical(fit$tables$groups$group, c("01", "b"))
  expect_equal(fit$treated_periods$analysed, 6)
  rows <- tidy(fit)
  expect_identical(rows$term, c("average_effect", "01", "b", "b minus 01"))
  expect_equal(rows$estimate[4], rows$estimate[3] - rows$estimate[2])
  expect_identical(rows$conf.low[2], fit$groups[[1]]$interval$average_effect[[1]])
  expect_s3_class(plot(fit, "group_event_study"), "ggplot")
})

test_that("a saved result writes the files of the command line, and its spec runs again", {
  direct <- command_line(make_panel(), '"analyses": ["placebo"]', words = "--certificate")
  before <- setwd(dirname(direct))
  on.exit(setwd(before))
  fit <- unserialize(serialize(run("panel.csv", analyses = "placebo", certificate = TRUE), NULL))
  write_results(fit, "copy")
  contents <- function(folder) {
    names <- list.files(folder, all.files = TRUE, recursive = TRUE)
    stats::setNames(tools::md5sum(file.path(folder, names)), names)
  }
  expect_identical(contents("copy"), contents(direct))
  expect_identical(suppressWarnings(synthctl(spec = fit$spec))$placebo, fit$placebo)
  expect_identical(suppressWarnings(synthctl(make_panel(), spec = "spec.json"))$p_value, fit$p_value)
  expect_match(run(call = synthctl_check), "^The spec and its data can be used.*7 donors")
})

test_that("errors are conditions in the caller's terms", {
  expect_refusal <- function(call, pattern) expect_error(call, pattern, class = "synthctl_input_error")
  expect_refusal(run(metod = "did"), "^unknown key \"metod\". Did you mean \"method\"")
  expect_refusal(run(treated = "nobody"), "^the data frame: there is no unit \"nobody\"")
  expect_refusal(run(make_panel()[c(1:128, 5), ]), "row 129.: a duplicate of row 5")
  expect_refusal(run("absent.csv"), "^there is no data file absent.csv.$")
  expect_refusal(run(make_panel()[0, ]), "is empty")
  expect_refusal(run(period = list(to = NA)), "\"period.to\" cannot be NA")
  expect_refusal(run(as.matrix(make_panel())), "not a matrix")
  expect_refusal(synthctl(make_panel(), "unit"), "needs a name")
  with_variables(c(SYNTHCTL = "", PATH = "", R_USER_DATA_DIR = tempfile()), {
    expect_error(run(), "install_synthctl", class = "synthctl_program_not_found")
  })
})

test_that("each warning is a condition with its code", {
  caught <- list()
  panel <- transform(make_panel(), y = y + 30 * (unit == "01001"))
  fit <- withCallingHandlers(do.call(synthctl, c(list(panel), keys, analyses = "placebo")), warning = function(each) {
    caught[[each$code]] <<- each
    invokeRestart("muffleWarning")
  })
  expect_identical(names(caught), fit$warnings$code)
  expect_identical(vapply(caught, inherits, NA, "synthctl_serious_warning", USE.NAMES = FALSE), fit$warnings$serious)
  expect_setequal(fit$warnings$serious, c(TRUE, FALSE))
  expect_s3_class(caught$level_not_attainable, "synthctl_level_not_attainable")
})

test_that("a long run shows progress, and ends with an interrupt", {
  skip_on_os("windows")
  script <- tempfile()
  started <- tempfile()
  # This stand-in passes on the program's first event, and then interrupts R.
  writeLines(c("#!/bin/sh", sprintf("echo $$ > %s; mkfifo %s.events", started, started),
               sprintf("(head -n 1 >&2; sleep 0.5; kill -INT %d; cat) < %s.events &", Sys.getpid(), started),
               sprintf("exec '%s' \"$@\" 2> %s.events", synthctl_program(), started)), script)
  Sys.chmod(script, "755")
  shown <- capture.output(type = "message", with_variables(c(SYNTHCTL = script), {
    outcome <- tryCatch(run(predictors = c("x", "y"), analyses = list(stability = list(runs = 1e5, drop = 1)),
                            threads = 1, progress = TRUE),
                        interrupt = function(condition) "interrupted")
  }))
  expect_identical(outcome, "interrupted")
  expect_match(paste(shown, collapse = ""), "left|so far")
  expect_false(tools::pskill(as.integer(readLines(started)), 0))
  expect_length(list.files(tempdir(), "^synthctl-"), 0)
})

test_that("a batch has each spec's own result, and goes on after a bad one", {
  grid <- list(method = c("did", "nope"), donors.exclude = "NA")
  batch <- run(grid = grid, call = synthctl_batch)
  alone <- run(method = "did", donors = list(exclude = "NA"))
  expect_identical(as.list(batch$results$spec_did_NA), as.list(alone))
  expect_identical(tidy(batch)$average_effect, c(alone$average_effect, NA))
  expect_match(batch$comparison$error[[2]], "^\"method\" cannot be")
  expect_s3_class(plot(batch), "ggplot")
  suppressWarnings(expect_warning(do.call(synthctl_batch, c(list(make_panel(), grid = grid), keys)),
                                  class = "synthctl_spec_failed"))
  expect_error(run(outcome = "absent", call = synthctl_batch), "no column", class = "synthctl_input_error")
  named <- run(specs = list(a = list(method = "did"), list(predictors = "x")), call = synthctl_batch)
  expect_named(named$results, c("a", "spec2"))
})

test_that("a certificate is verified, and an edited one is not", {
  folder <- tempfile()
  fit <- run(predictors = c("x", "y"), certificate = TRUE, out = folder)
  expect_match(synthctl_verify(fit), "Proved in exact arithmetic")
  expect_match(synthctl_verify(fit, make_panel()), "Proved in exact arithmetic")
  expect_error(synthctl_verify(fit, transform(make_panel(), y = y + z)), class = "synthctl_input_error")
  file <- file.path(folder, "certificate.json")
  writeLines(sub("\"rmspe\": ", "\"rmspe\": 1", read_text(file)), file, useBytes = TRUE)
  expect_error(synthctl_verify(file), "proves nothing", class = "synthctl_input_error")
})

test_that("each result of a batch has its certificate", {
  batch <- run(predictors = c("x", "y"), grid = list(description = c("a", "b")), certificate = TRUE,
               call = synthctl_batch)
  expect_length(batch$results, 2)
  for (result in batch$results) expect_match(synthctl_verify(result, make_panel()), "Proved in exact arithmetic")
})

test_that("a plot follows the key figures", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  fit <- run(figures = list(width = 3.3, font_size = 7, greyscale = TRUE, gap = list(y_range = c(-0.01, 0.01)),
                            paths = list(legend = FALSE, y_range = list(0, NULL))))
  expect_equal(charts(fit)$gap$width, 3.3)
  expect_length(charts(fit)$paths$legend, 0)
  gap <- plot(fit, "gap")
  expect_equal(gap$coordinates$limits$y, c(-0.01, 0.01))
  expect_equal(gap$theme$axis.text$size, 7)
  colours <- grDevices::col2rgb(unlist(lapply(gap$layers, function(layer) layer$aes_params$colour)))
  expect_identical(colours["red", ], colours["blue", ])
  expect_true(any(unlist(lapply(gap$layers, function(layer) layer$aes_params$shape)) %in% c(24, 25)))
  expect_silent(print(gap))
})

test_that("every type of layer is drawn, with the numbers of the result", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  fit <- run(analyses = c("placebo", "conformal"))
  lines <- Filter(function(layer) inherits(layer$geom, "GeomPath"), plot(fit, "gap")$layers)
  expect_identical(lines[[length(lines)]]$data$y, fit$tables$gaps$gap)
  staggered <- run(treated = c("01001", "NA"), treatment_start = 2011:2012, method = "sdid", analyses = "placebo")
  chosen <- c(charts(fit)[c("gap", "weights", "placebo_ratios")], charts(staggered)["event_study"])
  types <- unlist(lapply(chosen, function(chart) lapply(chart$layers, `[[`, "type")))
  expect_setequal(types, c("line", "points", "band", "bars", "segments", "horizontal", "vertical"))
  for (chart in chosen) expect_silent(print(draw_chart(chart)))
  expect_error(plot(fit, "absent"), "This result has: paths, gap", class = "synthctl_input_error")
})
