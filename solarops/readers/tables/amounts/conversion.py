"""One column of values, from its text to solarops' units."""

import re
from dataclasses import dataclass, replace

import numpy as np

from solarops import variables as v
from solarops.readers.cells.units import (
    CUSTOMARY,
    MILLILITRES,
    SHORT_NAMES,
    Period,
    Unit,
    parse_unit,
)
from solarops.readers.cells.vocabulary import in_title, unit_in_title
from solarops.readers.files.sheet import shown
from solarops.readers.tables.amounts import sizes
from solarops.readers.tables.amounts.variable_cells import (
    Habits,
    VariableCells,
    needs_unit,
    numbers,
    possible,
)
from solarops.readers.tables.table import Table
from solarops.science.arrays import Bools, Floats
from solarops.science.whole_days import FULL_SUN_H_DAY, MJ_M2_DAY_PER_W_M2

# What one interval can hold, as a rate in the day's unit. Beside bright clouds the sun gives more
# than above the atmosphere, a pyranometer reads below zero at night, and a hygrometer above 100%.
_IN_AN_INTERVAL = {
    v.RADIATION: (-50 * MJ_M2_DAY_PER_W_M2, 1800 * MJ_M2_DAY_PER_W_M2),
    v.SUNSHINE: (0, FULL_SUN_H_DAY * 1.2),
    v.TMIN: v.VARIABLES[v.TMAX].daily_range,
    v.HUMIDITY: (0, 105),
    v.EVAPORATION: (-np.inf, np.inf),
}
# A faulty sensor gives some impossible intervals; a wrong unit gives them by the day.
_MOST_IMPOSSIBLE = 0.25


@dataclass(frozen=True)
class Converted:
    variable: str
    values: Floats
    unreadable: Bools
    detail: str
    unit: Unit | None = None
    # Of hourly rows. In days and months, validation judges that.
    impossible: Bools | None = None


def convert(table: Table, cells: VariableCells, habits: Habits) -> Converted:
    reading, variable = table.reader.reading, cells.meaning.role
    asked = reading.units.get(variable)
    in_file = cells.meaning.unit or _unit_elsewhere(table, cells)
    if asked:
        _refuse_one_unit_for_two(table, cells, in_file)
    written = asked or in_file
    unit = parse_unit(variable, written or CUSTOMARY.get(variable, ""))
    # Read first: a column with nothing in it needs no unit.
    values, unreadable = numbers(table, cells, unit or Unit("?"), habits)
    if np.isnan(values).all():
        return Converted(variable, values, unreadable, "no values")
    if unit is None:
        cause = f"the unit {shown(written)} is not known" if written else "no unit is stated"
        raise needs_unit(table, cells, cause)
    if _is_a_symbol(written, cells, values) and not asked:
        return convert(
            _untitled(table), replace(cells, meaning=replace(cells.meaning, unit=None)), habits
        )
    if not asked:
        sizes.check_as_written(table, cells, unit, values)
    if cells.step == "hour" and unit.accumulates:
        sizes.check_interval_amounts(table, cells, unit, values)
    if variable == v.RADIATION and unit.name == MILLILITRES.name:
        variable = v.GUNN_BELLANI
    detail = unit.name
    if unit.scale != 1 or unit.offset:
        values = np.round(values * unit.scale + unit.offset, 10)
    totals = unit.accumulates and _are_totals(table, cells, variable, unit, values)
    if not asked and not table.reader.profile.signature:
        sizes.check_stretches(table, cells, unit, values, totals)
    with_tenths = unit.scale == 1 and re.search(r"(?i)tenth|dixi|d[eé]cimo|1.10", written or "")
    too_large = not totals and np.nanmax(values) > possible(variable)[1]
    if with_tenths and too_large and not asked and not np.nansum(values % 1):
        raise needs_unit(table, cells, "the values have no decimals, so they may be tenths")
    if totals:
        values = values / cells.days
        detail += {"hour": " an interval"}.get(cells.step, f" a {cells.step}, divided by its days")
    elif unit.accumulates:
        detail += " a day"
    if unit.scale != 1 or unit.offset:
        detail += f", × {unit.scale:.6g}" + (f" {unit.offset:+.6g}" if unit.offset else "")
    if asked:
        detail += " (from --unit)"
    elif not written:
        sizes.check_assumed_unit(table, cells, unit, values)
        detail += " (assumed)"
        if unit.name != "fraction":
            reading.note(f"{cells.place(table)} states no unit; read as {unit.name}. See --unit.")
    # A workbook keeps a cell that shows 61% as 0.61.
    may_be_fractions = variable not in reading.units and cells.label != v.HUMIDITY
    if unit.name == "%" and may_be_fractions and 0 < np.nanmax(values) <= unit.scale:
        raise needs_unit(table, cells, "no value is above 1%, so these may be fractions")
    impossible = _impossible_intervals(table, cells, unit, values) if cells.step == "hour" else None
    return Converted(variable, values, unreadable, detail, unit, impossible)


