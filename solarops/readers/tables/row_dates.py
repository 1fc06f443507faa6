"""The date of each row of a table, from whichever columns give it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from solarops import months
from solarops.readers.cells.dates import YEARS, Stamp, month_of, number_up_to, whole_date, year_of
from solarops.readers.cells.text import MONTH_NAMES, plain, words
from solarops.readers.files.sheet import shown
from solarops.readers.tables.table import Table

COMMON_YEAR = 2001
Integers = NDArray[np.int32]
_UNREADABLE = Stamp(-1, -1, -1)
_FORMS = "write it like 2024-02, Feb 2024 or 2024-02-29"


@dataclass
class Dates:
    """-1 where a part cannot be read. A part that runs across the columns is left as a stand-in."""

    year: Integers
    month: Integers
    # 0 for a whole month.
    day: Integers
    minute: Integers | None = None
    # What each column that was used is read as.
    columns: dict[int, str] = field(default_factory=dict)
    has_years: bool = True

    @property
    def ordinal(self) -> Integers:
        return self.year * 12 + self.month - 1

    def readable(self) -> NDArray[np.bool_]:
        found = (self.year > 0) & (self.month > 0) & (self.month <= 12) & (self.day >= 0)
        return found & (self.day <= months.days_in(np.where(found, self.ordinal, 0)))

    def cause(self, table: Table, row: int) -> tuple[str, int | None]:
        written = " ".join(filter(None, (table.columns[column][row] for column in self.columns)))
        if not all(table.columns[column][row] for column in self.columns):
            return "the row has values, but its date is blank or incomplete; fill it in", None
        only = next(iter(self.columns)) if len(self.columns) == 1 else None
        return f"{shown(written)} is not a date; {_FORMS}", only


def read_dates(table: Table) -> Dates:
    count = len(table.lines)
    wide = [any(parts) for parts in zip((0, 0, 0), *table.across.values(), strict=True)]
    year, month, day = table.find("year"), table.find("month"), table.find("day")
    candidates = [table.find(role) for role in ("date", "day", "month", "time")]
    whole = next((c for c in candidates if c is not None and _mostly(table, c, whole_date)), None)
    if whole is not None:
        dates = whole_dates(table, whole)
        day = next((c for c in (day, candidates[0]) if c is not None and c != whole), None)
        if day is not None and dates.day.max(initial=0) <= 1 and whole == month:
            dates.day = _part(table, dates, day, "day", partial(number_up_to, 31))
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
    dates = Dates(zeros + 2000, zeros + 1, zeros)
    if year is not None:
        dates.year = _part(table, dates, year, "year", year_of)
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
    elif month is None and not wide[1]:
        raise table.refuse("there is no month or date column")
    return dates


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


def _year_in_title(table: Table, dates: Dates) -> int:
    reading = table.reader.reading
    for text in (table.title, table.sheet.name):
        # Not a height, a station's number or the day the sheet was printed.
        text = re.sub(r"(?im)^.*\b(print|export|generat|creat|updat).*$", "", text)
        text = re.sub(r"(?i)\b(station|id|no|code|elev|alt)\w*\W+\d+|\d+ ?m\b", "", text)
        years = {int(word) for word in re.findall(r"(?<![\d.])\d{4}(?!\.?\d)", text)} & set(YEARS)
        if len(years) == 1 and reading.purpose != "study":
            reading.note(f"{table.place()}: the year {min(years)} is taken from the title or name.")
            return years.pop()
    if reading.purpose != "study":
        raise table.refuse(f"the dates have no year; add a year column, or {_FORMS}")
    dates.has_years = False
    return COMMON_YEAR


def _month_in_title(table: Table) -> int | None:
    for text in (table.title, table.sheet.name):
        named = {MONTH_NAMES[word] for word in words(text) if word in MONTH_NAMES}
        if len(named) == 1:
            table.reader.reading.note(
                f"{table.place()}: the month is taken from the title or name."
            )
            return named.pop()
    return None


def _from_day_of_year(table: Table, dates: Dates, column: int) -> None:
    number = _part(table, dates, column, "day of year", partial(number_up_to, 366))
    ordinal, dates.day = _split(months.first_day(dates.year * 12) + (number - 1))
    dates.month = np.where((number > 0) & (ordinal // 12 == dates.year), ordinal % 12 + 1, -1)


def _split(days: NDArray[np.datetime64]) -> tuple[Integers, Integers]:
    month = days.astype("datetime64[M]")
    return month.astype(np.int32) + 1970 * 12, (days - month).astype(np.int32) + 1


def whole_dates(table: Table, column: int) -> Dates:
    codes, texts = table.columns[column].distinct()
    stamps = np.array([whole_date(text) or _UNREADABLE for text in texts], np.int32).reshape(-1, 6)
    year, month, day, minute, either_order, two_digit_year = stamps.T
    either = either_order > 0
    if either.any():
        rows = np.unique(codes, return_index=True)[1][either]
        if not _day_comes_first(table, column, day[either], month[either], rows):
            month, day = np.where(either, day, month), np.where(either, month, day)
    if two_digit_year.any():
        at = int(np.argmax(two_digit_year))
        table.reader.reading.note(
            f"{table.place()}: years have two digits; {shown(texts[at])} is read as in {year[at]}."
        )
    minutes = minute[codes] if (minute >= 0).any() else None
    return Dates(year[codes], month[codes], day[codes], minutes, {column: "date"})


def _day_comes_first(
    table: Table, column: int, first: Integers, second: Integers, rows: NDArray[np.intp]
) -> bool:
    if stated := table.reader.reading.options.date_order or table.reader.profile.date_order:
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
    heading = plain(f"{table.labels[column]} {table.row_units[column]}")
    if pattern := re.search(r"(dd|jj)\W?mm|mm\W?(dd|jj)", heading):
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


def settle_step(table: Table, dates: Dates, stations: NDArray[np.intp]) -> bool:
    """Whether the rows are months. Called on the data rows only; sets their final dates."""
    profile, reading = table.reader.profile, table.reader.reading
    _refuse_hours(table, dates, stations)
    if dates.minute is not None and (midnight := (dates.minute == 0) & (dates.day > 0)).any():
        if profile.midnight_ends_day:
            ordinal, day = _split(months.first_day(dates.ordinal) + (dates.day - 1 - midnight))
            dates.year, dates.month, dates.day = ordinal // 12, ordinal % 12 + 1, day
            reading.note("A row stamped 00:00 belongs to the day before.")
        elif not profile.signature:
            reading.note(
                "Rows stamped 00:00 keep their date; for a logger's table, give a profile."
            )
    days = dates.day
    if not days.any():
        return True
    distinct_months = len(np.unique(dates.ordinal))
    same_day = (days == days[0]).all() and days[0] in (15, 16)
    month_ends = (days == months.days_in(dates.ordinal)).all()
    under_month = list(dates.columns) == [table.find("month")]
    if (days <= 1).all():
        looks_monthly = under_month or distinct_months > 1 or not days.all()
    else:
        looks_monthly = bool(same_day or month_ends) and (under_month or distinct_months > 2)
    if "day of year" in dates.columns.values() and distinct_months < 12:
        looks_monthly = False
    if profile.step == "month" or (looks_monthly and profile.step is None):
        if profile.step is None:
            reading.note(
                f"{table.place()}: there is one date in each month, so rows are whole months."
            )
        dates.day = np.zeros_like(days)
        return True
    if not days.all():
        raise table.refuse(
            "a whole month among daily rows; put it in another file", np.argmin(days)
        )
    if under_month and profile.step is None:
        raise table.refuse(
            "a column of months holds days (a spreadsheet may have taken Feb-24 for 24 February); "
            "write months like 2024-02, or call the column date",
            np.argmax(days > 1),
            table.find("month"),
        )
    return False


def _refuse_hours(table: Table, dates: Dates, stations: NDArray[np.intp]) -> None:
    times = dates.minute
    column = next(
        (c for c in map(table.find, ("hour", "time")) if c not in (None, *dates.columns)), None
    )
    if column is not None:
        times = table.columns[column].distinct()[0].astype(np.int32)
    if times is None or times.min() == times.max():
        return
    key = (stations * (YEARS.stop * 12) + dates.ordinal) * 32 + dates.day
    if (element := table.find("element")) is not None:
        codes, texts = table.columns[element].distinct()
        key = key * len(texts) + codes
    order = np.lexsort((times, key))
    twice = (np.diff(key[order]) == 0) & (np.diff(times[order]) != 0)
    if twice.any():
        raise table.refuse(
            "there are several times in one day; solarops reads daily or monthly values only",
            order[np.argmax(twice) + 1],
        )
