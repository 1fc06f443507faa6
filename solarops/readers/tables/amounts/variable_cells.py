"""One variable's cells, and the numbers that they hold, still in the file's unit."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops import variables as v
from solarops.errors import InputError
from solarops.readers.cells.column import Cells
from solarops.readers.cells.numbers import (
    AmbiguousNumberError,
    Mark,
    choose_style,
    decimal_marks,
    is_clock,
    read_numbers,
)
from solarops.readers.cells.text import is_number
from solarops.readers.cells.units import SHORT_NAMES, Unit, known_units
from solarops.readers.cells.vocabulary import Meaning
from solarops.readers.files.sheet import shown
from solarops.readers.options import Step
from solarops.readers.tables.amounts.nil_notes import sense_of_nil
from solarops.readers.tables.table import Table
from solarops.science.arrays import Bools, Floats

MISSING_CODES = [-99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -32768]
MISSING_CODES += [9999, 9999.9, 99999]
# Also real values in some units, such as tenths of a degree or J/cm².
_MISSING_IF_IMPOSSIBLE = [-99, 999.9]
_TRACE = frozenset({"tr", "t", "trace", "traces"})
# What observers write for too little to measure. The other variables have no such zero.
WORDS_FOR_ZERO = {
    v.SUNSHINE: _TRACE,
    v.EVAPORATION: _TRACE,
    v.WIND: frozenset({"calm", "calme", "calmo", "calma"}),
    v.CLOUD: frozenset({"clear", "clr", "skc"}),
}
_NIL = "nil"
# So many days of NIL in a row are as likely a broken instrument as weather.
_LONG_SPELL_DAYS = 5


@dataclass(frozen=True)
class VariableCells:
    """The cells of one variable in one unit, each with its station, month and line."""

    label: str
    meaning: Meaning
    cells: Cells
    stations: NDArray[np.intp]
    months: NDArray[np.int32]
    lines: NDArray[np.int32]
    step: Step
    # How many days each cell stands for: 1/24 for an hour.
    days: Floats

    def place(self, table: Table, index: int | np.integer | None = None) -> str:
        line = "" if index is None else f", line {self.lines[index]}"
        return f"{table.place()}{line}, column {shown(self.label)}"

    def refuse(self, table: Table, cause: str, index: int | np.integer | None = None) -> InputError:
        return InputError(f"{self.place(table, index)}: {cause}")


@dataclass(frozen=True)
class Habits:
    """What the table's other columns show of how it is written."""

    marks: set[Mark]
    nil_is_missing: bool

    @classmethod
    def of(cls, columns: list[tuple[str, Cells]]) -> "Habits":
        """A NIL under Tmax can only be a missing value."""
        no_zero = (cells for variable, cells in columns if variable not in WORDS_FOR_ZERO)
        return cls(
            set().union(*(decimal_marks(cells) for _, cells in columns)),
            any(_nils(cells).any() for cells in no_zero),
        )


def needs_unit(table: Table, cells: VariableCells, cause: str) -> InputError:
    name = SHORT_NAMES[cells.meaning.role]
    return cells.refuse(
        table,
        f"{cause}; give --unit {name}=UNIT with one of {known_units(cells.meaning.role)}, "
        f"or --unit {name}=ignore to leave it out",
    )


def possible(variable: str) -> tuple[float, float]:
    if variable in v.VARIABLES:
        return v.VARIABLES[variable].daily_range
    return (0, 1.5) if variable in (v.CLEARNESS, v.RELATIVE_SUNSHINE) else (0, 100)


