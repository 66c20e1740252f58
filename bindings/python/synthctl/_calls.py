"""The functions that call the program's commands."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._errors import InputError, NotOptimalError, SeriousWarning, SynthctlWarning
from ._frames_out import columns_of, write_frame, zone_of
from ._program import NOT_OPTIMAL, call, scratch_folder
from ._results import Batch, Result, Text, copy_out, write_files
from ._specs import check_pairing, reusable, stale_defaults, with_shared_keys
from ._values import key_of, spec_json

if TYPE_CHECKING:
    import pandas

FilePath = str | os.PathLike[str]
Spec = Mapping[str, Any] | FilePath

# The name of a frame's temporary file, and so the value of "data" in a result's spec.
FRAME_NAME = "data frame"


class Inputs:
    """Puts the caller's data and specs where the program can read them."""

    def __init__(self, scratch: Path, data: Any) -> None:
        self._scratch = scratch
        self.warnings: list[SynthctlWarning] = []
        self._path = os.path.expanduser(data) if isinstance(data, (str, os.PathLike)) else None
        self.has_frame = data is not None and self._path is None
        self.columns = columns_of(data) if self.has_frame else []
        if self.has_frame:
            write_frame(self.columns, scratch / FRAME_NAME)

    def write_spec(self, name: str, base: Spec | None, keys: Mapping[str, Any], is_piped: bool = False) -> Path:
        """Paths in a spec are relative to its file, or to the working folder if it is piped to the program."""
        if base is not None and not isinstance(base, (Mapping, str, os.PathLike)):
            raise InputError(f"a spec must be a dict or a file's path, not a {type(base).__name__}.")
        given = base if isinstance(base, Mapping) else {} if base is None else {"extends": base}
        given, keys = reusable(given), reusable(keys)
        merged = {key_of(key): value for key, value in [*given.items(), *keys.items()]}
        check_pairing(merged)
        self.warnings += stale_defaults(given, keys)
        spec = spec_json(merged, zone_of(self.columns, merged.get("time")))
        if self._path is not None:
            spec["data"] = self._path
        if spec.get("data") == FRAME_NAME and not self.has_frame:
            raise InputError("that spec was run on a data frame. Give the frame again, as `data`.")
        for key in ["data", "extends"]:
            if isinstance(spec.get(key), str) and not is_piped:
                spec[key] = os.path.abspath(spec[key])
        if self.has_frame:
            spec["data"] = FRAME_NAME
        file = self._scratch / f"{name}.json"
        file.write_text(json.dumps(spec), encoding="utf-8")
        return file

    def single_spec(self, base: Spec | None, keys: Mapping[str, Any]) -> tuple[str, Path | None]:
        """The word that names the spec on the command line, and the file to pipe to the program, if any."""
        file = self.write_spec("spec", base, keys, is_piped=not self.has_frame)
        return (str(file), None) if self.has_frame else ("-", file)


def flags(threads: int | None = None, **switches: bool) -> list[str]:
    words = ["--" + name.replace("_", "-") for name, is_on in switches.items() if is_on]
    return words if threads is None else [*words, f"--threads={threads}"]


def not_optimal(result: Result | Batch) -> NotOptimalError:
    error = NotOptimalError("a search ended without a proof of the optimum, and require_optimal was given.")
    error.result = result
    return error


