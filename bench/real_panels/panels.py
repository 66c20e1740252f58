"""Reads the real panels, without totals and without the units or periods that had a true treatment."""

import csv
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

Row = dict[str, str]
Table = list[list[float]]  # a row for each unit, and a column for each period


@dataclass(frozen=True)
class Panel:
    name: str
    outcome: Table
    covariates: dict[str, Table] = field(default_factory=dict)


def read_rows(file: Path) -> list[Row]:
    with file.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def is_missing(cell: str) -> bool:
    return cell in ("", "NA")


def last_known_values(rows: Sequence[Row], column: str) -> list[float]:
    """The column in each row, or else its last earlier value. It is NaN before the first value."""
    values: list[float] = []
    for row in rows:
        earlier = values[-1] if values else math.nan
        values.append(earlier if is_missing(row[column]) else float(row[column]))
    return values


def long_panel(
    file: Path,
    unit: str,
    outcome: str,
    *,
    without: Sequence[str] = (),
    keep: Callable[[Row], bool] = lambda _: True,
    covariates: Sequence[str] = (),
) -> Panel:
    """The units that have the outcome in all periods. Each unit's rows are in the order of time in these files."""
    by_unit: dict[str, list[Row]] = {}
    for row in read_rows(file):
        if row[unit] not in without and keep(row) and not is_missing(row[outcome]):
            by_unit.setdefault(row[unit], []).append(row)
    periods = max(len(rows) for rows in by_unit.values())
    complete = [rows for rows in by_unit.values() if len(rows) == periods]
    return Panel(
        name=file.stem,
        outcome=[last_known_values(rows, outcome) for rows in complete],
        covariates={column: [last_known_values(rows, column) for rows in complete] for column in covariates},
    )


def quarterly_gdp(file: Path) -> Panel:
    """The log of GDP before the pandemic. The column "Region" holds the dates."""
    rows = [row for row in read_rows(file) if row["Region"] < "2020"]
    countries = [column for column in rows[0] if column != "Region"]
    return Panel(name=file.stem, outcome=[[math.log(float(row[country])) for row in rows] for country in countries])


def unemployment(file: Path) -> Panel:
    """The file has a row for each year, a column for each state, and no header."""
    with file.open(newline="", encoding="utf-8") as stream:
        states = zip(*csv.reader(stream), strict=True)
        return Panel(name=file.stem, outcome=[[float(cell) for cell in state] for state in states])


def read_panels(folder: Path) -> list[Panel]:
    sectors = ["agriculture", "energy", "industry", "construction", "services.venta", "services.nonventa"]
    return [
        long_panel(
            folder / "basque.csv",
            "regionname",
            "gdpcap",
            without=["Spain (Espana)", "Basque Country (Pais Vasco)"],
            covariates=[f"sec.{sector}" for sector in sectors],
        ),
        long_panel(
            folder / "california.csv", "state", "cigsale", without=["California"], covariates=["retprice", "lnincome"]
        ),
        long_panel(folder / "geolift.csv", "location", "Y", keep=lambda row: row["date"] < "2021-04-01"),
        long_panel(folder / "germany.csv", "country", "gdp", without=["West Germany"], covariates=["trade", "infrate"]),
        long_panel(
            folder / "kansas.csv",
            "state",
            "lngdpcapita",
            without=["Kansas"],
            covariates=["avgwklywagecapita", "estabscapita", "emplvlcapita"],
        ),
        long_panel(
            folder / "penn.csv",
            "country",
            "gdp_per_capita",
            without=["Finland", "Germany"],
            keep=lambda row: int(row["year"]) >= 1970,
            covariates=["investment_share", "government_share", "openness"],
        ),
        quarterly_gdp(folder / "quarterly-gdp.csv"),
        long_panel(
            folder / "texas.csv", "state", "bmprison", without=["Texas"], covariates=["income", "ur", "poverty"]
        ),
        unemployment(folder / "unemployment.csv"),
        long_panel(folder / "walmart.csv", "store", "sales"),
    ]
