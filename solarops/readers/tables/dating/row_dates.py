"""The date of each row of a table, from whichever columns give it."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from solarops import months
from solarops.readers.cells.dates import (
    dekad_of,
    month_of,
    number_up_to,
    season_of,
    whole_date,
    year_of,
    year_span,
)
from solarops.readers.files.sheet import shown
from solarops.readers.tables.dating.dates import Dates, Integers
from solarops.readers.tables.dating.whole_dates import whole_dates
from solarops.readers.tables.headings import months_in, without_stray_figures, years_in
from solarops.readers.tables.table import Table

COMMON_YEAR = 2001
_FORMS = "write it like 2024-02, Feb 2024 or 2024-02-29"
# A leap year, where the columns give the real ones.
_STAND_IN_YEAR = 2000
_LONG_TERM = re.compile(
    r"(?im)\b(^normal|normals|normales|climatolog(y|ical (mean|aver))|long.?term|\d+.years?|"
    r"establ|(normale?|since|depuis|desde) (\(\w* ?)?\d{4})"
)
_SPAN = re.compile(r"(?i)(?:\d{4}|(?<=season )\d\d|\d\d(?=/\d\d season)) ?[-–/] ?\d+[-/]?\d*")
_STATED_YEAR = re.compile(
    r"(?i)\b(?:year|ann[eé]e|ano)\b[\s:=,]*(\d{4})(?! ?(?:[-–/]|to|[aà]) ?\d)"
)


def no_date(table: Table, dates: Dates, row: int) -> tuple[str, int | None]:
    """Why a row's date is refused, and the column if it is one."""
    written = " ".join(filter(None, (table.columns[column][row] for column in dates.columns)))
    if not all(table.columns[column][row] for column in dates.columns):
        return "the row has values, but its date is blank or incomplete; fill it in", None
    only = next(iter(dates.columns)) if len(dates.columns) == 1 else None
    return f"{shown(written)} is not a date; {_FORMS}", only


def read_dates(table: Table) -> Dates:
    count = len(table.lines)
    if (column := table.find("year-and-day")) is not None:
        return whole_dates(table, column)
    wide, dekad = table.parts_across, table.find("dekad")
    year, month, day = table.find("year"), table.find("month"), table.find("day")
    candidates = [table.find(role) for role in ("date", "day", "month", "time")]
    whole = next((c for c in candidates if c is not None and _mostly(table, c, _is_date)), None)
    if whole is not None:
        dates = whole_dates(table, whole)
        day = next((c for c in (day, candidates[0]) if c is not None and c != whole), None)
        if day is not None and dates.day.max(initial=0) <= 1 and whole == month:
            dates.day = _part(table, dates, day, "day", partial(number_up_to, 31))
        elif dekad is not None and dates.day.max(initial=0) <= 1:
            _from_dekad(table, dates, dekad, has_month=True)
        return dates
    # Clerks head a column of months or of days "Date".
    if (date := table.find("date", "time")) is not None:
        if month is None and not wide[1] and _mostly(table, date, lambda t: month_of(t) > 0):
            month = date
        elif day is None and (month is not None or wide[1]) and date == candidates[0]:
            day = date
        elif month is None and not wide[1] and day is None and table.find("day-of-year") is None:
            return whole_dates(table, date)
    zeros = np.zeros(count, np.int32)
    dates = Dates(zeros + _STAND_IN_YEAR, zeros + 1, zeros, {})
    if year is not None:
        _from_year(table, dates, year)
    elif not wide[0]:
        dates.year = zeros + _year_in_title(table, dates)
    if month is not None:
        dates.month = _part(table, dates, month, "month", month_of)
    day_of_year = table.find("day-of-year")
    if month is None and not wide[1] and day_of_year is None and day is not None:
        if named := _month_in_title(table):
            dates.month = zeros + named
        elif table.columns[day].map(partial(number_up_to, 366), np.int32).max(initial=0) > 31:
            day_of_year, day = day, None
        else:
            raise table.refuse("there are days but no month; add a month column", column=day)
    if day is not None and (month is not None or day_of_year is None):
        dates.day = _part(table, dates, day, "day", partial(number_up_to, 31))
    elif day_of_year is not None:
        _from_day_of_year(table, dates, day_of_year)
    elif dekad is not None:
        _from_dekad(table, dates, dekad, has_month=month is not None or wide[1])
    elif month is None and not wide[1]:
        raise table.refuse("there is no month or date column")
    return dates


