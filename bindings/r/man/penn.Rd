\name{penn}
\alias{penn}
\docType{data}
\title{GDP per capita of 31 countries, from 1960 to 2017}
\description{An extract of Penn World Table 9.1, with derived columns.}
\usage{penn}
\format{
A data frame with a row for each \code{country} and \code{year}. \code{gdp_per_capita} is in US dollars of 2011.
\code{investment_share}, \code{government_share} and \code{openness} are in percent of GDP, and \code{employment_rate}
is in percent of the \code{population}, which is in millions. \code{human_capital} is an index. Ten countries start later
than 1960.
}
\source{Robert C. Feenstra, Robert Inklaar and Marcel P. Timmer, \doi{10.15141/S50T0R}, under the licence CC BY 4.0.}
\examples{head(penn)}
\keyword{datasets}
