\name{synth}
\alias{synth}
\title{In place of the package Synth's synth()}
\description{
Takes the arguments of \code{Synth::synth()} and returns what it returns, but with weights that are proved optimal.
\code{synth.tab}, \code{path.plot} and \code{gaps.plot} of that package work on the result.
}
\usage{
synth(data.prep.obj = NULL, X1 = NULL, X0 = NULL, Z0 = NULL, Z1 = NULL,
      custom.v = NULL, ..., verbose = FALSE)
}
\arguments{
  \item{data.prep.obj}{The result of \code{Synth::dataprep()}, or any list with the next four.}
  \item{X1, X0}{The predictors of the treated unit and of the donors: a row for each predictor, and a column for each unit.}
  \item{Z0, Z1}{The outcomes of the donors and of the treated unit, with a row for each period that is to be fitted.}
  \item{custom.v}{Weights for the predictors, in place of the optimal ones.}
  \item{...}{The options of Synth's optimisers, such as \code{optimxmethod}, \code{genoud} and \code{Margin.ipop}. They have no effect.}
  \item{verbose}{Whether to print the loss and the status of the search.}
}
\details{
If both packages are attached, the one that came last supplies \code{synth}. Write \code{synthctl::synth} to be sure.

At the optimum, some predictors often outweigh the others a million times. Then \code{synth.tab} rounds the others' weights
to zero, though they still decide among the donors.
}
\value{
Invisibly, a list with
  \item{solution.w}{The donors' weights, as a matrix of one column.}
  \item{solution.v}{The predictors' weights: a data frame of one row, or a vector if they were given.}
  \item{loss.v}{The mean squared gap between \code{Z1} and its synthetic control.}
  \item{loss.w}{The weighted sum of squared gaps in the predictors, each in its standard deviations.}
  \item{custom.v, rgV.optim}{The argument; and \code{par} and \code{value} of the search, if there was one.}
  \item{search}{Its \code{status}, which is \code{"optimal"} if the optimum is proved, and its \code{lower_bound} for the root of \code{loss.v}.}
}
\examples{
\dontshow{if (!is.null(synthctl_program(required = FALSE))) withAutoprint(\{}
by_country <- function(variable, years) {
  rows <- penn[penn$year \%in\% years, ]
  tapply(rows[[variable]], rows[c("year", "country")], mean)
}
X <- t(sapply(c("gdp_per_capita", "investment_share", "openness"),
              function(variable) colMeans(by_country(variable, 1981:1990))))
Z <- by_country("gdp_per_capita", 1960:1990)
donors <- c("Austria", "Belgium", "Japan", "New Zealand", "Portugal")
found <- synth(X1 = X[, "Finland", drop = FALSE], X0 = X[, donors],
               Z1 = Z[, "Finland", drop = FALSE], Z0 = Z[, donors])
round(found$solution.w, 3)
found$search$status
\dontshow{\})}
}
