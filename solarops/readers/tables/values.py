"""One table's rows as observations."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops import months
from solarops.readers.cells.text import listed
from solarops.readers.cells.vocabulary import is_summary, is_total
from solarops.readers.files.sheet import NotATableError
from solarops.readers.options import PART_COLUMNS, REMARK_COLUMNS
from solarops.readers.profiles import Profile
from solarops.readers.tables.amounts.borrowed_units import with_borrowed_units
from solarops.readers.tables.amounts.conversion import convert
from solarops.readers.tables.amounts.margins import Note, check_notes, notes_around
from solarops.readers.tables.amounts.marks import (
    apply_flags,
    apply_missing_days,
    faults_in,
    missing_days,
)
from solarops.readers.tables.amounts.summing import to_days, to_months
from solarops.readers.tables.amounts.variable_cells import Habits, VariableCells
from solarops.readers.tables.coordinates import read_coordinate
from solarops.readers.tables.data_rows import check_rows
from solarops.readers.tables.dating import seasons
from solarops.readers.tables.dating.dates import Dates
from solarops.readers.tables.dating.restarts import refuse_restart
from solarops.readers.tables.dating.row_dates import no_date, read_dates
from solarops.readers.tables.dating.row_times import read_intervals
from solarops.readers.tables.dating.steps import check_century, settle_step
from solarops.readers.tables.layouts import Source, explain_unused, find_sources, value_columns
from solarops.readers.tables.places import stated_places
from solarops.readers.tables.slots import Slots, slots_of
from solarops.readers.tables.station_ids import station_column, station_outside, stations_in_column
from solarops.readers.tables.table import Table
from solarops.readers.tables.wide_columns import check_columns
from solarops.readers.tables.written_once import filled_in

_MOST_ROWS_A_DAY = 4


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


def read_table(table: Table, alone: bool) -> Piece:
    reading = table.reader.reading
    check_columns(table)
    as_written = table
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
    if named is not None:
        blank = as_written.lines[~as_written.columns[named].map(bool, bool)]
        if len(blank):
            refuse_restart(table, dates, series, np.isin(table.lines, blank))
    intervals = read_intervals(table, dates, series, stations, names)
    step = "hour" if intervals else settle_step(table, dates, series)
    slots = slots_of(table, dates, names, stations, step, intervals)
    sources = with_borrowed_units(table, find_sources(table, step, alone))
    rows, remarks = _values(table, sources, slots, notes)
    _account_for_columns(
        table,
        sources,
        [*dates.columns, named, table.find("wmo-block"), *(intervals.columns if intervals else ())],
    )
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


def _account_for_columns(table: Table, sources: list[Source], keys: list[int | None]) -> None:
    used = {*keys, *value_columns(table), *(one for s in sources for one in s.flag_columns)}
    read = {label for one in sources for label in (one.label, one.meaning.missing_days_column)}
    used |= {column for column, label in enumerate(table.labels) if label in read}
    for role in ("element", "unit"):
        column = table.find(role)
        if column is not None and not all(isinstance(s.at, slice) for s in sources):
            table.reader.reading.column(table.source(table.labels[column]), role)
            used.add(column)
    explain_unused(table, {column for column in used if column is not None})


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
    count = len(pd.unique(days))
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
    found = map(table.find, ("hour", "time"))
    times = [one for one in found if one is not None and one not in dates.columns]
    for column in times:
        keyed &= ~table.columns[column].map(is_summary, bool)
    check_rows(
        table,
        keyed,
        [*dates.columns, *times],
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


def _values(
    table: Table, sources: list[Source], slots: Slots, notes: list[Note]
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
        lacking = missing_days(table, source)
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
        said = apply_flags(table, source, values) if source.flag_columns else {}
        if lacking is not None:
            said |= apply_missing_days(table, lacking, values)
        said |= faults_in(table, cells, result, exists[at])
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
