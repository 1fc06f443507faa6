"""One table's rows as observations."""

import re
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops import months
from solarops import variables as v
from solarops.readers.cells.dates import MINUTES_A_DAY, number_up_to
from solarops.readers.cells.text import listed, squeezed
from solarops.readers.cells.vocabulary import is_total
from solarops.readers.files.sheet import NotATableError, shown
from solarops.readers.options import PART_COLUMNS, REMARK_COLUMNS, Step
from solarops.readers.profiles import Profile
from solarops.readers.tables import seasons
from solarops.readers.tables.conversion import Converted, convert
from solarops.readers.tables.coordinates import read_coordinate
from solarops.readers.tables.data_rows import check_rows
from solarops.readers.tables.dates import Dates, Integers
from solarops.readers.tables.layouts import Source, explain_unused, find_sources, value_columns
from solarops.readers.tables.margins import Note, check_notes, notes_around
from solarops.readers.tables.places import stated_places
from solarops.readers.tables.row_dates import month_and_day, no_date, read_dates
from solarops.readers.tables.row_times import Intervals, read_intervals
from solarops.readers.tables.station_ids import station_column, station_outside, stations_in_column
from solarops.readers.tables.steps import check_century, settle_step
from solarops.readers.tables.summing import to_days, to_months
from solarops.readers.tables.table import Table
from solarops.readers.tables.variable_cells import Habits, VariableCells, possible
from solarops.readers.tables.wide_columns import check_columns
from solarops.readers.tables.written_once import filled_in
from solarops.science.arrays import Bools, Floats

_MOST_ROWS_A_DAY = 4
# The kind and text of a remark, by its cell.
_Said = dict[np.intp, tuple[str, str]]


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
    parts: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=PART_COLUMNS))


@dataclass(frozen=True)
class _Slots:
    """The station, date and line of each value. A wide table's rows come once for each column."""

    station_names: NDArray[np.object_]
    stations: NDArray[np.intp]
    months: NDArray[np.int32]
    days: NDArray[np.int32]
    lines: NDArray[np.int32]
    rows: NDArray[np.intp]
    step: Step
    # How many days each stands for.
    lengths: Floats

    def frame(self, at: NDArray[np.intp] | slice) -> pd.DataFrame:
        keys = {"month": self.months, "day": self.days, "line": self.lines}
        frame = pd.DataFrame({name: key[at].astype(np.int64) for name, key in keys.items()})
        frame.insert(0, "station_id", pd.array(self.station_names, "str").take(self.stations[at]))
        return frame


def read_table(table: Table, alone: bool) -> Piece:
    reading = table.reader.reading
    check_columns(table)
    table, dates, notes = _dated_rows(filled_in(table))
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
    series = _series(table, stations)
    check_century(table, dates)
    seasons.settle_rows(table, dates, series)
    intervals = read_intervals(table, dates, series, stations, names)
    step = "hour" if intervals else settle_step(table, dates, series)
    slots = _slots(table, dates, names, stations, step, intervals)
    sources = find_sources(table, step, alone)
    used = {*dates.columns, *value_columns(table), named, *(intervals.columns if intervals else ())}
    used |= {column for source in sources for column in source.flag_columns}
    read = {label for one in sources for label in (one.label, one.meaning.missing_days_column)}
    used |= {column for column, label in enumerate(table.labels) if label in read}
    for role in ("element", "unit"):
        column = table.find(role)
        if column is not None and not all(isinstance(s.at, slice) for s in sources):
            reading.column(table.source(table.labels[column]), role)
            used.add(column)
    rows, remarks = _values(table, _with_borrowed_unit(table, sources), slots, notes)
    explain_unused(table, {column for column in used if column is not None})
    if not sources:
        raise NotATableError(f"{table.place()}: no data that solarops keeps{_passed_over(table)}")
    if reading.purpose == "study" and (latitude := read_coordinate(table, "latitude")) is not None:
        rows["latitude"] = latitude[slots.rows[rows.index]]
    piece = Piece(
        table.place(),
        table.reader.profile,
        rows,
        remarks,
        table.sheet.name,
        dates.has_years,
        places,
    )
    if intervals or step == "dekad":
        summed = to_days(table, rows, intervals) if intervals else to_months(table, rows)
        piece.rows, clashes, piece.parts = summed
        remarks = pd.concat([remarks, clashes]) if len(remarks) else clashes
        piece.remarks = remarks.assign(day=remarks["day"] * (step == "hour")).drop_duplicates(
            REMARK_COLUMNS[:-1]
        )
    elif step == "day" and not table.across:
        _refuse_repeated_days(table, dates, series, rows)
    return piece


