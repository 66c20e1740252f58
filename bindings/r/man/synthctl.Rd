\name{synthctl}
\alias{synthctl}
\alias{synthctl_check}
\alias{synthctl-package}
\title{Estimate a synthetic control}
\description{
\code{synthctl()} estimates a synthetic control and runs its analyses. \code{synthctl_check()} estimates nothing, and
tells what was read and what would be estimated.
}
\usage{
synthctl(data = NULL, ..., spec = NULL, out = NULL, certificate = FALSE,
         require_optimal = FALSE, threads = NULL, progress = interactive())

synthctl_check(data = NULL, ..., spec = NULL)
}
\arguments{
  \item{data}{A data frame, usually with a row for each unit and period; or the path of a CSV, Excel, Stata,
    SPSS or SAS file. It may be left out if \code{spec} names the data.}
  \item{...}{Any keys of the spec, by name. See below.}
  \item{spec}{Keys to start from: a list, or the path of a JSON spec. Each key in \code{...} replaces the same key there.}
  \item{out}{A folder to write the result's files to, as \code{\link{write_results}} does.}
  \item{certificate}{Whether to make a proof of the optimum too, for \code{\link{synthctl_verify}}.}
  \item{require_optimal}{Whether it is an error if a search ends without a proof.}
  \item{threads}{How many threads to use; by default all cores. It never changes a result.}
  \item{progress}{Whether a long run shows its progress.}
}
\section{Keys}{
docs/spec.md in the manual has all keys. A JSON object is a named list or a named vector, and a JSON list is a vector or
a list without names. One value may stand for a list. The usual keys are:
\describe{
  \item{\code{unit}, \code{time}, \code{outcome}}{The names of these columns.}
  \item{\code{treated}}{The treated unit, or several.}
  \item{\code{treatment_start}}{The \emph{first treated} period; or one for each unit, as in \code{c(Ohio = 2000, Iowa = 2005)}.}
  \item{\code{donors}}{The units to draw on, or \code{list(exclude = units)}. By default, all that are untreated.}
  \item{\code{period}}{The periods to analyse, such as \code{1960:2000} or \code{list(to = 2000)}.}
  \item{\code{predictors}}{Names of columns, or lists such as \code{list(variable = "openness", period = 1981:1990)}.}
  \item{\code{method}}{\code{"standard"}, which is the default with predictors; \code{"outcome-only"}, which is the default
    without; \code{"sdid"}, \code{"augmented"}, \code{"penalized"}, \code{"factor"} and others.}
  \item{\code{analyses}}{Names such as \code{"placebo"} and \code{"leave_one_out"}, or with options, as in
    \code{list(placebo = list(level = 0.9))}.}
}
}
\section{Conditions}{
Bad data or keys raise an error of class \code{synthctl_input_error}. Under \code{require_optimal}, one of class
\code{synthctl_not_optimal_error} has the fit as its \code{result}. Every error has the class \code{synthctl_error}.

Each warning has the class \code{synthctl_warning}, and a class for its code, such as \code{synthctl_poor_fit}. One that
puts the effect in doubt also has \code{synthctl_serious_warning}.
}
\value{
\code{synthctl()} returns a list of class \code{synthctl}, which prints as a summary. It has every field of the
program's result.json, which docs/outputs.md in the manual defines. Among them are:
  \item{average_effect}{The mean gap between the treated unit and its synthetic control, from the start on.}
  \item{donor_weights}{A named vector.}
  \item{p_value}{That of the placebo test; without one, that of the analysis \code{interval}, or else \code{conformal}; or \code{NA}.}
  \item{tables}{Data frames by name, such as \code{weights}, \code{gaps} and \code{placebo_ratios}. Their units and periods have
    the types that they have in \code{data}.}
  \item{warnings}{A data frame with \code{code}, \code{message} and \code{serious}.}
  \item{spec}{The spec with its defaults filled in, which can be given as \code{spec} again.}

\code{synthctl_check()} returns a text.
}
\seealso{\code{\link{plot.synthctl}}, \code{\link{tidy.synthctl}}, \code{\link{synthctl_batch}}, \code{\link{synth}}}
\examples{
\dontshow{if (!is.null(synthctl_program(required = FALSE))) withAutoprint(\{}
fit <- synthctl(penn, unit = "country", time = "year", outcome = "gdp_per_capita",
  treated = "Finland", treatment_start = 1991, period = list(to = 2000),
  donors = c("Australia", "Austria", "Belgium", "Denmark", "France", "Italy",
             "Japan", "New Zealand", "Portugal", "Spain"),
  predictors = c("gdp_per_capita", "investment_share", "openness"),
  analyses = "placebo")
fit
fit$average_effect
subset(fit$tables$placebo_ratios, treated)

tryCatch(synthctl_check(penn, unit = "country", time = "year", outcome = "gdp",
                        treated = "Finland", treatment_start = 1991),
         synthctl_input_error = conditionMessage)
\dontshow{\})}
}
