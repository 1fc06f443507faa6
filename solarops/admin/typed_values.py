"""Values that a person types. They become a file, and are checked, kept and withdrawn as one."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import pandas as pd

from solarops import months
from solarops import variables as v
from solarops.errors import UsageError
from solarops.output import tables
from solarops.pipeline import ingest
from solarops.readers.cells.units import SHORT_NAMES
from solarops.readers.options import ReadOptions
from solarops.readers.tables.amounts.variable_cells import MISSING_CODES, WORDS_FOR_ZERO
from solarops.store import register
from solarops.workspace import Workspace

# What paper returns use, as the readers spell it. The first of each is solarops' own.
UNITS = {
    v.RADIATION: (
        "MJ/m²/day", "MJ/m²/month", "kWh/m²/day", "J/cm²/day", "cal/cm²/day", "W/m²", "ml/day",
    ),
    v.SUNSHINE: ("h/day", "h/month", "min/day"),
    v.TMAX: ("°C", "°F"),
    v.TMIN: ("°C", "°F"),
    v.HUMIDITY: ("%",),
    v.WIND: ("m/s", "knots", "km/h", "km/day"),
    v.EVAPORATION: ("mm/day", "mm/month"),
    v.CLOUD: ("fraction", "oktas", "tenths", "%"),
}  # fmt: skip
_NUMBER = re.compile(r"[-+]?([0-9]{1,9}[.,]?[0-9]{0,15}|[.,][0-9]{1,15})")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
# Of a reader's refusal, without its place in the file and its options: the form has neither.
_CAUSE = re.compile(r"column (.*); give --")
_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])")


def units_for(variable: str, daily: bool) -> list[str]:
    return [unit for unit in UNITS[variable] if not (daily and unit.endswith("/month"))]


@dataclass(frozen=True)
class Typed:
    station: str
    month: str
    # As they were typed, by day and variable. Day 0 is the whole month.
    cells: Mapping[tuple[int, str], str]
    # By variable; solarops' own for the others.
    units: Mapping[str, str]

    def digest(self) -> str:
        """Tells whether anything was changed after the checks were shown."""
        parts = self.station, self.month, sorted(self.cells.items()), sorted(self.units.items())
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def take(workspace: Workspace, typed: Typed, dry_run: bool) -> ingest.Outcome:
    with workspace.database.reading() as connection:
        station = register.resolve(connection, typed.station)
    month = months.parse(typed.month)
    cells = {place: text.strip() for place, text in typed.cells.items() if text.strip()}
    days = sorted({day for day, _ in cells})
    if not days:
        raise UsageError("no value is typed in")
    if month > months.last_finished() + bool(days[0]):
        raise UsageError(f"{months.label(month)} is not over yet")
    if days[-1] > (length := int(months.days_in(month))):
        raise UsageError(f"{months.label(month)} has only {length} days, so no day {days[-1]}")
    dates = [months.label(month) + (f"-{day:02}" if day else "") for day in days]
    table = pd.DataFrame({"date" if days[0] else "month": dates, "station_id": station})
    for variable in (name for name in UNITS if any((day, name) in cells for day in days)):
        if (unit := typed.units.get(variable, UNITS[variable][0])) not in units_for(
            variable, days[0] > 0
        ):
            raise UsageError(f"{unit!r} is not one of the units of {v.VARIABLES[variable].label}")
        values = [_number(cells.get((day, variable), ""), day, variable, unit) for day in days]
        table[f"{SHORT_NAMES[variable]} ({unit})"] = values
    # A file seen before is ignored, but a value may be corrected back to what it once was.
    content = f"# Typed in, {datetime.now(UTC):%Y%m%dT%H%M%S.%f}\n{tables.to_csv(table)}"
    options = ReadOptions(station, decimal="point", step="day" if days[0] else "month")
    name = f"typed {station} {months.label(month)}.csv"
    outcome = ingest.ingest(workspace, name, content.encode(), options, dry_run)
    if outcome.status == "refused" and (cause := _CAUSE.search(outcome.message)):
        return replace(outcome, message=f"{cause[1]}; check the values and their unit")
    return outcome


def _number(text: str, day: int, variable: str, unit: str) -> float:
    text = text.replace("−", "-")
    if text in ("", "-"):
        return float("nan")
    if text.lower().rstrip(".") in WORDS_FOR_ZERO.get(variable, ()):
        return 0
    if unit.startswith("h/") and (clock := _CLOCK.fullmatch(text)):
        return round(int(clock[1]) + int(clock[2]) / 60, 4)
    place = f"{v.VARIABLES[variable].label}{f' on day {day}' if day else ''}: {text!r}"
    if not _NUMBER.fullmatch(text):
        raise UsageError(f"{place} is not a number; leave it empty if the value is missing")
    if _THOUSANDS_OR_DECIMALS.fullmatch(text):
        raise UsageError(f"{place} could have decimals or thousands; use a point, or no mark")
    if (number := float(text.replace(",", "."))) in MISSING_CODES:
        raise UsageError(f"{place} is a code for a missing value; leave it empty")
    return number
