"""A column of whole dates, and the order of their parts where the writing leaves it open."""

import re
from datetime import UTC, datetime

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops import months
from solarops.readers.cells.dates import NO_ZONE, Stamp, whole_date
from solarops.readers.cells.text import plain
from solarops.readers.files.sheet import shown
from solarops.readers.tables.dating.dates import Dates, Integers
from solarops.readers.tables.dating.witnesses import stated_years
from solarops.readers.tables.headings import months_in
from solarops.readers.tables.table import Table

_UNREADABLE = Stamp(-1, -1, -1)
_ANY_DATE = "2000-01-01"
_TIME_FIELDS = [Stamp._fields.index(name) for name in ("minute", "zone")]
_SHORT = re.compile(r"\W*\d\d?\W+(\d\d?|[^\W\d]+)\W+\d\d?(?![\d:])")
_FIVE_DIGITS = re.compile(r"\d{5}(\.0+)?")
# Excel's day 27,000 is in 1973. Few workbooks start earlier, and YYDDD of this century all do.
_EARLY_SERIAL = 27_000
# Days that follow each other make a far shorter path through time than any misreading of them.
_CLEARLY_SHORTER = 0.5
# Nobody keys in a few days that are older than this with two digits for the year.
_OLDEST_SHORT_YEAR = 90


def whole_dates(table: Table, column: int) -> Dates:
    codes, texts = table.columns[column].distinct()
    first_rows = np.unique(codes, return_index=True)[1]
    year_first = _year_comes_first(table, column, texts)
    year, month, day, minute, either_order, two_digit_year, zone = _stamps(texts, year_first).T
    either = either_order > 0
    if either.any() and not _day_comes_first(
        table, column, day[either], month[either], first_rows[either]
    ):
        month, day = np.where(either, day, month), np.where(either, month, day)
    if two_digit_year.any():
        at = int(np.argmax(two_digit_year))
        table.reader.reading.note(
            f"{table.place()}: years have two digits; {shown(texts[at])} is read as in {year[at]}."
        )
    meaning = table.meanings[column]
    role = "day of year" if meaning and meaning.role == "year-and-day" else "date"
    dates = Dates(year[codes], month[codes], day[codes], {column: role})
    dates.minute = minute[codes] if (minute >= 0).any() else None
    dates.zone = zone[codes] if (zone != NO_ZONE).any() else None
    dates.either_order = either[codes] if either.any() else None
    dates.short_year = two_digit_year[codes] > 0 if two_digit_year.any() else None
    return dates


def _stamps(texts: list[str], year_first: bool) -> Integers:
    """A logger's stamps all differ, but have few dates and few times, so each is read once."""
    has_time = [text[10:11] in " T" and text[13:14] == ":" for text in texts]
    pairs = list(zip(texts, has_time, strict=True))
    stamps = _each_once([text[:10] if cut else text for text, cut in pairs], year_first)
    if any(has_time):
        times = _each_once([_ANY_DATE + text[10:] for text, cut in pairs if cut], False)
        timed = np.flatnonzero(has_time)
        stamps[timed[:, None], _TIME_FIELDS] = times[:, _TIME_FIELDS]
        stamps[timed[times[:, 0] < 0]] = _UNREADABLE
    return stamps


def _each_once(texts: list[str], year_first: bool) -> Integers:
    codes, distinct = pd.factorize(np.array(texts, object))
    stamps = [whole_date(text, year_first) or _UNREADABLE for text in distinct]
    return np.array(stamps, np.int32).reshape(-1, len(_UNREADABLE))[codes]


def _stated_order(table: Table) -> str | None:
    return table.reader.reading.options.date_order or table.reader.profile.date_order


def _heading(table: Table, column: int) -> str:
    return plain(f"{table.labels[column]} {table.row_units[column]}")


def _year_comes_first(table: Table, column: int, texts: list[str]) -> bool:
    meaning = table.meanings[column]
    if meaning and meaning.role == "year-and-day":
        return True
    if stated := _stated_order(table):
        return stated == "year-first"
    if re.search(r"\b(yy|aa)\W?(mm|ddd)", _heading(table, column)):
        return True
    _refuse_year_and_day(table, column, texts)
    short = [text for text in texts if _SHORT.match(text)]
    if len(short) < 2 or re.search(r"(dd|jj|mm)\W?(yy|aa)", _heading(table, column)):
        return False
    first, last = (_stamps(short, year_first) for year_first in (True, False))
    if not _path_days(first) < _CLEARLY_SHORTER * _path_days(last):
        return False
    # 01-Jan-18, 01-Jan-19, 01-Jan-20 are the Januaries of three years.
    if np.isfinite(_path_days(last)) and _could_be_months(last):
        in_figures = re.match(r"\W*\d\d\W\d\d\W", short[0])
        if not (in_figures and _first_by_the_rest(table, column, short[0], first, last)):
            return False
    table.reader.reading.note(
        f"{table.place()}: the dates follow each other only with the year first; "
        f"{shown(short[0])} is read so. See --date-order."
    )
    return True


