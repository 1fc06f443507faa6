"""Remarks between the rows, such as "sensor cleaned", which change nothing below them.

An unknown word could name another station, series or unit. So a line is a remark only if it tells
of something that happened, and every word of it is known, but for the name of who did it.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from solarops import months
from solarops.readers.cells.dates import month_of, number_up_to, whole_date, year_of
from solarops.readers.cells.text import MONTH_NAMES, words
from solarops.readers.cells.units import SHORT_NAMES
from solarops.readers.cells.vocabulary import remark_words
from solarops.readers.tables.headings import Heading
from solarops.readers.tables.station_ids import station_column
from solarops.readers.tables.table import Table

_WEATHER, _THINGS = remark_words("weather"), remark_words("things")
_EVENTS = remark_words("events") | _WEATHER
_KNOWN = _EVENTS | _THINGS | MONTH_NAMES.keys()
# "Replaced by Piche" names no person.
_DONE_BY = re.compile(
    r"(?i:(?<=cleaned|checked|visited)|(?<=repaired|serviced)|(?<=inspected)|(?<=calibrated))"
    r" by( [A-Z][\w'-]*\.?){1,3}"
)
_MONTH = rf"(?:{'|'.join(MONTH_NAMES)})\b\.?"
# Any other number could be a factor or a code: "99 is missing".
_WHEN = re.compile(
    r"(?i)\b(at \d\d?[:.h]?\d\d( ?(gmt|utc|lt|hrs))?|\d\d?(st|nd|rd|th)|week \d\d?"
    r"|(in|for) (19|20)\d\d"
    rf"|\d\d?[/.-]\d\d?[/.-]\d{{2,4}}|\d{{4}}-\d\d-\d\d|(\d\d? )?{_MONTH}( \d{{1,4}})?)(?!\w)"
)
# All known words, but "Cloudy days" is a quantity, and "Station changed" may start another's rows.
_HEADING = re.compile(
    r"(?i)\bdays\b|\bno\b\W+of\b|\b(station\b.*\b(changed|closed|new)|(end of|new)\b.*\bstation)"
)
_FACTOR = re.compile(r"[=%°×*]")
# Units that are everyday words too.
_EVERYDAY = frozenset({"in", "of", "nos"})
# From Friday to Tuesday, where nobody reads on holidays.
_LONG_WEEKEND_DAYS = 4


def tells_of_an_event(table: Table, text: str) -> bool:
    heading = Heading.of(text, table.reader.profile)
    if heading.station or heading.period or _FACTOR.search(text) or _HEADING.search(text):
        return False
    if any(heading.unit_of(one) not in (None, *_EVERYDAY) for one in SHORT_NAMES):
        return False
    rest = _WHEN.sub("", _DONE_BY.sub("", text))
    parts = words(re.sub(r"(?<=\b\w)\.", "", rest))
    # Words in another script are lost to `words`.
    if re.search(r"[^\W\d\x00-\u024f]", rest) or not _KNOWN.issuperset(parts):
        return False
    lacks_something = parts[:1] == ["no"] and len(parts) > 1
    return bool(_EVENTS & {*parts, *map(" ".join, pairwise(parts))} or lacks_something)


def is_of_weather(text: str) -> bool:
    return not _WEATHER.isdisjoint(words(text))


def dates_run_on(table: Table, above: int, below: int) -> bool:
    """Whether the second row is the next day, month or year after the first, or the one before."""
    if above < 0:
        return False
    rows = (dates_of_row(table, row) for row in (max(above - 1, 0), above, below))
    for before, last, following in zip(*rows, strict=False):
        turns_back = any(before) and before != last and (before < last) != (last < following)
        if not turns_back and _are_neighbours(*sorted([last, following])):
            return True
    return False


def dates_go_forward(table: Table, above: int, below: int) -> bool:
    """Or start again for a station that the rows themselves name."""
    if above < 0:
        return True
    if (column := station_column(table)) is not None:
        own, following_station = table.columns[column][above], table.columns[column][below]
        if own and following_station not in ("", own):
            return True
    before, last, following = (
        dates_of_row(table, row)[0] for row in (max(above - 1, 0), above, below)
    )
    return before <= last < following


def dates_of_row(table: Table, row: int) -> list[tuple[int, int, int]]:
    """Year, month and day, 0 where not given, in each order in which they could be written."""
    for column in map(table.find, ("date", "time", "day", "month")):
        if column is not None and (stamp := whole_date(table.columns[column][row])):
            year, month, day = stamp[:3]
            if column == table.find("month") and (days := table.find("day")) is not None:
                day = number_up_to(31, table.columns[days][row])
            return [(year, month, day), *[(year, day, month)] * stamp.either_order]
    readers: dict[tuple[str, ...], Callable[[str], int]] = {
        ("year",): year_of,
        ("month",): month_of,
        ("day", "day-of-year", "date"): partial(number_up_to, 366),
    }
    year, month, day = (
        0 if (column := table.find(*roles)) is None else max(read(table.columns[column][row]), 0)
        for roles, read in readers.items()
    )
    return [(year, month, day)]


def _are_neighbours(first: tuple[int, int, int], second: tuple[int, int, int]) -> bool:
    (year, month, day), (next_year, next_month, next_day) = first, second
    if max(month, next_month) > 12:
        return False
    if (year, month) == (next_year, next_month):
        return 0 < next_day - day <= _LONG_WEEKEND_DAYS
    if not month:
        return next_year - year == 1
    # Without a year, February may end on the 28th.
    ends_month = day >= months.days_in((year or 1) * 12 + month - 1)
    follows = (next_year - year) * 12 + next_month - month == 1
    return follows and bool(day == next_day or (ends_month and (next_day == 1 or next_day >= 28)))
