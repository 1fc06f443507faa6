"""A unit that a column's own label does not state, but another column does."""

from dataclasses import replace

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.readers.cells.numbers import rough_number
from solarops.readers.cells.units import CUSTOMARY, SHORT_NAMES, is_unit, parse_unit
from solarops.readers.files.sheet import shown
from solarops.readers.tables.amounts.variable_cells import possible
from solarops.readers.tables.layouts import Source
from solarops.readers.tables.table import Table
from solarops.science.arrays import Floats

# A typical day's range is less than this even in a high desert.
_WIDEST_RANGE_C = 25
# A flagged value lies among the others; the same weather in °F lies further off, above 0 °C.
_MOST_APART = 15
# Missing, in either scale.
_CODES = (-99, 999.9)


def with_borrowed_units(table: Table, sources: list[Source]) -> list[Source]:
    sources = [_with_unit_beside(table, one, sources) for one in sources]
    for roles in ((v.RADIATION, v.EXTRATERRESTRIAL), (v.TMAX, v.TMIN)):
        pair = [one for one in sources if one.meaning.role in roles]
        stated = [one for one in pair if _stated(table, one)]
        if len(pair) != 2 or len({one.meaning.role for one in pair}) < 2 or len(stated) != 1:
            continue
        bare = pair[pair[0] is stated[0]]
        # A study gives H and H0 in one unit, and often states it once.
        if v.RADIATION in roles or _shares_its_scale(table, stated[0], bare):
            borrowed = _in_unit(bare, _stated(table, stated[0]))
            sources = [borrowed if one is bare else one for one in sources]
    return sources


def _stated(table: Table, source: Source) -> str:
    return table.reader.reading.units.get(source.meaning.role) or source.meaning.unit or ""


def _in_unit(source: Source, unit: str) -> Source:
    return replace(source, meaning=replace(source.meaning, unit=unit))


def _typical(values: Floats) -> float:
    return float(pd.Series(values).dropna().median())


def _size(source: Source) -> float:
    figures = source.cells.map(rough_number, float)
    return _typical(figures[~np.isin(figures, _CODES)])


def _shares_its_scale(table: Table, stated: Source, bare: Source) -> bool:
    """Beside Tmax (°F), Tmin is in whichever of °F and °C gives the days a likely range."""
    unit = parse_unit(stated.meaning.role, _stated(table, stated))
    if unit is None or unit.name == "°C" or table.reader.profile.signature:
        return False
    known, own = _size(stated) * unit.scale + unit.offset, _size(bare)
    sign = 1 if stated.meaning.role == v.TMAX else -1
    shared, celsius = (
        0 < sign * (known - one) < _WIDEST_RANGE_C for one in (own * unit.scale + unit.offset, own)
    )
    if shared == celsius and not np.isnan(own):
        raise table.refuse(
            f"{shown(bare.label)} states no unit, and could be in °C or, like "
            f"{shown(stated.label)}, in {unit}; give --unit {SHORT_NAMES[bare.meaning.role]}=UNIT"
        )
    return shared


def _with_unit_beside(table: Table, source: Source, sources: list[Source]) -> Source:
    """An F in a column without a label may be a producer's mark, or Fahrenheit."""
    role, columns = source.meaning.role, [one for one in source.flag_columns if one is not None]
    labelled = any("".join(table.labels[one : one + 1]) for one in columns)
    if not columns or labelled or _stated(table, source) or table.reader.profile.signature:
        return source
    usual, marks = parse_unit(role, CUSTOMARY.get(role, "")), source.flags(table)
    values = source.cells.map(rough_number, float)
    for mark in marks.distinct()[1]:
        unit = parse_unit(role, mark) if is_unit(mark) else None
        marked = marks.map(mark.__eq__, bool)
        if unit is None or (usual and unit.name == usual.name):
            continue
        if np.isnan(values[~marked]).all():
            # Tmin in °F fits °C too, where the Tmax beside it does not.
            family = (v.TMAX, v.TMIN) if role in (v.TMAX, v.TMIN) else (role,)
            sizes = [_size(one) for one in sources if one.meaning.role in family]
            if usual is None or len(mark) > 1 or np.fmax.reduce(sizes) > possible(family[0])[1]:
                return replace(_in_unit(source, mark), flag_columns=())
        elif role in (v.TMAX, v.TMIN) and not any(
            one != mark and parse_unit(role, one) for one in marks.distinct()[1]
        ):
            if not abs(_typical(values[marked]) - _typical(values[~marked])) > _MOST_APART:
                continue
        elif len(mark) == 1 and role not in (v.TMAX, v.TMIN):
            continue
        first = np.argmax(marked)
        raise table.refuse(
            f"the {shown(mark)} beside {shown(source.label)} could be a mark or the unit {unit}; "
            f"label its column flag, or give --unit {SHORT_NAMES[role]}=UNIT if all have one unit",
            (first if isinstance(source.at, slice) else source.at[first]) % len(table.lines),
        )
    return source
