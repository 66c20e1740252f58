\name{plot.synthctl}
\alias{plot.synthctl}
\alias{plot.synthctl_batch}
\alias{charts}
\alias{draw_chart}
\title{Draw a result's figures}
\description{
\code{plot()} draws a figure of a result, or a batch's comparison. \code{charts()} returns the data of all figures, and
\code{draw_chart()} draws any one of them.
}
\usage{
\method{plot}{synthctl}(x, figure = NULL, ...)
\method{plot}{synthctl_batch}(x, ...)

charts(x)
draw_chart(chart)
}
\arguments{
  \item{x}{A result of \code{\link{synthctl}} or of \code{\link{synthctl_batch}}.}
  \item{figure}{One of \code{names(charts(x))}, such as \code{"gap"}, \code{"weights"} or \code{"placebo_gaps"}. The default is the
    first, which shows the paths of the outcome.}
  \item{...}{Not used.}
  \item{chart}{An item of \code{charts(x)}, or of a file charts.json that \code{jsonlite::read_json} has read.}
}
\value{
A ggplot, to which more can be added. It follows the spec's key \code{figures}, and its texts are laid out for the
chart's \code{width} and \code{height} in inches, so give those to \code{ggplot2::ggsave()}.
\code{charts()} returns a named list.
}
\examples{
\dontshow{if (!is.null(synthctl_program(required = FALSE))) withAutoprint(\{}
fit <- synthctl(penn, unit = "country", time = "year", outcome = "gdp_per_capita",
  treated = "Finland", treatment_start = 1991, period = list(to = 2000),
  donors = c("Australia", "Austria", "Belgium", "Denmark", "France", "Italy",
             "Japan", "New Zealand", "Portugal", "Spain"),
  analyses = "placebo")
names(charts(fit))
plot(fit, "placebo_gaps") + ggplot2::labs(title = "Finland and its placebos")
\dontshow{\})}
}
