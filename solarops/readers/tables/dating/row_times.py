"""The intervals of hourly and finer rows: their length, and their place in a local day."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops import variables as v
from solarops.readers.cells.dates import MINUTES_A_DAY, NO_ZONE, number_up_to, time_of_day
from solarops.readers.cells.numbers import rough_number
from solarops.readers.cells.text import plain, words
from solarops.readers.cells.units import MILLILITRES, parse_unit
from solarops.readers.cells.vocabulary import Meaning
from solarops.readers.files.sheet import shown
from solarops.readers.tables.amounts.variable_cells import possible
from solarops.readers.tables.coordinates import read_coordinate
from solarops.readers.tables.dating.dates import Dates, Integers
from solarops.readers.tables.dating.steps import undo_spreadsheet
from solarops.readers.tables.places import place_in_title
from solarops.readers.tables.table import Table

_HOUR = 60
# A logger's step is believed to have changed once the new one has held for so long.
_SETTLED_MINUTES = 6 * _HOUR
_UTC = re.compile(r"(?i)(?<![a-z])(utc|gmt)(?![a-z_]| ?[+-] ?0*[1-9])")
_STARTS = {"start", "starting", "begin", "beginning", "from", "debut", "inicio"}
_SOME_HOURS = re.compile(
    r"(?i)hourly|(?<!\d)1?\d[ _-]?h(rs?|ours?)?(?![a-z])|(?<!1440)min(ute)?s?\W*$"
)
_DEGREES_AN_HOUR = 15
# An hour above the atmosphere has 5.1 MJ/m². A logger's hour of sun may be a few scans too long.
_MOST_IN_AN_HOUR = {v.RADIATION: 5.1, v.SUNSHINE: 1.2}
# Even a squall seldom cools the air by so much within an hour.
_MOST_RANGE_C = 10
# Observers read the day's totals by 09:00.
_LATEST_MORNING_READING = 9 * _HOUR


@dataclass(frozen=True)
class Intervals:
    minutes: Integers
    # Counted from local midnight.
    position: Integers
    # The hours that were added to the times as written, by row.
    shift_hours: NDArray[np.float64]
    columns: list[int]


def read_intervals(
    table: Table,
    dates: Dates,
    series: NDArray[np.intp],
    stations: NDArray[np.intp],
    names: NDArray[np.object_],
) -> Intervals | None:
    """None unless the rows are hourly or finer. If they are, `dates` become their local days."""
    reading = table.reader.reading
    stated = reading.options.step or table.reader.profile.step
    minute, zone, columns = _times(table, dates)
    if minute is None or table.across:
        if stated == "hour":
            raise table.refuse("the rows have no time of day; add a column of times")
        if minute is not None:
            _refuse_several_times(table, dates, series, minute)
        return None
    if not stated and minute.min() != minute.max() and dates.day.all():
        undo_spreadsheet(table, dates, series)
    written = dates.day_numbers() * MINUTES_A_DAY + minute
    order = np.lexsort((written, series))
    gaps = np.where(np.diff(series[order]) == 0, np.diff(written[order]), 0)
    usual = int(pd.Series(gaps[gaps > 0]).mode().iloc[0]) if gaps.any() else 0
    if (
        not usual
        and stated != "hour"
        and not reading.options.step
        and _may_be_an_hour(table, minute)
        and not _holds_more_than_an_hour(table, minute)
    ):
        raise table.refuse(
            "one row cannot show the length of its interval; give --step hour or --step day", 0
        )
    if stated != "hour" and (not 0 < usual <= _HOUR or reading.options.step or (minute < 0).all()):
        _refuse_several_times(table, dates, series, minute)
        return None
    _check_stamps(table, dates, minute, columns)
    length = np.empty(len(order), np.int32)
    length[order] = _lengths(table, gaps, series[order], min(usual or _HOUR, _HOUR))
    shift = _minutes_to_local(table, zone, columns, stations, names)
    starts = _stamp_starts(table, columns, minute)
    # To the nearest interval: a clock may be a minute out, and India's hours are UTC's half hours.
    start = (written + shift + length // 2) // length - (not starts)
    days, position = np.divmod(start, MINUTES_A_DAY // length)
    dates.move_to(days)
    return Intervals(length, position.astype(np.int32), shift / _HOUR, columns)


def _times(table: Table, dates: Dates) -> tuple[Integers | None, Integers | None, list[int]]:
    """Each row's minute of the day and zone, and the columns that gave them.

    A time that cannot be read is negative, and differs as its text does.
    """
    others = (
        index
        for role in ("hour", "time")
        for index, meaning in enumerate(table.meanings)
        if meaning and meaning.role == role and index not in dates.columns
    )
    own_times = dates.minute is not None and dates.minute.min() != dates.minute.max()
    if own_times or (column := next(others, None)) is None:
        return dates.minute, dates.zone, list(dates.columns)
    codes, texts = table.columns[column].distinct()
    bare_hours = not any(re.fullmatch(r"\d{3,4}", text) for text in texts)
    minute, zone = np.array([time_of_day(text, bare_hours) for text in texts], np.int32).T
    minute = np.where(minute < 0, -MINUTES_A_DAY - np.arange(len(texts), dtype=np.int32), minute)
    minute, columns = minute[codes], [*dates.columns, column]
    if (minutes := table.find("minute")) is not None:
        past = table.columns[minutes].map(_minutes_past, np.int32)
        minute, columns = np.where(past < 0, past, minute + past), [*columns, minutes]
    return minute, zone[codes] if (zone != NO_ZONE).any() else None, columns


def _minutes_past(text: str) -> int:
    return 0 if re.fullmatch(r"0+(\.0+)?", text) else number_up_to(59, text)


def _may_be_an_hour(table: Table, minute: Integers) -> bool:
    """One row with a time is what an hourly upload looks like, and a day's return too."""
    if table.reader.profile.midnight_ends_day:
        return bool(table.title) and not re.search(
            r"(?i)da[iy]|diar|jour|24", table.title.split(",")[-1]
        )
    for meaning, written in [] if table.reader.profile.signature else _with_units(table):
        is_light = meaning.role in (v.RADIATION, v.SUNSHINE)
        unit = parse_unit(meaning.role, written or meaning.unit or "") if is_light else None
        if unit and not (unit.period or meaning.period or unit.name.startswith("h")):
            # Midnight is also how a date is written, but then it is not called a time.
            return bool(minute.max() > 0) or table.find("time", "hour") is not None
    return False


