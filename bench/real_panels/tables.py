"""Prints tables in Markdown."""

from collections.abc import Iterable, Sequence
from statistics import fmean


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n")
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(row) + " |")


def share(events: Sequence[bool]) -> str:
    return f"{fmean(events):.0%}" if events else ""