def numbers(table: Table, cells: VariableCells, unit: Unit, habits: Habits) -> tuple[Floats, Bools]:
    """The values, NaN where missing or unreadable, and which are unreadable."""
    reading, profile = table.reader.reading, table.reader.profile
    low, high = possible(cells.meaning.role)
    style = choose_style(
        reading.options.decimal or profile.decimal,
        decimal_marks(cells.cells),
        habits.marks,
        table.sheet.separator,
        large=high / unit.scale >= 1000,
    )
    zero = WORDS_FOR_ZERO.get(cells.meaning.role)
    style = replace(
        style,
        suffix="%" * (unit.name == "%"),
        clock=unit.name == "h" or unit.sexagesimal,
        missing=frozenset(code.lower() for code in profile.missing if not is_number(code)),
        zero=zero.union(map(str.lower, profile.zero)) if zero else frozenset(),
    )
    try:
        values, unreadable = read_numbers(cells.cells, style)
    except AmbiguousNumberError as error:
        raise cells.refuse(
            table,
            f"in {shown(error.text)} the mark could be a decimal one or stand between thousands; "
            "give --decimal point or --decimal comma",
            np.argmax(cells.cells.map(error.text.__eq__, bool)),
        ) from None
    as_written = values.copy() if cells.meaning.replace else values
    for old, new in cells.meaning.replace.items():
        values[as_written == old] = new
    codes = [
        *MISSING_CODES,
        *(float(c) for c in profile.missing if re.fullmatch(r"-?\d+\.?\d*", c)),
    ]
    codes += [c for c in _MISSING_IF_IMPOSSIBLE if not low <= c * unit.scale + unit.offset <= high]
    values[np.isin(values, codes)] = np.nan
    # Far beyond any reading, and soon infinite once converted.
    absurd = np.abs(values) > 1e100
    values[absurd] = np.nan
    if zero and _NIL not in style.zero | style.missing and not habits.nil_is_missing:
        _settle_nil(table, cells, values)
    if unit.sexagesimal:
        values = _from_hours_and_minutes(table, cells, values)
    return values, unreadable | absurd


def _nils(cells: Cells) -> Bools:
    return cells.matching(lambda text: text.lower() == _NIL, "nN")


def _settle_nil(table: Table, cells: VariableCells, values: Floats) -> None:
    """Observers write NIL for a day without sunshine, and for one without a card."""
    nil = _nils(cells.cells)
    # No month is without sunshine, wind or evaporation where people write so.
    if cells.step in ("month", "dekad") or not nil.any():
        return
    legend = sense_of_nil(table.margins)
    if legend == "missing":
        return
    groups = [cells.stations, cells.months]
    spell = pd.Series(nil).groupby([*groups, pd.Series(~nil).groupby(groups).cumsum()]).cumsum()
    share = pd.Series(nil).groupby(groups).transform("mean")
    doubtful = (
        nil & ((spell >= _LONG_SPELL_DAYS) | (share > 0.5)).to_numpy() & (cells.step == "day")
    )
    has_zeros = cells.cells.take(values == 0).map(is_number, bool).any()
    if (has_zeros or doubtful.any() or legend) and legend != "zero":
        raise cells.refuse(
            table,
            "NIL could be zero or a missing value here; write 0 or leave it blank, or give a "
            'profile with zero = ["NIL"] or missing = ["NIL"]',
            np.argmax(doubtful if doubtful.any() else nil),
        )
    values[nil] = 0
    table.reader.reading.note(f"{cells.place(table)}: NIL is read as 0.")


def _from_hours_and_minutes(table: Table, cells: VariableCells, values: Floats) -> Floats:
    """7.30, and 730 in a day's column of whole numbers, are 7.5; 7:30 has been read so already."""
    typed = ~cells.cells.map(is_clock, bool) & (values > 0)
    run_together = (values[typed] % 1 == 0).all() and (values[typed] > 24 * cells.days[typed]).any()
    written = values / 100 if run_together else values
    minutes = np.round(written % 1 * 100, 6)
    if (wrong := typed & ((minutes >= 60) | (minutes % 1 > 0))).any():
        name = SHORT_NAMES[cells.meaning.role]
        raise cells.refuse(
            table,
            f"{shown(cells.cells[np.argmax(wrong)])} cannot be hours and minutes, as the unit "
            f"says; correct it, or give --unit {name}=h if these are decimals",
            np.argmax(wrong),
        )
    return np.where(typed, np.floor(written) + minutes / 60, values)