def _holds_more_than_an_hour(table: Table, minute: Integers) -> bool:
    """Whether a row's own values show that it is a day's."""
    # Later in the day, a large amount may be the total so far, or that of some hours.
    if minute.max() > _LATEST_MORNING_READING or _SOME_HOURS.search(table.title):
        return False
    found: dict[str, NDArray[np.float64]] = {}
    for meaning, written, cells in zip(
        table.meanings, table.row_units, table.columns, strict=False
    ):
        if not (meaning and meaning.is_variable):
            continue
        asked = table.reader.reading.units.get(meaning.role)
        unit = parse_unit(meaning.role, asked or written or meaning.unit or "")
        if unit and (unit.accumulates or meaning.role in (v.TMAX, v.TMIN)) and unit != MILLILITRES:
            values = cells.map(rough_number, float) * unit.scale + unit.offset
            found[meaning.role] = np.where(values <= possible(meaning.role)[1], values, np.nan)
    if light := [name for name in _MOST_IN_AN_HOUR if name in found]:
        return any((found[name] > _MOST_IN_AN_HOUR[name]).any() for name in light)
    if not {v.TMAX, v.TMIN} <= found.keys():
        return False
    spread = found[v.TMAX] - found[v.TMIN]
    return bool(((spread > _MOST_RANGE_C) & (found[v.TMIN] > possible(v.TMIN)[0])).any())


def _with_units(table: Table) -> Iterator[tuple[Meaning, str]]:
    """The columns' and the elements' meanings, each with any unit that stands apart from it."""
    found = list(zip(table.meanings, table.row_units, strict=False))
    if (element := table.find("element")) is not None:
        unit = table.find("unit")
        units = [""] * len(table.lines) if unit is None else table.texts(unit)
        pairs = set(zip(table.texts(element), units, strict=True))
        found += [(table.reader.of_element(name), written) for name, written in pairs]
    return ((meaning, written) for meaning, written in found if meaning)


def _refuse_several_times(
    table: Table, dates: Dates, series: NDArray[np.intp], minute: Integers
) -> None:
    if minute.min() == minute.max():
        return
    key = (series * (dates.ordinal.max() + 1) + dates.ordinal) * 32 + dates.day
    order = np.lexsort((minute, key))
    twice = (np.diff(key[order]) == 0) & (np.diff(minute[order]) != 0)
    if twice.any():
        row = order[np.argmax(twice) + 1]
        cause = "more than an hour apart; days are made only from hourly or finer rows"
        if minute[row] < 0:
            cause = "but they cannot be read; write them like 13:00"
        elif step := table.reader.reading.options.step:
            cause = f"so the rows are not as --step {step} says"
        raise table.refuse(f"there are several times in one day, {cause}", row)


