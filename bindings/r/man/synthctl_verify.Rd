\name{synthctl_verify}
\alias{synthctl_verify}
\title{Check a proof of the optimum}
\description{
Checks a certificate in exact arithmetic. If it proves nothing, an error of class \code{synthctl_input_error} names
the first step that fails.
}
\usage{
synthctl_verify(certificate, data = NULL, ..., spec = NULL, progress = interactive())
}
\arguments{
  \item{certificate}{A result that was run with \code{certificate = TRUE}, or the paths of certificates.}
  \item{data}{The data. With them, the certificate's matrices are rebuilt and must be the same, bit for bit.}
  \item{..., spec}{The spec for that, as for \code{\link{synthctl}}. By default it is the result's own.}
  \item{progress}{Whether a long run shows its progress.}
}
\value{
The verdict, as a text.
}
\examples{
\dontshow{if (!is.null(synthctl_program(required = FALSE))) withAutoprint(\{}
fit <- synthctl(penn, unit = "country", time = "year", outcome = "gdp_per_capita",
  treated = "Finland", treatment_start = 1991, period = list(to = 2000),
  donors = c("Australia", "Austria", "Belgium", "Denmark", "France", "Italy",
             "Japan", "New Zealand", "Portugal", "Spain"),
  certificate = TRUE)
synthctl_verify(fit)
\dontshow{\})}
}
