"""One table's rows as observations."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops import months
from solarops import variables as v
from solarops.readers.cells.column import Cells
from solarops.readers.cells.numbers import decimal_marks
from solarops.readers.cells.text import listed
from solarops.readers.cells.vocabulary import is_total
from solarops.readers.files.sheet import NotATableError, shown
from solarops.readers.options import REMARK_COLUMNS
from solarops.readers.profiles import Profile
from solarops.readers.tables.conversion import VariableCells, convert
from solarops.readers.tables.coordinates import read_coordinate
from solarops.readers.tables.data_rows import check_rows
from solarops.readers.tables.layouts import Source, explain_unused, find_sources, value_columns
from solarops.readers.tables.places import stated_places
from solarops.readers.tables.row_dates import Dates, read_dates, settle_step
from solarops.readers.tables.station_ids import station_column, station_outside, stations_in_column
from solarops.readers.tables.table import Table


@dataclass
class Piece:
    """What one table or bulletin gave. The station is empty where it named none."""

    place: str
    profile: Profile
    rows: pd.DataFrame
    remarks: pd.DataFrame
    sheet_name: str = ""
    has_years: bool = True
    places: pd.DataFrame | None = None


@dataclass(frozen=True)
class _Slots:
    """The station, date and line of each value. A wide table's rows come once for each column."""

    station_names: NDArray[np.object_]
    stations: NDArray[np.intp]
    months: NDArray[np.int32]
    days: NDArray[np.int32]
    lines: NDArray[np.int32]
    rows: NDArray[np.intp]

    def frame(self, at: NDArray[np.intp] | slice) -> pd.DataFrame:
        keys = {"month": self.months, "day": self.days, "line": self.lines}
        frame = pd.DataFrame({name: key[at].astype(np.int64) for name, key in keys.items()})
        frame.insert(0, "station_id", pd.array(self.station_names, "str").take(self.stations[at]))
        return frame


def read_table(table: Table, alone: bool) -> Piece:
    reading = table.reader.reading
    table, dates = _dated_rows(table)
    if table.reader.profile.note:
        reading.note(table.reader.profile.note)
    named = station_column(table)
    if named is None:
        stations, names = (
            np.zeros(len(table.lines), np.intp),
            np.array([station_outside(table)], object),
        )
        _refuse_several_places(table)
    else:
        stations, names = pd.factorize(stations_in_column(table, named))
        reading.column(table.source(table.labels[named]), "station", listed(list(names), 5))
    for index, role in dates.columns.items():
        reading.column(table.source(table.labels[index]), role)
    places = stated_places(table, names, stations) if reading.purpose == "observations" else None
    monthly = settle_step(table, dates, stations)
    slots = _slots(table, dates, names, stations)
    monthly = monthly and not slots.days.any()
    sources = find_sources(table, monthly, alone)
    used = {*dates.columns, *value_columns(table), named, *(s.flag_column for s in sources)}
    for role in ("element", "unit"):
        column = table.find(role)
        if column is not None and not all(isinstance(s.at, slice) for s in sources):
            reading.column(table.source(table.labels[column]), role)
            used.add(column)
    rows, remarks = _values(table, _with_borrowed_unit(table, sources), slots, monthly)
    explain_unused(table, {column for column in used if column is not None})
    if not sources:
        raise NotATableError(f"{table.place()}: no data that solarops keeps{_passed_over(table)}")
    if reading.purpose == "study" and (latitude := read_coordinate(table, "latitude")) is not None:
        rows["latitude"] = latitude[slots.rows[rows.index]]
    return Piece(
        table.place(),
        table.reader.profile,
        rows,
        remarks,
        table.sheet.name,
        dates.has_years,
        places,
    )


def _passed_over(table: Table) -> str:
    notes = table.reader.reading.columns
    ignored = [
        f"{n.source} ({n.detail})" for n in notes if n.read_as is None and n.detail != "not needed"
    ]
    return f"; passed over {listed(ignored, 6)}" if ignored else ""


def _dated_rows(table: Table) -> tuple[Table, Dates]:
    if not len(table.lines):
        raise NotATableError(f"{table.place()}: no data; there are no rows under the header")
    dates = read_dates(table)
    keyed = dates.readable()
    if (named := station_column(table)) is not None:
        keyed &= ~table.columns[named].map(is_total, bool)
    check_rows(
        table, keyed, list(dates.columns), value_columns(table), lambda i: dates.cause(table, i)
    )
    if not keyed.any():
        raise NotATableError(f"{table.place()}: no data; no row has both a date and values")
    if keyed.all():
        return table, dates
    minute = None if dates.minute is None else dates.minute[keyed]
    parts = (dates.year[keyed], dates.month[keyed], dates.day[keyed], minute)
    return table.take(keyed), Dates(*parts, dates.columns, dates.has_years)


def _refuse_several_places(table: Table) -> None:
    for column in map(table.find, ("latitude", "longitude")):
        if column is not None and len(set(table.columns[column].distinct()[1]) - {""}) > 1:
            raise table.refuse(
                "the rows are for several places; add a station column", column=column
            )