def run(
    data: Any = None,
    spec: Spec | None = None,
    *,
    out: FilePath | None = None,
    certificate: bool = False,
    require_optimal: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    **keys: Any,
) -> Result:
    """Estimate a synthetic control, and run its analyses.

    Args:
        data: A pandas or polars frame, or the path of a CSV, Excel, Stata, SPSS or SAS file. It usually has a row for
            each unit and period. It may be left out if `spec` names the data.
        spec: Keys to start from: a dict, or the path of a JSON spec. Each of `keys` replaces the same key there.
        out: A folder to write the result's files to, as `Result.write` does.
        certificate: Also make a proof of the optimum, for `verify`.
        require_optimal: Raise NotOptimalError if a search ended without a proof.
        threads: How many threads to use; by default all cores. It never changes a result.
        progress: Whether a long run shows its progress. By default it does in a terminal or a notebook.
        **keys: Any key of the spec; docs/spec.md in the manual has them all. One value, a range or a set may stand for
            a list, and `lambda_` for lambda. The usual keys follow.

    Keyword Args:
        unit: The column of units.
        time: The column of periods.
        outcome: The column of the outcome.
        treated: The treated unit, or several.
        treatment_start: The first treated period, or {unit: period}.
        donors: The units to draw on, or {"exclude": units}. By default, all that are untreated.
        period: The periods to analyse, such as {"from": 1960, "to": 2000} or range(1960, 2001).
        predictors: Columns, or dicts such as {"variable": "trade", "period": range(1981, 1991)}.
        method: "standard", which is the default with predictors; "outcome-only", which is the default without; "sdid",
            "augmented", "penalized", "factor" and others.
        analyses: Names such as "placebo" and "leave_one_out", or {name: options}.

    Raises:
        InputError: The data or the spec are at fault.

    Warns:
        SynthctlWarning: For each of the program's warnings.
    """
    with scratch_folder() as scratch:
        inputs = Inputs(scratch, data)
        word, piped = inputs.single_spec(spec, keys)
        options = flags(threads, certificate=certificate, require_optimal=require_optimal)
        outcome = call(scratch, ["run", word, "--out", scratch / "out", *options], stdin=piped, progress=progress)
        if outcome.status not in (0, NOT_OPTIMAL):
            raise outcome.failure()
        result = Result(scratch / "out", inputs.columns)
    outcome.warnings += inputs.warnings
    if out is not None:
        outcome.warnings += copy_out(result, out).warnings
    outcome.warn()
    if outcome.status == NOT_OPTIMAL:
        raise not_optimal(result)
    return result


def named_specs(specs: Mapping[str, Spec] | Iterable[Spec] | FilePath) -> list[tuple[str, Spec | None]]:
    if isinstance(specs, Mapping):
        return list(specs.items())
    listed = [specs] if isinstance(specs, (str, os.PathLike)) else specs
    return [
        (Path(spec).stem if isinstance(spec, (str, os.PathLike)) else f"spec{number}", spec)
        for number, spec in enumerate(listed, start=1)
    ]


def batch(
    data: Any = None,
    spec: Spec | None = None,
    *,
    specs: Mapping[str, Spec] | Iterable[Spec] | None = None,
    out: FilePath | None = None,
    resume: bool = False,
    keep_results: bool = True,
    certificate: bool = False,
    require_optimal: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    **keys: Any,
) -> Batch:
    """Run many specs on the same data, and compare them.

    The key `grid` gives alternatives for any keys, and every combination is run: grid={"method": ["sdid", "did"]}.
    A spec that fails raises the warning "spec_failed", and the others go on. If all fail, that is an error.

    Args:
        data: As for `run`.
        spec: As for `run`.
        specs: Several specs: {name: spec}, or a list. A dict replaces keys of `spec`, and must not contradict `keys`.
            A file's path stands in place of `spec`, and `keys` replace the file's own.
        out: A folder that gets the comparison, and a folder of results for each spec.
        resume: Skip the specs that `out` already has, if their keys and data are unchanged.
        keep_results: If false, only the comparison is kept in memory.
        certificate: As for `run`; each spec's result gets its own.
        require_optimal: As for `run`.
        threads: As for `run`.
        progress: As for `run`.
        **keys: Any key of the spec, as for `run`.
    """
    if resume and out is None:
        raise InputError("resume needs `out`, the folder that has the earlier results.")
    keys = reusable(keys)
    with scratch_folder() as scratch:
        inputs = Inputs(scratch, data)
        files: list[Path] = []
        for name, own in named_specs({"spec": {}} if specs is None else specs):
            stem = re.sub(r"[^\w.+]+", "-", str(name))[:60]
            while any(file.stem.lower() == stem.lower() for file in files):
                stem += f"-{len(files) + 1}"
            if isinstance(own, Mapping):
                files.append(inputs.write_spec(stem, spec, with_shared_keys(name, reusable(own), keys)))
            elif spec is None:
                files.append(inputs.write_spec(stem, own, keys))
            else:
                raise InputError('with `spec`, each of `specs` must be a dict. A file names its base in "extends".')
        if not files:
            raise InputError("`specs` is empty. Give at least one spec.")
        folder = scratch / "out" if out is None else Path(out).expanduser()
        options = flags(threads, resume=resume, certificate=certificate, require_optimal=require_optimal)
        outcome = call(scratch, ["batch", *files, "--out", folder, *options], progress=progress)
        if not outcome.output:
            raise outcome.failure()
        results = Batch(folder, inputs.columns, outcome.output, keep_results)
    if all(isinstance(error, str) for error in results.comparison["error"]):
        raise outcome.failure()
    outcome.warnings += inputs.warnings
    outcome.warnings += [SeriousWarning("spec_failed", message) for message in outcome.failed_specs]
    outcome.warn()
    if outcome.status == NOT_OPTIMAL:
        raise not_optimal(results)
    return results


