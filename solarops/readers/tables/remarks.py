"""Remarks between the rows, such as "sensor cleaned", which change nothing below them.

Unknown words could name another station or series. So a line is a remark only if it tells of
something that happened, and any words of it that are unknown stand where the dates run on.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from solarops import months
from solarops.readers.cells.dates import month_of, number_up_to, whole_date, year_of
from solarops.readers.cells.text import MONTH_NAMES, words
from solarops.readers.cells.units import SHORT_NAMES, is_unit
from solarops.readers.cells.vocabulary import remark_words
from solarops.readers.tables.headings import Heading
from solarops.readers.tables.table import Table

_EVENTS, _VERBS, _THINGS, _CHANGES = map(remark_words, ("events", "verbs", "things", "changes"))
_CLAUSE_END = re.compile(r"[()\[\]:;,\t]| [-–] ")
_FACTOR = re.compile(r"(?i)[=%°×]|(?<![a-z])[x*/] ?(10+|0[.,]\d+)\b(?!/)")
# Units that are everyday words too.
_EVERYDAY = frozenset({"in", "of", "nos"})
# "Gusau is new" is the shortest sentence that could be a heading.
_FEWEST_SENTENCE_WORDS = 4
# From Friday to Tuesday, where nobody reads on holidays.
_LONG_WEEKEND_DAYS = 4


def tells_of_an_event(table: Table, text: str) -> bool:
    parts = words(text)
    heading = Heading.of(text, table.reader.profile)
    if heading.station or heading.period or _FACTOR.search(text) or _CHANGES & set(parts):
        return False
    if re.search(r"[^\W\d\x00-\u024f]", text):
        return False
    units = (
        one for one in set(parts) - _EVERYDAY if len(one) > 1 and not one.isdigit() and is_unit(one)
    )
    if any(units) or any(heading.unit_of(one) not in (None, *_EVERYDAY) for one in SHORT_NAMES):
        return False
    clauses = [one for one in _CLAUSE_END.split(text) if words(one)]
    events = [one for one in clauses if _is_an_event(one)]
    return bool(events) and all(one in events or is_all_known(one) for one in clauses)


def _is_an_event(clause: str) -> bool:
    parts = words(clause.replace(".", ""))
    has_names = re.search(r"\w\W+[A-Z]", clause) is not None
    is_sentence = len(parts) >= _FEWEST_SENTENCE_WORDS and _VERBS & set(parts) and not has_names
    lacks_something = parts[:1] == ["no"] and len(parts) > 1 and _THINGS.issuperset(parts[1:])
    phrases = {*parts, *words(clause), *map(" ".join, pairwise(parts))}
    return bool(_EVENTS & phrases or is_sentence or lacks_something)


def is_all_known(text: str) -> bool:
    known = _EVENTS | _VERBS | _THINGS | MONTH_NAMES.keys()
    text = re.sub(r"(?<=\b\w)\.", "", text)
    return all(one in known or re.fullmatch(r"\d{1,4}(st|nd|rd|th)?", one) for one in words(text))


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
    ends_month = day >= months.days_in(year * 12 + month - 1)
    follows = (next_year - year) * 12 + next_month - month == 1
    return follows and bool(day == next_day or (ends_month and (next_day == 1 or next_day >= 28)))