def _is_a_symbol(written: str | None, cells: VariableCells, values: Floats) -> bool:
    """The s of "Sunshine (S)" or "hour(s)", over values that fit in hours."""
    bare_s = (written or "").strip("()[] ").lower() == "s"
    return bare_s and cells.step != "hour" and not (values > 24 * cells.days).any()


def _untitled(table: Table) -> Table:
    return replace(table, titles=replace(table.titles, variable=""))


def _refuse_one_unit_for_two(table: Table, cells: VariableCells, in_file: str | None) -> None:
    """--unit corrects what a sheet says. It cannot correct two different things."""
    variable = cells.meaning.role
    if unit := parse_unit(variable, in_file or ""):
        first = table.reader.first_units.setdefault(variable, unit.name)
        if first != unit.name:
            raise cells.refuse(
                table,
                f"the file gives {SHORT_NAMES[variable]} in {first} and from here in {unit.name}, "
                "and --unit would make them one; leave it out, or split the file",
                0,
            )


def _unit_elsewhere(table: Table, cells: VariableCells) -> str | None:
    variable, title = cells.meaning.role, table.titles.variable
    if table.reader.profile.units_in_legend:
        legend = rf"(?im)^{re.escape(cells.label)}\s.*?\(([^()]*)\)\s*$"
        found = re.search(legend, title)
        return found[1] or "none" if found else "none"
    for clause in [title, *re.split(r"[\n;,\t]", title[:2000])]:
        named = in_title(clause)
        if named and named.role == variable and named.unit:
            return named.unit
        if variable in (v.TMAX, v.TMIN) and re.search(r"(?i)temp|\bunit", clause):
            unit = unit_in_title(variable, clause)
            if unit and parse_unit(variable, unit):
                return unit
    return None


def _are_totals(
    table: Table, cells: VariableCells, variable: str, unit: Unit, values: Floats
) -> bool:
    """Whether an amount is that of its row's whole time, and not of one day of it."""
    if cells.step in ("hour", "day"):
        if unit.period not in (None, cells.step):
            raise needs_unit(table, cells, f"the rows are {cells.step}s, but the unit is {unit}")
        return cells.step == "hour"
    declared: dict[str | None, Period] = {"means": "day", "totals": "month"}
    asked = unit.period if cells.meaning.role in table.reader.reading.units else None
    stated = asked or table.titles.period or unit.period or cells.meaning.period
    stated = stated or declared.get(table.reader.profile.monthly_values)
    return (stated or sizes.period_by_size(table, cells, variable, unit, values)) != "day"


def _impossible_intervals(table: Table, cells: VariableCells, unit: Unit, values: Floats) -> Bools:
    """Blanks them in `values`: in a day's mean, validation would no longer see them."""
    variable = cells.meaning.role
    low, high = _IN_AN_INTERVAL.get(variable) or possible(variable)
    impossible = (values < low) | (values > high)
    if impossible.sum() > max(_MOST_IMPOSSIBLE * np.count_nonzero(np.nan_to_num(values)), 2):
        raise needs_unit(table, cells, f"many values are impossible for one interval in {unit}")
    values[impossible] = np.nan
    if variable in (v.SUNSHINE, v.HUMIDITY):
        np.minimum(values, possible(variable)[1], out=values)
    return impossible
