\name{synthctl_batch}
\alias{synthctl_batch}
\title{Run many specs, and compare them}
\description{
The key \code{grid} gives alternatives for any keys, and every combination is run. A spec that fails raises the
warning \code{synthctl_spec_failed}, and the others go on. If all fail, that is an error.
}
\usage{
synthctl_batch(data = NULL, ..., spec = NULL, specs = NULL, out = NULL,
               resume = FALSE, keep_results = TRUE, certificate = FALSE,
               require_optimal = FALSE, threads = NULL, progress = interactive())
}
\arguments{
  \item{data, ..., spec, certificate, require_optimal, threads, progress}{As for \code{\link{synthctl}}.}
  \item{specs}{Several specs, as a list, whose names are used. One that is a list replaces keys of \code{spec}, and must not
    contradict \code{...}. One that is a path stands in place of \code{spec}, and \code{...} replaces the file's keys.}
  \item{out}{A folder that gets the comparison, and a folder of results for each spec.}
  \item{resume}{Whether to skip the specs that \code{out} already has, if their keys and data are unchanged.}
  \item{keep_results}{If false, only the comparison is kept in memory.}
}
\value{
A list of class \code{synthctl_batch}, for \code{print}, \code{plot} and \code{tidy}, with
  \item{comparison}{A data frame with a row for each spec, which docs/batches.md in the manual defines.}
  \item{results}{The result of each spec that ran, by its name in the comparison.}
}
\examples{
\dontshow{if (!is.null(synthctl_program(required = FALSE))) withAutoprint(\{}
batch <- synthctl_batch(penn, unit = "country", time = "year", outcome = "gdp_per_capita",
  treated = "Finland", treatment_start = 1991, period = list(to = 2000),
  donors = c("Australia", "Austria", "Belgium", "Denmark", "France", "Italy",
             "Japan", "New Zealand", "Portugal", "Spain"),
  grid = list(method = c("outcome-only", "sdid", "augmented")))
batch
batch$results$spec_sdid$average_effect
\dontshow{\})}
}