def _series(table: Table, stations: NDArray[np.intp]) -> NDArray[np.intp]:
    """A number for each station and element."""
    if (element := table.find("element")) is None:
        return stations
    codes, texts = table.columns[element].distinct()
    return stations * len(texts) + codes


def _refuse_repeated_days(
    table: Table, dates: Dates, series: NDArray[np.intp], rows: pd.DataFrame
) -> None:
    """A few conflicts are for validation. Days that all come many times are hours, or stations."""
    days = (series * (dates.ordinal.max() + 1) + dates.ordinal) * 33 + dates.day
    count = len(np.unique(days))
    if len(days) < _MOST_ROWS_A_DAY * count or len(days) < 2 * _MOST_ROWS_A_DAY:
        return
    if len(rows.drop(columns="line").drop_duplicates()) >= _MOST_ROWS_A_DAY * count:
        raise table.refuse(
            "each date has many rows that differ, and no column of times or of stations was "
            "recognised; call it time or station, or describe it with --profile"
        )


def _passed_over(table: Table) -> str:
    notes = table.reader.reading.columns
    ignored = [
        f"{n.source} ({n.detail})" for n in notes if n.read_as is None and n.detail != "not needed"
    ]
    return f"; passed over {listed(ignored, 6)}" if ignored else ""


def _dated_rows(table: Table) -> tuple[Table, Dates, list[Note]]:
    if not len(table.lines):
        raise NotATableError(f"{table.place()}: no data; there are no rows under the header")
    dates = read_dates(table)
    keyed = dates.readable() if table.across else dates.exists()
    if (named := station_column(table)) is not None:
        keyed &= ~table.columns[named].map(is_total, bool)
    check_rows(
        table,
        keyed,
        list(dates.columns),
        value_columns(table),
        partial(no_date, table, dates),
        dates.readable(),
    )
    if not keyed.any():
        raise NotATableError(f"{table.place()}: no data; no row has both a date and values")
    notes = notes_around(table, keyed)
    return (table, dates, notes) if keyed.all() else (table.take(keyed), dates.take(keyed), notes)


def _refuse_several_places(table: Table) -> None:
    for column in map(table.find, ("latitude", "longitude")):
        if column is not None and len(set(table.columns[column].distinct()[1]) - {""}) > 1:
            raise table.refuse(
                "the rows are for several places; add a station column", column=column
            )


def _slots(
    table: Table,
    dates: Dates,
    names: NDArray[np.object_],
    stations: NDArray[np.intp],
    step: Step,
    intervals: Intervals | None,
) -> _Slots:
    rows, month, day = np.arange(len(table.lines)), dates.ordinal, dates.day
    if table.across:
        rows = np.tile(rows, len(table.across))
        month, day = _across(table, dates, rows)
    lengths = np.broadcast_to(1.0, len(rows))
    if intervals:
        lengths = intervals.minutes / MINUTES_A_DAY
    elif step != "day":
        lengths = months.days_in(month).astype(float)
        lengths = np.where(day < 21, 10, lengths - 20) if step == "dekad" else lengths
    return _Slots(names, stations[rows], month, day, table.lines[rows], rows, step, lengths)


