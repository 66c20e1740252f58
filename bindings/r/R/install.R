# Puts a copy of the program where synthctl_program() looks for it.

run_visibly <- function(command, words) {
  if (processx::run(command, words, echo = TRUE, error_on_status = FALSE)$status != 0) {
    abort("The program was not installed, because ", command, " failed. Its messages are above.")
  }
}

# Returns a folder that has the content of `source`, which may be a folder itself, an archive or a git URL.
unpack_source <- function(source, scratch) {
  if (dir.exists(source) && file.exists(file.path(source, "packaging", "carry.sh"))) return(source)
  folder <- file.path(scratch, "source")
  if (!grepl("[.](whl|zip|tar[.]gz)$", source)) {
    run_visibly("git", c("clone", "--quiet", "--", source, folder))
  } else if (!file.exists(source)) {
    abort_input("there is no file ", source, ".")
  } else if (endsWith(source, ".tar.gz")) {
    utils::untar(source, exdir = folder)
  } else {
    utils::unzip(source, exdir = folder)
  }
  folder
}

# Returns a folder that has bin/synthctl and all that it needs. It is built if the source has none.
program_folder <- function(source, scratch) {
  unpacked <- unpack_source(source, scratch)
  places <- c(unpacked, list.dirs(unpacked, recursive = FALSE), file.path(unpacked, "synthctl", "program"))
  scripts <- Filter(file.exists, file.path(places, "packaging", "carry.sh"))
  if (length(scripts) > 0) {
    message("Building synthctl, which takes a few minutes.")
    run_visibly("bash", c(scripts[[1]], file.path(scratch, "built")))
    return(file.path(scratch, "built"))
  }
  ready <- Filter(function(place) any(file.exists(file.path(place, "bin", c("synthctl", "synthctl.exe")))), places)
  if (length(ready) == 0) abort_input(source, " has neither the program synthctl nor its source.")
  ready[[1]]
}

install_synthctl <- function(source) {
  scratch <- new_scratch()
  on.exit(unlink(scratch, recursive = TRUE))
  files <- list.files(program_folder(path.expand(source), scratch), full.names = TRUE)

  # The new copy is tried beside the old one, which stays if the new one does not start.
  trial <- paste0(installed_folder(), "-new")
  on.exit(unlink(trial, recursive = TRUE), add = TRUE)
  dir.create(trial, recursive = TRUE, showWarnings = FALSE)
  file.copy(files, trial, recursive = TRUE)
  Sys.chmod(list.files(file.path(trial, c("bin", "libexec")), full.names = TRUE), "755")
  name <- list.files(file.path(trial, "bin"), "^synthctl([.]exe)?$")[[1]]
  run_visibly(file.path(trial, "bin", name), "--version")
  unlink(installed_folder(), recursive = TRUE)
  file.rename(trial, installed_folder())
  message("Installed it in ", installed_folder(), ".")
  invisible(file.path(installed_folder(), "bin", name))
}
