# Finds the program, starts it, and follows its events. docs/hosting.md describes the exchange.

exit_status <- c(done = 0, bad_input = 2, not_optimal = 3)

installed_folder <- function() file.path(tools::R_user_dir("synthctl", "data"), "program")

is_program <- function(path) file.access(path, 1) == 0 & !dir.exists(path)

# Sys.which would start a shell, which takes as long as a small study.
on_path <- function(name) {
  candidates <- file.path(strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]], name)
  candidates[is_program(candidates)]
}

synthctl_program <- function(required = TRUE) {
  named <- Sys.getenv("SYNTHCTL")
  if (nzchar(named)) {
    found <- c(if (is_program(named)) normalizePath(named), on_path(named))
    if (length(found) > 0) return(found[[1]])
    abort("The variable SYNTHCTL names ", named, ", which is no program. Mend or unset it.",
          class = "synthctl_program_not_found")
  }
  name <- if (.Platform$OS.type == "windows") "synthctl.exe" else "synthctl"
  own <- file.path(installed_folder(), "bin", name)
  found <- c(own[is_program(own)], on_path(name))
  if (length(found) > 0) return(found[[1]])
  if (!required) return(NULL)
  abort("The program synthctl, which does this package's statistics, was not found. Get it in one of these ways:\n",
        "* synthctl::install_synthctl(FILE), with a release archive or a wheel of synthctl.\n",
        "* synthctl::install_synthctl(SOURCE), with the git URL or the folder of its source, which builds it.\n",
        "* If you have it already, put it on the PATH, or call Sys.setenv(SYNTHCTL = \"/path/to/synthctl\").",
        class = "synthctl_program_not_found")
}

# A new temporary folder, which the caller must remove.
new_scratch <- function() {
  folder <- tempfile("synthctl-", tempdir(check = TRUE))
  dir.create(folder)
  folder
}

read_bytes <- function(file) readBin(file, "raw", file.size(file))

as_text <- function(bytes) {
  text <- rawToChar(bytes)
  Encoding(text) <- "UTF-8"
  text
}

# Records one line of standard error. Events of an unknown kind are passed over.
take_event <- function(outcome, line) {
  event <- if (startsWith(line, "{\"event\"")) parse_json(line) else list(event = "error", message = line)
  switch(event$event,
    progress = outcome$progress <- event$message,
    warning = outcome$warnings <- c(outcome$warnings, list(event)),
    error = outcome$errors <- c(outcome$errors, event$message),
    spec_failed = outcome$failed_specs <- c(outcome$failed_specs, event$message)
  )
  outcome
}

# The request comes first, so that the program can finish a folder that it is writing.
end_process <- function(child) {
  if (!child$is_alive()) return()
  child$interrupt()
  child$wait(2000)
  child$kill()
}

# Runs the program to its end, and returns all that it said. If R is interrupted, the program is ended too.
call_program <- function(scratch, words, stdin = NULL, progress = FALSE) {
  output <- file.path(scratch, "output")
  program <- synthctl_program()
  child <- process$new(program, c("--hosted", scratch, words), stdin = stdin, stdout = output, stderr = "|",
                       encoding = "UTF-8", windows_hide_window = TRUE)
  width <- 0
  on.exit({
    end_process(child)
    if (width > 0) cat("\r", strrep(" ", width), "\r", sep = "", file = stderr())
  })
  outcome <- list(warnings = list(), errors = character(), failed_specs = character(), progress = "")
  while (child$is_incomplete_error()) {
    child$poll_io(200)
    for (line in child$read_error_lines()) outcome <- take_event(outcome, line)
    if (isTRUE(progress) && nzchar(outcome$progress)) {
      width <- max(width, nchar(outcome$progress))
      cat("\r", formatC(outcome$progress, width = -width), sep = "", file = stderr())
    }
  }
  child$wait()
  c(outcome, list(status = child$get_exit_status(), output = as_text(read_bytes(output))))
}
