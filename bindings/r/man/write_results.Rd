\name{write_results}
\alias{write_results}
\title{Write a result's files}
\description{
Writes what the command line's \option{--out} writes: result.json, the tables as CSV, the figures as SVG, and
report.html. The files of an earlier result in the folder are replaced, and any others are kept.
}
\usage{
write_results(fit, folder)
}
\arguments{
  \item{fit}{A result of \code{\link{synthctl}}.}
  \item{folder}{The folder, which is made if it is not there.}
}
\value{
\code{fit}, invisibly.
}
\examples{
\dontshow{if (!is.null(synthctl_program(required = FALSE))) withAutoprint(\{}
fit <- synthctl(penn, unit = "country", time = "year", outcome = "gdp_per_capita",
  treated = "Finland", treatment_start = 1991, period = list(to = 2000),
  donors = c("Australia", "Austria", "Belgium", "Denmark", "France", "Italy",
             "Japan", "New Zealand", "Portugal", "Spain"))
folder <- file.path(tempdir(), "results")
write_results(fit, folder)
list.files(folder)
\dontshow{\})}
}
