"""The synthetic control method, with a proved optimum.

This package hands a data frame and a spec to the program synthctl, which does all the statistics.

>>> import synthctl
>>> result = synthctl.run(synthctl.penn(), unit="country", time="year", outcome="gdp_per_capita", treated="Finland",
...                       treatment_start=1991, period={"to": 2000}, donors=["Belgium", "Japan", "Portugal"])
>>> max(result.donor_weights, key=result.donor_weights.get)
'Belgium'
"""

from ._calls import batch, check, penn, run, verify
from ._errors import Error, InputError, NotOptimalError, ProgramNotFoundError, SeriousWarning, SynthctlWarning
from ._fields import Fields, Interval
from ._plot import draw
from ._program import find_program
from ._results import Batch, Result

__version__ = "1.2.0"

__all__ = [
    "Batch",
    "Error",
    "Fields",
    "InputError",
    "Interval",
    "NotOptimalError",
    "ProgramNotFoundError",
    "Result",
    "SeriousWarning",
    "SynthctlWarning",
    "batch",
    "check",
    "draw",
    "find_program",
    "penn",
    "run",
    "verify",
]