def _across(table: Table, dates: Dates, rows: NDArray[np.intp]) -> tuple[Integers, Integers]:
    """The month and day of each cell of a wide table."""
    wide = table.across
    if len(set(wide.values())) < len(wide):
        raise table.refuse("a month or day has two columns; put tables below each other instead")
    across = np.repeat(np.array(list(wide.values()), np.int32), len(table.lines), axis=0).T
    if across[1].any() and "date" in dates.columns.values():
        raise table.refuse("both the rows and the columns have months; remove the date column")
    parts = (dates.year, dates.month, dates.day)
    year, month, day = (a if a.any() else part[rows] for a, part in zip(across, parts, strict=True))
    if across[1].any() and not across[0].any():
        year = seasons.years_across(table, dates, [one for _, one, _ in wide.values()]).ravel()
    elif across[0].any() and dates.day_of_year is not None:
        month, day = month_and_day(year, dates.day_of_year[rows])
    return year * 12 + month - 1, day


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
    table: Table, sources: list[Source], slots: _Slots, notes: list[Note]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    reading = table.reader.reading
    habits = Habits.of([(source.meaning.role, source.cells) for source in sources])
    positions = np.arange(len(slots.lines))
    exists = slots.days <= months.days_in(slots.months)
    wanted = np.zeros(len(positions), bool)
    columns: dict[str, NDArray[np.float64]] = {}
    averaged: dict[str, list[str]] = {}
    remarks = []
    for source in sources:
        at = source.at
        lacking = _missing_days(table, source)
        cells = VariableCells(
            source.label,
            source.meaning,
            source.cells,
            slots.stations[at],
            slots.months[at],
            slots.lines[at],
            slots.step,
            slots.lengths[at] if lacking is None else np.maximum(slots.lengths[at] - lacking, 1),
        )
        result = convert(table, cells, habits)
        check_notes(table, notes, cells, result)
        values = result.values
        reading.column(table.source(source.label), result.variable, result.detail)
        said = _apply_flags(table, source, values) if source.flag_columns else {}
        if lacking is not None:
            said |= _apply_missing_days(table, lacking, values)
        said |= _faults(table, cells, result, exists[at])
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


def _faults(table: Table, cells: VariableCells, result: Converted, exists: Bools) -> _Said:
    low, high = possible(result.variable)
    # Under 30 February, exports put a zero or a code of their own.
    misplaced = ~exists & (result.values != 0) & (result.values >= low) & (result.values <= high)
    faults = {
        "is not a number": result.unreadable & exists,
        "is under a day that the month lacks": misplaced,
        "is impossible for one interval": result.impossible,
    }
    return {
        index: ("unreadable", f"{cells.place(table, index)}: {shown(cells.cells[index])} {fault}")
        for fault, found in faults.items()
        if found is not None
        for index in np.flatnonzero(found)
    }


def _missing_days(table: Table, source: Source) -> Floats | None:
    wanted, labels = squeezed(source.meaning.missing_days_column or ""), table.labels
    found = [index for index, label in enumerate(labels) if wanted and squeezed(label) == wanted]
    if not found or table.across:
        return None
    counts = table.columns[found[0]].take(source.at).map(partial(number_up_to, 31), float)
    table.reader.reading.column(table.source(labels[found[0]]), "flag", "counts of missing days")
    return np.maximum(counts, 0)


def _apply_missing_days(table: Table, lacking: Floats, values: Floats) -> _Said:
    too_many = (lacking >= table.reader.reading.settings.climat_missing_days) & ~np.isnan(values)
    if too_many.any():
        values[too_many] = np.nan
        table.reader.reading.note("Values of months with too many missing days were left out.")
    incomplete = np.flatnonzero((lacking > 0) & ~np.isnan(values))
    return {at: ("marked", f"incomplete (missing days: {lacking[at]:.0f})") for at in incomplete}


def _apply_flags(table: Table, source: Source, values: Floats) -> _Said:
    """Blanks the values that the producer marks as wrong, and describes the other marks."""
    reading, rules = table.reader.reading, table.reader.profile.flags
    column, flags = next(one for one in source.flag_columns if one is not None), source.flags(table)
    label = "beside the values" if table.across else table.labels[column]
    reading.column(table.source(label), "flag", "the producer's marks")
    codes, texts = flags.distinct()
    good, drop = ({mark.lower() for mark in marks} for marks in (rules.good, rules.drop))
    keep = {mark.lower(): meaning for mark, meaning in rules.keep.items()}
    said: _Said = {}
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