def check(data: Any = None, spec: Spec | None = None, **keys: Any) -> str:
    """Check the data and the spec without estimating, and return an account of what was read and would be estimated.

    The arguments are those of `run`, and so are the errors and warnings.
    """
    with scratch_folder() as scratch:
        inputs = Inputs(scratch, data)
        word, piped = inputs.single_spec(spec, keys)
        outcome = call(scratch, ["check", word], stdin=piped)
    if outcome.status != 0:
        raise outcome.failure()
    outcome.warnings += inputs.warnings
    outcome.warn()
    return Text(outcome.output.rstrip("\n"))


def verify(
    certificate: Result | FilePath | Iterable[FilePath],
    data: Any = None,
    spec: Spec | None = None,
    *,
    progress: bool | None = None,
    **keys: Any,
) -> str:
    """Check a proof of the optimum in exact arithmetic, and return the verdict.

    Args:
        certificate: A result that was run with `certificate=True`, or the path of a certificate, or several paths.
        data: The data. With them, the certificate's matrices are rebuilt and must be the same, bit for bit.
        spec: The spec for that, as for `run`. By default it is the result's own.
        progress: As for `run`.
        **keys: Keys of that spec, as for `run`.

    Raises:
        InputError: The certificate proves nothing. The message names the first step that fails.
    """
    with scratch_folder() as scratch:
        if isinstance(certificate, Result):
            if not certificate.certificates:
                raise InputError(
                    "the result has no certificate. Run it with certificate=True; if you did, its warning "
                    "not_certified says why there is none."
                )
            write_files({name: text.encode() for name, text in certificate.certificates.items()}, scratch)
            words = [str(scratch / name) for name in certificate.certificates]
            if spec is None and (data is not None or keys):
                spec = certificate.spec
        else:
            paths = [certificate] if isinstance(certificate, (str, os.PathLike)) else certificate
            words = [os.path.abspath(os.path.expanduser(path)) for path in paths]
        piped = None
        if data is not None or spec is not None or keys:
            word, piped = Inputs(scratch, data).single_spec(spec, keys)
            words += ["--spec", word]
        outcome = call(scratch, ["verify", *words], stdin=piped, progress=progress)
    if outcome.status != 0:
        raise outcome.failure()
    return Text(outcome.output.rstrip("\n"))


def penn() -> pandas.DataFrame:
    """Return the example data: GDP per capita and six other variables of 31 countries, from 1960 to 2017.

    They are an extract, with derived columns, of Penn World Table 9.1, by Robert C. Feenstra, Robert Inklaar and
    Marcel P. Timmer (doi:10.15141/S50T0R), under the licence CC BY 4.0.
    """
    import pandas

    return pandas.read_csv(Path(__file__).with_name("penn.csv"), float_precision="round_trip")
