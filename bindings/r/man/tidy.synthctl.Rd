\name{tidy.synthctl}
\alias{tidy.synthctl}
\alias{glance.synthctl}
\alias{summary.synthctl}
\alias{confint.synthctl}
\alias{weights.synthctl}
\alias{coef.synthctl}
\alias{fitted.synthctl}
\alias{residuals.synthctl}
\alias{tidy}
\alias{glance}
\title{Summarise a result}
\description{
\code{tidy()} gives the average effect with its inference, and \code{glance()} the fit, each as a data frame of one row.
With \code{groups}, \code{tidy()} has a further row for each group and for each difference.
\code{summary()} gives the printed summary and the warnings.
}
\usage{
\method{tidy}{synthctl}(x, ...)
\method{glance}{synthctl}(x, ...)
\method{summary}{synthctl}(object, ...)
\method{confint}{synthctl}(object, parm, level = NULL, ...)
\method{weights}{synthctl}(object, ...)
\method{coef}{synthctl}(object, ...)
\method{fitted}{synthctl}(object, ...)
\method{residuals}{synthctl}(object, ...)
}
\arguments{
  \item{x, object}{A result of \code{\link{synthctl}}.}
  \item{parm, ...}{Not used.}
  \item{level}{It must be left out. The level is an option of the analysis, as in
    \code{analyses = list(interval = list(level = 0.9))}.}
}
\details{
The interval is from the first of these analyses that was run: \code{interval}, which \code{placebo} and the methods sdid and
did imply; \code{standard_error}; \code{conformal}; and \code{prediction_intervals}. With few donors, its level may be lower than
was asked for. The p-value is the placebo test's, if there was one. That tests for no effect in any period, so it can be
small while the interval for the average holds zero.
}
\value{
\code{tidy()} has \code{term}, \code{estimate}, \code{std.error}, \code{p.value}, \code{conf.low}, \code{conf.high}, \code{conf.level} and
\code{conf.method}. What no analysis gave is \code{NA}. \code{confint()} returns a matrix, and \code{weights()} the donors' weights.
\code{coef()} is the average effect. \code{fitted()} is the synthetic outcome and \code{residuals()} the gap, in every period.
}
\examples{
\dontshow{if (!is.null(synthctl_program(required = FALSE))) withAutoprint(\{}
fit <- synthctl(penn, unit = "country", time = "year", outcome = "gdp_per_capita",
  treated = "Finland", treatment_start = 1991, period = list(to = 2000),
  donors = c("Australia", "Austria", "Belgium", "Denmark", "France", "Italy",
             "Japan", "New Zealand", "Portugal", "Spain"),
  method = "sdid")
tidy(fit)
glance(fit)
confint(fit)
\dontshow{\})}
}
