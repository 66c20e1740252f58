"""Times seeded, usual specs on one thread, and prints the quantiles of their times and the slowest kinds."""

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from .panels import Panel
from .tables import print_table
from .usual_specs import UsualSpec, draw_usual_spec

AIM_SECONDS = 2
BAD_INPUT = 2  # the exit status of a spec that synthctl refuses
KINDS_SHOWN = 20


@dataclass(frozen=True)
class Timing:
    number: int
    kind: str
    seconds: float  # of processor time, in the program and in the kernel
    was_stopped: bool
    was_refused: bool

    def __str__(self) -> str:
        if self.was_stopped:
            return f"over {self.seconds:.0f} s"
        return f"{1000 * self.seconds:.0f} ms" if self.seconds < 1 else f"{self.seconds:.1f} s"


def write_spec(usual: UsualSpec, file: Path) -> None:
    data = file.with_suffix(".csv")
    data.write_text(usual.study.csv, encoding="utf-8")
    file.write_text(json.dumps({"description": usual.study.panel, "data": data.name, **usual.spec}), encoding="utf-8")


def time_run(program: Path, file: Path, limit: int) -> tuple[float, int]:
    """The run's processor time and exit status. The system stops it after `limit` seconds of processor time."""
    command = [str(program), "run", str(file), "--threads", "1"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (limit, limit))
        _, status, usage = os.wait4(process.pid, 0)
    return usage.ru_utime + usage.ru_stime, os.waitstatus_to_exitcode(status)


def print_quantiles(timings: list[Timing], refused: int) -> None:
    ranked = sorted(timings, key=lambda timing: timing.seconds)
    shares = (0.5, 0.9, 0.95, 0.99, 1)
    over = sum(timing.seconds > AIM_SECONDS for timing in timings)
    print_table(
        "Processor time of usual specs",
        ["Specs", "Refused", "Median", "90%", "95%", "99%", "Slowest", f"Over {AIM_SECONDS} s"],
        [
            [
                str(len(timings) + refused),
                str(refused),
                *(str(ranked[round(share * (len(ranked) - 1))]) for share in shares),
                str(over),
            ]
        ],
    )


def print_slowest_kinds(timings: list[Timing]) -> None:
    by_kind: dict[str, list[Timing]] = {}
    for timing in sorted(timings, key=lambda timing: -timing.seconds):
        by_kind.setdefault(timing.kind, []).append(timing)
    print_table(
        "The slowest kinds",
        ["Kind", "Specs", "Median", "Slowest", "Its number", f"Over {AIM_SECONDS} s"],
        [
            [
                kind,
                str(len(own)),
                f"{1000 * median(timing.seconds for timing in own):.0f} ms",
                str(own[0]),
                str(own[0].number),
                str(sum(timing.seconds > AIM_SECONDS for timing in own)),
            ]
            for kind, own in list(by_kind.items())[:KINDS_SHOWN]
        ],
    )


def print_times(program: Path, panels: list[Panel], *, specs: int, seed: int, limit: int, keep: Path | None) -> None:
    """The specs that take over half of the aim are written to the folder `keep`, under their numbers."""
    timings = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "spec.json"
        for number in range(specs):
            usual = draw_usual_spec(panels, f"{seed} {number}")
            write_spec(usual, file)
            seconds, status = time_run(program.resolve(), file, limit)
            was_stopped = status == -signal.SIGKILL
            if status not in (0, BAD_INPUT) and not was_stopped:
                sys.exit(f"synthctl ended with the status {status} on spec {number}: {json.dumps(usual.spec)}")
            timings.append(Timing(number, usual.kind, seconds, was_stopped, was_refused=status == BAD_INPUT))
            if keep and seconds > AIM_SECONDS / 2:
                keep.mkdir(parents=True, exist_ok=True)
                write_spec(usual, keep / f"{number}.json")
    accepted = [timing for timing in timings if not timing.was_refused]
    print_quantiles(accepted, len(timings) - len(accepted))
    print_slowest_kinds(accepted)