def _is_date(text: str) -> bool:
    return bool(whole_date(text) or whole_date(text, year_first=True))


def _mostly(table: Table, column: int, test: Callable[[str], object]) -> bool:
    cells = table.columns[column]
    sample = [cells[row] for row in range(0, len(cells), max(1, len(cells) // 50))]
    figures = [text for text in sample if re.search(r"\d", text) or month_of(text) > 0]
    return sum(bool(test(text)) for text in figures) * 2 > len(figures)


def _part(
    table: Table, dates: Dates, column: int, role: str, read: Callable[[str], int]
) -> Integers:
    dates.columns[column] = role
    return table.columns[column].map(read, np.int32)


def _from_year(table: Table, dates: Dates, column: int) -> None:
    cells = table.columns[column]
    plain_year, season = (
        _part(table, dates, column, "year", year_of),
        cells.map(season_of, np.int32),
    )
    dates.year = np.maximum(plain_year, season)
    dates.season = season > 0 if (season > 0).any() else None
    short = cells.map(lambda text: len(re.split(r"\D", text)[0]) == 2, bool)
    dates.short_year = short if short.any() else None


def _year_in_title(table: Table, dates: Dates) -> int:
    reading = table.reader.reading
    if reading.purpose == "study":
        dates.has_years = False
        return COMMON_YEAR
    for text in (table.titles.year, table.sheet.name):
        text = " ".join(_STATED_YEAR.findall(text)) or without_stray_figures(text)
        # Over the days of one month, 2019-03 is that month; and "Form 12/13" is no season.
        span, years = year_span(", ".join(_SPAN.findall(text))), years_in(text)
        if table.find("month") is None and not table.parts_across[1]:
            as_month = re.search(r"\d{4}-(0\d|1[0-2])\b", text)
            is_month = as_month and months_in(table.titles.month) <= {int(as_month[1])}
            span = span if span and span[1] == span[0] + 1 and not is_month else None
        if span and span[1] == span[0] + 1 and years <= set(span):
            dates.season = np.ones(len(table.lines), bool)
            return span[0]
        if span or (years and _LONG_TERM.search(text)):
            raise table.refuse(
                "the dates have no year, and the title speaks of many; means over years are no "
                "observations (`solarops fit` reads them). Otherwise add a year column"
            )
        if len(years) == 1:
            reading.note(f"{table.place()}: the year {min(years)} is taken from the title or name.")
            return years.pop()
    raise table.refuse(f"the dates have no year; add a year column, or {_FORMS}")


def _month_in_title(table: Table) -> int | None:
    for text in (table.titles.month, table.sheet.name):
        if len(named := months_in(text)) == 1:
            table.reader.reading.note(
                f"{table.place()}: the month is taken from the title or name."
            )
            return named.pop()
    return None


def _from_day_of_year(table: Table, dates: Dates, column: int) -> None:
    dates.day_of_year = _part(table, dates, column, "day of year", partial(number_up_to, 366))
    dates.month, dates.day = month_and_day(dates.year, dates.day_of_year)


def month_and_day(year: Integers, day_of_year: Integers) -> tuple[Integers, Integers]:
    """Day 366 of a common year is 32 December, which like 30 February can only be padding."""
    moved = Dates(year, year, year, {})
    moved.move_to(months.first_day(year * 12).astype(np.int64) + day_of_year - 1)
    beyond = moved.year > year
    month = np.where(day_of_year > 0, np.where(beyond, 12, moved.month), -1)
    return month.astype(np.int32), np.where(beyond, 32, moved.day).astype(np.int32)


def _from_dekad(table: Table, dates: Dates, column: int, has_month: bool) -> None:
    dekad = _part(table, dates, column, "dekad", dekad_of)
    month, third = np.divmod(dekad - 1, 3)
    if not has_month:
        named = _month_in_title(table) if dekad.max() <= 3 else None
        dates.month = np.full_like(month, named) if named else month + 1
    # Dekads may be counted through the year, beside their months too.
    fits = (dekad > 0) & ((dekad <= 3) | (month + 1 == dates.month))
    dates.day = np.where(fits, third * 10 + 1, -1).astype(np.int32)
