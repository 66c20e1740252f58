"""What `run` and `batch` return."""

from __future__ import annotations

import html
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._errors import InputError, SynthctlWarning, make_warning
from ._fields import Fields, Interval
from ._frames_in import CallersKeys, Tables
from ._plot import draw
from ._program import Outcome, call, scratch_folder

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Text(str):
    """A text of several lines, which a console shows as it is."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def read_files(folder: Path, manifest: str) -> dict[str, bytes]:
    """The manifest and the files that it lists. After its first line, each line is SIZE:CRC:NAME."""
    listed = (folder / manifest).read_bytes()
    names = [line.split(":", 2)[2] for line in listed.decode().splitlines()[1:]]
    return {manifest: listed, **{name: (folder / name).read_bytes() for name in names}}


def write_files(files: Mapping[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


class Result:
    """The result of one spec. It prints as the summary, shows as the report in a notebook, and can be pickled.

    Every field of result.json is an attribute and a key: `result.pre_rmspe`, `result.placebo.rank`, `result["search"]`.
    An analysis has a field only if it was asked for. docs/outputs.md in the manual defines them all.

    Attributes:
        average_effect: The mean gap between the treated unit and its synthetic control, from the start on.
        donor_weights: The weight of each donor, by name.
        spec: The spec with its defaults filled in. It can be given to `run` again, as `spec`.
        fields: All of result.json.
        warnings: The warnings, each with a `code`, a `message` and `serious`.
        tables: The tables by name, such as "weights" and "gaps". They are polars frames if the data were one, and
            otherwise pandas frames.
    """

    __module__ = "synthctl"
    average_effect: float
    donor_weights: Fields
    spec: Fields

    def __init__(self, folder: Path, columns: Sequence[tuple[str, Any]]) -> None:
        self._files = read_files(folder, ".synthctl-files")
        self.fields: Fields = json.loads(self._files["result.json"], object_hook=Fields)
        self.warnings: list[SynthctlWarning] = [
            make_warning(each.code, each.message, each.get("serious", False)) for each in self.fields.warnings
        ]
        self.tables: Mapping[str, Any] = Tables(self._files[".host-tables"], CallersKeys(columns, self.fields.spec))

    @cached_property
    def interval(self) -> Interval | None:
        """The interval for the average effect, or None if no analysis gave one.

        It is from the first of these analyses that was run: interval (which placebo, sdid and did imply),
        standard_error, conformal and prediction_intervals.
        """
        return Interval.of(self.fields)

    @property
    def p_value(self) -> float | None:
        """The p-value of the placebo test; without one, that of the analysis interval, or else conformal; or None."""
        for source in ["placebo", "interval", "conformal"]:
            if (found := (self.fields.get(source) or {}).get("p_value")) is not None:
                return float(found)
        return None

    @cached_property
    def charts(self) -> dict[str, Any]:
        """The data of each figure by name, as `synthctl.draw` takes it."""
        return dict(json.loads(self._files[".host-charts"])["charts"])

    @property
    def certificates(self) -> dict[str, str]:
        """The text of each certificate by its file's name, if `run` had `certificate=True`."""
        return {name: text.decode() for name, text in self._files.items() if name.startswith("certificate")}

    @property
    def report(self) -> str:
        """The report, as a page of HTML that needs no other file."""
        return self._files["report.html"].decode()

    def summary(self) -> str:
        """Return the summary that the command line prints."""
        return Text(self._files[".host-summary"].decode().rstrip("\n"))

    def plot(self, name: str | None = None, *, ax: Axes | None = None) -> Figure:
        """Draw one of the figures with matplotlib.

        Args:
            name: A name from `charts`, such as "gap", "weights" or "placebo_gaps". The default is the first, which
                shows the paths of the outcome.
            ax: Axes to draw into, in place of a new figure.
        """
        name = name or next(iter(self.charts))
        if name not in self.charts:
            raise InputError(f"there is no figure {name!r}. This result has: {', '.join(self.charts)}.")
        return draw(self.charts[name], ax=ax)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the files that the command line's --out writes: result.json, the tables, the figures and the report.

        The files of an earlier result in that folder are replaced. Any others are kept.
        """
        copy_out(self, folder).warn()

    def __getattr__(self, name: str) -> Any:
        fields = self.__dict__.get("fields", {})
        if name in fields:
            return fields[name]
        raise AttributeError(
            f"The result has no field {name!r}; an analysis has one only if it is in `analyses`. "
            f"It has: {', '.join(fields)}."
        )

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.fields)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.fields})

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        # The frame keeps the report's styles out of the notebook.
        style = "width: 100%; height: 42em; border: 0; background: white"
        return f'<iframe title="Report" sandbox style="{style}" srcdoc="{html.escape(self.report)}"></iframe>'


def copy_out(result: Result, folder: str | os.PathLike[str]) -> Outcome:
    with scratch_folder() as scratch:
        write_files(result._files, scratch / "result")
        outcome = call(scratch, ["copy", scratch / "result", "--out", os.path.expanduser(folder)])
    if outcome.status != 0:
        raise outcome.failure()
    return outcome


class Batch(Mapping[str, Result]):
    """The results of a batch, by the names in the column "spec" of its comparison. It prints as that comparison.

    Attributes:
        comparison: A data frame with a row for each spec, as docs/batches.md in the manual defines it. A spec that
            failed has its message in the column "error", and no result.
        charts: The data of the figure "comparison", as `synthctl.draw` takes it.
    """

    __module__ = "synthctl"

    def __init__(self, folder: Path, columns: Sequence[tuple[str, Any]], summary: str, keep_results: bool) -> None:
        files = read_files(folder, ".synthctl-batch-files")
        self.comparison: Any = Tables(files[".host-tables"], CallersKeys(columns))["comparison"]
        self.charts: dict[str, Any] = json.loads(files[".host-charts"])["charts"]
        self._summary = summary.rstrip("\n")
        rows = json.loads(files["comparison.json"])["specs"] if keep_results else []
        self._results = {row["spec"]: Result(folder / row["spec"], columns) for row in rows if row["error"] is None}

    def plot(self, *, ax: Axes | None = None) -> Figure:
        """Draw each spec's average effect and interval with matplotlib, in a new figure or into `ax`."""
        return draw(self.charts["comparison"], ax=ax)

    def __getitem__(self, name: str) -> Result:
        if name not in self._results:
            raise KeyError(f"There is no result {name!r}. This batch has: {', '.join(self) or 'none'}.")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return self._summary
