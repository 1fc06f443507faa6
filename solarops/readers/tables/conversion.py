"""One column of values, from its text to solarops' units."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops import months
from solarops import variables as v
from solarops.errors import InputError
from solarops.readers.cells.column import Cells
from solarops.readers.cells.numbers import (
    AmbiguousNumberError,
    Mark,
    choose_style,
    decimal_marks,
    read_numbers,
)
from solarops.readers.cells.text import is_number
from solarops.readers.cells.units import (
    CUSTOMARY,
    MILLILITRES,
    SHORT_NAMES,
    Period,
    Unit,
    known_units,
    parse_unit,
)
from solarops.readers.cells.vocabulary import Meaning, in_title, unit_in_title
from solarops.readers.files.sheet import shown
from solarops.readers.tables.table import Table
from solarops.science.arrays import Floats

_MISSING_CODES = [-99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -32768]
_MISSING_CODES += [9999, 9999.9, 99999]
# Also real values in some units, such as tenths of a degree or J/cm².
_MISSING_IF_IMPOSSIBLE = [-99, 999.9]
# A month's figure up to the first bound is a daily mean, and from the second a monthly total.
_MEAN_OR_TOTAL = {
    v.RADIATION: (50, 70),
    v.EXTRATERRESTRIAL: (50, 70),
    v.GUNN_BELLANI: (50, 70),
    v.SUNSHINE: (16, 30),
    v.DAY_LENGTH: (24, 30),
    v.EVAPORATION: (20, 25),
    v.WIND: (12, 20),
}


@dataclass(frozen=True)
class VariableCells:
    """The cells of one variable in one unit, each with its station, month and line."""

    label: str
    meaning: Meaning
    cells: Cells
    stations: NDArray[np.intp]
    months: NDArray[np.int32]
    lines: NDArray[np.int32]

    def place(self, table: Table, index: int | np.integer | None = None) -> str:
        line = "" if index is None else f", line {self.lines[index]}"
        return f"{table.place()}{line}, column {shown(self.label)}"


@dataclass(frozen=True)
class Converted:
    variable: str
    values: Floats
    unreadable: NDArray[np.bool_]
    detail: str


def convert(
    table: Table, column_cells: VariableCells, monthly: bool, table_marks: set[Mark]
) -> Converted:
    reading, variable = table.reader.reading, column_cells.meaning.role
    written = (
        reading.units.get(variable)
        or column_cells.meaning.unit
        or _unit_elsewhere(table, column_cells)
    )
    unit = parse_unit(variable, written or CUSTOMARY.get(variable, ""))
    # Read first: a column with nothing in it needs no unit.
    values, unreadable = _numbers(table, column_cells, unit or Unit("?"), table_marks)
    if np.isnan(values).all():
        return Converted(variable, values, unreadable, "no values")
    if unit is None:
        cause = f"the unit {shown(written)} is not known" if written else "no unit is stated"
        raise _needs_unit(table, column_cells, cause)
    if variable == v.RADIATION and unit.name == MILLILITRES.name:
        variable = v.GUNN_BELLANI
    values = (
        np.round(values * unit.scale + unit.offset, 10)
        if unit.scale != 1 or unit.offset
        else values
    )
    detail = unit.name
    if unit.accumulates:
        period = (
            _period(table, column_cells, variable, unit, values)
            if monthly
            else unit.period or "day"
        )
        if period == "month" and not monthly:
            raise _needs_unit(table, column_cells, f"the rows are days, but the unit is {unit}")
        if period == "month":
            values = values / months.days_in(column_cells.months)
        detail += " a month, divided by its days" if period == "month" else " a day"
    if unit.scale != 1 or unit.offset:
        detail += f", × {unit.scale:.6g}" + (f" {unit.offset:+.6g}" if unit.offset else "")
    if column_cells.meaning.role in reading.units:
        detail += " (from --unit)"
    elif not written:
        _check_assumed_unit(table, column_cells, variable, unit, values)
        detail += " (assumed)"
        if unit.name != "fraction":
            reading.note(
                f"{column_cells.place(table)} states no unit; read as {unit.name}. See --unit."
            )
    # A workbook keeps a cell that shows 61% as 0.61.
    may_be_fractions = variable not in reading.units and column_cells.label != v.HUMIDITY
    if unit.name == "%" and may_be_fractions and 0 < np.nanmax(values) <= unit.scale:
        raise _needs_unit(table, column_cells, "no value is above 1%, so these may be fractions")
    return Converted(variable, values, unreadable, detail)


def _needs_unit(table: Table, column_cells: VariableCells, cause: str) -> InputError:
    name = SHORT_NAMES[column_cells.meaning.role]
    return InputError(
        f"{column_cells.place(table)}: {cause}; give --unit {name}=UNIT with one of "
        f"{known_units(column_cells.meaning.role)}, or --unit {name}=ignore to leave it out"
    )


def _unit_elsewhere(table: Table, column_cells: VariableCells) -> str | None:
    variable = column_cells.meaning.role
    if table.reader.profile.units_in_legend:
        legend = rf"(?im)^{re.escape(column_cells.label)}\s.*?\(([^()]*)\)\s*$"
        found = re.search(legend, table.title)
        return found[1] or "none" if found else "none"
    for clause in [table.title, *re.split(r"[\n;,\t]", table.title[:2000])]:
        named = in_title(clause)
        if named and named.role == variable and named.unit:
            return named.unit
        if variable in (v.TMAX, v.TMIN) and re.search(r"(?i)temp|\bunit", clause):
            unit = unit_in_title(variable, clause)
            if unit and parse_unit(variable, unit):
                return unit
    return None


def _numbers(
    table: Table, column_cells: VariableCells, unit: Unit, table_marks: set[Mark]
) -> tuple[Floats, NDArray[np.bool_]]:
    reading, profile = table.reader.reading, table.reader.profile
    low, high = _possible(column_cells.meaning.role)
    style = choose_style(
        reading.options.decimal or profile.decimal,
        decimal_marks(column_cells.cells),
        table_marks,
        table.sheet.separator,
        large=high / unit.scale >= 1000,
    )
    style = replace(
        style,
        suffix="%" * (unit.name == "%"),
        clock=unit.name == "h",
        missing=frozenset(code.lower() for code in profile.missing if not is_number(code)),
    )
    try:
        values, unreadable = read_numbers(column_cells.cells, style)
    except AmbiguousNumberError as error:
        index = np.argmax(column_cells.cells.map(error.text.__eq__, bool))
        raise InputError(
            f"{column_cells.place(table, index)}: in {shown(error.text)} the mark could be a "
            "decimal one or stand between thousands; give --decimal point or --decimal comma"
        ) from None
    as_written = values.copy() if column_cells.meaning.replace else values
    for old, new in column_cells.meaning.replace.items():
        values[as_written == old] = new
    codes = [
        *_MISSING_CODES,
        *(float(c) for c in profile.missing if re.fullmatch(r"-?\d+\.?\d*", c)),
    ]
    codes += [c for c in _MISSING_IF_IMPOSSIBLE if not low <= c * unit.scale + unit.offset <= high]
    values[np.isin(values, codes)] = np.nan
    # Far beyond any reading, and soon infinite once converted.
    absurd = np.abs(values) > 1e100
    values[absurd] = np.nan
    return values, unreadable | absurd


def _possible(variable: str) -> tuple[float, float]:
    if variable in v.VARIABLES:
        return v.VARIABLES[variable].daily_range
    return (0, 1.5) if variable in (v.CLEARNESS, v.RELATIVE_SUNSHINE) else (0, 100)


def _check_assumed_unit(
    table: Table, column_cells: VariableCells, variable: str, unit: Unit, values: Floats
) -> None:
    """A few impossible values are for validation; a column of them is in another unit."""
    low, high = _possible(variable)
    if variable in (v.TMAX, v.TMIN):
        count = len(table.sheet.lines)
        margins = f"{table.sheet.head()}\n{table.sheet.text(range(max(count - 10, 0), count))}"
        if re.search(r"(?i)([°º]|\bdeg\w*)\W?F\b|\bfahr", margins):
            raise _needs_unit(table, column_cells, "no unit is stated, and the file mentions °F")
    known = values[~np.isnan(values)]
    if len(known) >= 3 and ((known < low) | (known > high)).mean() > 0.5:
        raise _needs_unit(
            table, column_cells, f"no unit is stated, and the values do not fit {unit.name}"
        )


def _period(
    table: Table, column_cells: VariableCells, variable: str, unit: Unit, values: Floats
) -> Period:
    """Whether a month's figure is a daily mean or the month's total."""
    declared: dict[str | None, Period] = {"means": "day", "totals": "month"}
    stated = unit.period or column_cells.meaning.period
    if stated := stated or declared.get(table.reader.profile.monthly_values):
        return stated
    mean_up_to, total_from = _MEAN_OR_TOTAL[variable]
    by_station = pd.Series(values).groupby(column_cells.stations).agg(["median", "count"])
    typical = [np.nanmedian(values), *by_station.loc[by_station["count"] >= 6, "median"]]
    period: Period
    if min(typical) >= total_from or (
        column_cells.meaning.says_total and min(typical) > mean_up_to
    ):
        period = "month"
    elif max(typical) <= mean_up_to and not column_cells.meaning.says_total:
        period = "day"
    else:
        typed = unit.name.replace("²", "2").replace(" ", "")
        option = f"--unit {SHORT_NAMES[column_cells.meaning.role]}={typed}"
        raise InputError(
            f"{column_cells.place(table)}: the values could be daily means or monthly totals; "
            f"give {option}/day or {option}/month"
        )
    # A day length that fits in a day leaves no doubt worth a note.
    if variable == v.DAY_LENGTH and period == "day":
        return period
    kind = "monthly totals" if period == "month" else "daily means"
    table.reader.reading.note(
        f"{column_cells.place(table)}: by their size the values are {kind}. See --unit."
    )
    return period