def _first_by_the_rest(
    table: Table, column: int, example: str, first: Integers, last: Integers
) -> bool:
    """15-07-18, 15-07-19 are two days of 2015 or two Julys. Whether the file says the former."""
    step = table.reader.reading.options.step or table.reader.profile.step
    if step in ("day", "month"):
        return step == "day"
    stated = stated_years(table)
    fits_first, fits_last = (not stated.isdisjoint(one[:, 0].tolist()) for one in (first, last))
    # A year that stands alone, as in "installed 2015", is too weak to turn the usual order round.
    with_month = re.search(
        rf"(?m)(^|[,:(-]|\bfor|\bof) *\w+\W+{first[0, 0]}", f"{table.title}\n{table.sheet.name}"
    )
    fits_first &= with_month is not None and months_in(with_month[0]) == {first[0, 1]}
    if fits_first != fits_last:
        return fits_first
    too_old = first[:, 0].max() < datetime.now(UTC).year - _OLDEST_SHORT_YEAR
    if column == table.find("month") or too_old:
        return False
    raise table.refuse(
        f"{shown(example)} could have the year first or last; give --date-order "
        "year-first, day-first or month-first",
        0,
        column,
    )


def _could_be_months(stamps: Integers) -> bool:
    year, month, day, _, either, *_ = stamps.T
    month_ends = day >= months.days_in(year * 12 + np.minimum(month, 12) - 1)
    firsts = bool((either & (month == 1)).all())
    return set(day.tolist()) in ({1}, {15}, {16}) or bool(month_ends.all()) or firsts


def _path_days(stamps: Integers) -> float:
    """Roughly the days from each date to the next, summed; infinite if any is no date."""
    year, month, day, _, either, *_ = stamps.T
    lengths = [np.inf]
    for one, other in ((month, day), (np.where(either, day, month), np.where(either, month, day))):
        if (year > 0).all() and (one <= 12).all():
            lengths.append(np.abs(np.diff((year * 12 + one) * 31 + other)).sum())
    return min(lengths)


def _refuse_year_and_day(table: Table, column: int, texts: list[str]) -> None:
    """19001 is Excel's 8 January 1952, and to a crop modeller the first day of 2019."""
    if any(_FIVE_DIGITS.match(text) and not _FIVE_DIGITS.fullmatch(text) for text in texts[:50]):
        return
    numbers = np.array([int(text[:5]) for text in texts if _FIVE_DIGITS.fullmatch(text)])
    day = numbers % 1000
    if len(numbers) and ((day >= 1) & (day <= 366)).all():
        over_new_year = len(set(numbers // 1000)) > 1 and len(numbers) > 31
        if day.min() == 1 or over_new_year or numbers.max() < _EARLY_SERIAL:
            raise table.refuse(
                f"'{numbers[0]}' could be a year and its day (YYDDD) or a spreadsheet's number of "
                "a day; give --date-order year-first for the one, day-first for the other",
                column=column,
            )


def _day_comes_first(
    table: Table, column: int, first: Integers, second: Integers, rows: NDArray[np.intp]
) -> bool:
    if (stated := _stated_order(table)) in ("day-first", "month-first"):
        return stated == "day-first"
    cells = table.columns[column]
    day_first, month_first = (first > 12) & (second <= 12), (second > 12) & (first <= 12)
    if day_first.any() and month_first.any():
        one, other = rows[np.argmax(day_first)], rows[np.argmax(month_first)]
        raise table.refuse(
            f"{shown(cells[one])} has the day first, but {shown(cells[other])} on line "
            f"{table.lines[other]} has the month first; correct one of them",
            one,
            column,
        )
    if day_first.any() or month_first.any() or (first == second).all():
        return not month_first.any()
    if pattern := re.search(r"(dd|jj)\W?mm|mm\W?(dd|jj)", _heading(table, column)):
        return pattern[1] is not None
    if column == table.find("month") and ((first == 1).all() or (second == 1).all()):
        return bool((first == 1).all())
    row = rows[np.argmax(first != second)]
    raise table.refuse(
        f"{shown(cells[row])} could have the day or the month first; "
        "give --date-order day-first or --date-order month-first",
        row,
        column,
    )