def _check_stamps(table: Table, dates: Dates, minute: Integers, columns: list[int]) -> None:
    # Some programs leave the time off at midnight.
    if minute is dates.minute and (minute == 0).sum() == 0:
        minute[minute < 0] = 0
    wrong = (minute < 0) | (dates.day == 0)
    if wrong.any():
        row = np.argmax(wrong)
        written = " ".join(table.columns[column][row] for column in columns)
        raise table.refuse(
            f"{shown(written)} is not a date and time; write it like 2024-02-29 13:00", row
        )


def _lengths(
    table: Table, gaps: NDArray[np.int64], series: NDArray[np.intp], usual: int
) -> NDArray[np.int64]:
    """The interval of each row in order of time, from the steps that have held for hours."""
    if _HOUR % usual:
        raise table.refuse(f"the rows are {usual} minutes apart, which does not divide an hour")
    moves = gaps > 0
    steps = pd.Series(gaps[moves])
    held = steps.groupby((steps.diff() != 0).cumsum()).transform("sum")
    settled = pd.Series(np.nan, range(len(series)))
    settled.iloc[np.flatnonzero(moves) + 1] = steps.where(
        (held >= _SETTLED_MINUTES) & (_HOUR % steps == 0)
    ).to_numpy()
    filled = settled.groupby(series).ffill().groupby(series).bfill()
    return filled.fillna(usual).to_numpy(np.int64)


def _headings(table: Table, columns: list[int]) -> str:
    return " ".join(f"{table.labels[one]} {table.row_units[one]}" for one in columns)


def _stamp_starts(table: Table, columns: list[int], minute: Integers) -> bool:
    """Loggers and the WMO stamp an interval at its end, so that is assumed."""
    stated = table.reader.reading.options.stamp or table.reader.profile.stamp
    labelled = not _STARTS.isdisjoint(words(_headings(table, columns)))
    starts = stated == "start" if stated else labelled and minute.max() < MINUTES_A_DAY
    if not stated and not table.reader.profile.signature:
        said = f"a time is read as the {'start' if starts else 'end'} of its interval"
        if not starts and (minute == 0).any():
            said += ", so hour 0 closes the day before"
        other = "end" if starts else "start"
        table.reader.reading.note(
            f"{table.place()}: {said}. If it is the {other}, give --stamp {other}."
        )
    return starts


def _minutes_to_local(
    table: Table,
    zone: Integers | None,
    columns: list[int],
    stations: NDArray[np.intp],
    names: NDArray[np.object_],
) -> NDArray[np.int64]:
    reading, place = table.reader.reading, table.place()
    ahead = np.zeros(len(stations), np.int64) if zone is None else zone.astype(np.int64)
    if zone is not None and (bare := zone == NO_ZONE).any():
        raise table.refuse("other rows' times have a zone, but not this one's", np.argmax(bare))
    if (hours := reading.options.utc_offset) is not None:
        return round(hours * _HOUR) - ahead
    if ahead.any():
        # Summer time would make one day 23 hours long and another 25.
        return pd.Series(ahead).groupby(stations).transform("min").to_numpy() - ahead
    said = plain(_headings(table, columns))
    is_utc = zone is not None or table.reader.profile.utc or _UTC.search(said) or "(z)" in said
    if not is_utc and ("local" in said or not _title_says_utc(table.title)):
        reading.note(f"{place}: times are read as local. If they are UTC, give --utc-offset.")
        return ahead
    offsets = np.round(_longitudes(table, stations, names) / _DEGREES_AN_HOUR).astype(np.int64)
    used = ", ".join(f"UTC{offset:+}" for offset in np.unique(offsets))
    reading.note(f"{place}: times are UTC; by the longitude, days are those of {used}.")
    return offsets[stations] * _HOUR


def _title_says_utc(title: str) -> bool:
    """Whichever it says first counts. The hour at which it was printed says nothing."""
    title = re.sub(r"\d:\d\d *(utc|gmt)", "", plain(title))
    utc, local = _UTC.search(title), re.search(r"\blocale?\b", title)
    return utc is not None and (local is None or utc.start() < local.start())


def _longitudes(
    table: Table, stations: NDArray[np.intp], names: NDArray[np.object_]
) -> NDArray[np.float64]:
    """The file's own come first, so that its days do not depend on the register."""
    reading = table.reader.reading
    found = read_coordinate(table.take(np.unique(stations, return_index=True)[1]), "longitude")
    if found is None:
        found = np.full(len(names), place_in_title(table)[1] or np.nan)
    for index in np.flatnonzero(np.isnan(found)):
        station = reading.options.station or names[index]
        if (longitude := reading.known.longitude(station)) is None:
            raise table.refuse(
                f"the times are UTC, and no longitude tells when {station or 'the station'}'s days "
                "begin; register the station with one first, or give --utc-offset HOURS"
            )
        found[index] = (longitude + 180) % 360 - 180
    return found