def _slots(
    table: Table, dates: Dates, names: NDArray[np.object_], stations: NDArray[np.intp]
) -> _Slots:
    rows = np.arange(len(table.lines))
    if not (wide := table.across):
        return _Slots(names, stations, dates.ordinal, dates.day, table.lines, rows)
    if len(set(wide.values())) < len(wide):
        raise table.refuse("a month or day has two columns; put tables below each other instead")
    across = np.repeat(np.array(list(wide.values()), np.int32), len(rows), axis=0).T
    rows = np.tile(rows, len(wide))
    parts = (dates.year, dates.month, dates.day)
    if across[2].any() and dates.day.any():
        raise table.refuse("both the rows and the columns have days; hourly tables are not read")
    if across[1].any() and "date" in dates.columns.values():
        raise table.refuse("both the rows and the columns have months; remove the date column")
    year, month, day = (a if a.any() else part[rows] for a, part in zip(across, parts, strict=True))
    return _Slots(names, stations[rows], year * 12 + month - 1, day, table.lines[rows], rows)


def _with_borrowed_unit(table: Table, sources: list[Source]) -> list[Source]:
    """A study gives H and H0 in one unit, and often states it once."""
    pair = [s for s in sources if s.meaning.role in (v.RADIATION, v.EXTRATERRESTRIAL)]
    stated = [table.reader.reading.units.get(s.meaning.role) or s.meaning.unit for s in pair]
    if len({s.meaning.role for s in pair}) < 2 or sum(map(bool, stated)) != 1:
        return sources
    bare = pair[stated.index(None)]
    borrowed = replace(bare, meaning=replace(bare.meaning, unit=next(filter(None, stated))))
    return [borrowed if source is bare else source for source in sources]


def _values(
    table: Table, sources: list[Source], slots: _Slots, monthly: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    reading = table.reader.reading
    marks = set().union(*(decimal_marks(source.cells) for source in sources))
    positions = np.arange(len(slots.lines))
    exists = slots.days <= months.days_in(slots.months)
    wanted = np.zeros(len(positions), bool)
    columns: dict[str, NDArray[np.float64]] = {}
    averaged: dict[str, list[str]] = {}
    remarks = []
    for source in sources:
        at = source.at
        column_cells = VariableCells(
            source.label,
            source.meaning,
            source.cells,
            slots.stations[at],
            slots.months[at],
            slots.lines[at],
        )
        result = convert(table, column_cells, monthly, marks)
        values = result.values
        reading.column(table.source(source.label), result.variable, result.detail)
        # A value under 30 February has no date of its own, so its month is told instead.
        misplaced = ~exists[at] & ~np.isnan(values)
        said: dict[np.intp, tuple[str, str]] = {}
        for index in np.flatnonzero((result.unreadable & exists[at]) | misplaced):
            fault = "is under a day that the month lacks" if misplaced[index] else "is not a number"
            said[index] = (
                "unreadable",
                f"{column_cells.place(table, index)}: {shown(source.cells[index])} {fault}",
            )
        if source.flag_column is not None:
            flags = table.columns[source.flag_column].take(at)
            said |= _apply_flags(table, source, flags, values)
        if said:
            where = positions[at][list(said)]
            kinds, texts = zip(*said.values(), strict=True)
            remark = slots.frame(where).assign(variable=result.variable, kind=kinds, text=texts)
            remarks.append(remark.assign(day=remark["day"] * exists[where])[REMARK_COLUMNS])
        wanted[at] = True
        if isinstance(at, slice) and result.variable not in columns:
            columns[result.variable] = values
        elif isinstance(at, slice) and not source.meaning.average:
            raise table.refuse(f"two columns hold {result.variable}; remove one")
        elif isinstance(at, slice):
            columns[result.variable] += values
        else:
            columns.setdefault(result.variable, np.full(len(positions), np.nan))[at] = values
        if source.meaning.average and isinstance(at, slice):
            averaged.setdefault(result.variable, []).append(source.label)
    for variable, labels in averaged.items():
        columns[variable] /= len(labels)
        reading.note(f"{variable} is the mean of {' and '.join(labels)}.")
    kept = np.flatnonzero(wanted & exists)
    # In the file's own order, which a wide table has lost.
    kept = kept[np.argsort(slots.rows[kept], kind="stable")]
    rows = slots.frame(kept)
    for variable in list(columns):
        rows[variable] = columns.pop(variable)[kept]
    rows.index = pd.Index(kept)
    return rows, pd.concat(remarks) if remarks else pd.DataFrame(columns=REMARK_COLUMNS)


def _apply_flags(
    table: Table, source: Source, flags: Cells, values: NDArray[np.float64]
) -> dict[np.intp, tuple[str, str]]:
    """Blanks the values that the producer marks as wrong, and describes the other marks."""
    reading, rules = table.reader.reading, table.reader.profile.flags
    assert source.flag_column is not None
    reading.column(table.source(table.labels[source.flag_column]), "flag", "the producer's marks")
    codes, texts = flags.distinct()
    good, drop = ({mark.lower() for mark in marks} for marks in (rules.good, rules.drop))
    keep = {mark.lower(): meaning for mark, meaning in rules.keep.items()}
    said: dict[np.intp, tuple[str, str]] = {}
    for code, text in enumerate(texts):
        mark = re.sub(r"\.0$", "", text.lower())
        if not mark or (mark in good and mark not in drop and mark not in keep):
            continue
        marked = np.flatnonzero((codes == code) & ~np.isnan(values))
        if mark not in drop:
            meaning = f"{keep[mark]} ({text})" if mark in keep else shown(text)
            said |= dict.fromkeys(marked, ("marked", meaning))
        elif len(marked):
            values[marked] = np.nan
            reading.note(
                f"{table.source(source.label)}: left out {len(marked):,} marked {shown(text)}, "
                "the producer's sign for missing or wrong."
            )
    return said
