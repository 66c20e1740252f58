"""The exceptions and warnings of the package."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Batch, Result


class Error(Exception):
    """The program failed. Every other exception of this package is one of these too."""

    __module__ = "synthctl"


class InputError(Error, ValueError):
    """The data or the spec are at fault, or a certificate proves nothing. The message names the cause."""

    __module__ = "synthctl"


class ProgramNotFoundError(Error):
    """There is no program synthctl to call. The message says how to get one."""

    __module__ = "synthctl"


class NotOptimalError(Error):
    """A search ended without a proof, under `require_optimal=True`. `result` is what the call would have returned."""

    __module__ = "synthctl"
    result: Result | Batch


class SynthctlWarning(UserWarning):
    """A warning of the program.

    Attributes:
        code: A name that stays the same between releases, such as "poor_fit".
        message: The explanation, whose wording may change.
        serious: Whether the warning puts the effect in doubt.
    """

    __module__ = "synthctl"
    serious = False

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]"


class SeriousWarning(SynthctlWarning):
    """A warning that puts the effect in doubt."""

    __module__ = "synthctl"
    serious = True


def make_warning(code: str, message: str, serious: bool) -> SynthctlWarning:
    return (SeriousWarning if serious else SynthctlWarning)(code, message)
