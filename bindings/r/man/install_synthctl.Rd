\name{install_synthctl}
\alias{install_synthctl}
\alias{synthctl_program}
\title{Get the program, and find it}
\description{
This package does its statistics with the program synthctl. \code{install_synthctl()} puts a copy into the package's
folder for user data. \code{synthctl_program()} returns the program in use: the one that the environment variable
\env{SYNTHCTL} names, or else that copy, or else the one on the \env{PATH}.
}
\usage{
install_synthctl(source)

synthctl_program(required = TRUE)
}
\arguments{
  \item{source}{The file of a release archive, or of a wheel that carries the program. Or synthctl's source, as a folder
    or a git URL; it is then built, which needs bash and the libraries in its scripts/packages.sh.}
  \item{required}{Whether it is an error, which says how to get the program, if there is none. Otherwise the result is \code{NULL}.}
}
\value{
The program's path.
}
\examples{
\dontshow{if (!is.null(synthctl_program(required = FALSE))) withAutoprint(\{}
synthctl_program()
# install_synthctl("synthctl-1.2.0-linux-x86_64.tar.gz")
\dontshow{\})}
}
