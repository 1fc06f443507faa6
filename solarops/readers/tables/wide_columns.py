"""The columns beside the values: each is a key, a flag or a summary, or is refused."""

import re

import numpy as np

from solarops.readers.cells.dates import month_of
from solarops.readers.cells.numbers import holds_number
from solarops.readers.cells.text import words
from solarops.readers.cells.vocabulary import is_summary
from solarops.readers.files.sheet import shown
from solarops.readers.tables.labels import DATE_ROLES, STATION_ROLES
from solarops.readers.tables.table import Table

_FLAG = re.compile(r"(f|fl|flg|q|qc|qf|ind)\d*|.*(flag|qc|quality)\d*")
_PART_OF_YEAR = re.compile(r"q[1-4]|h[12]|djf|mam|jja|son|jfm|amj|jas|ond|(dek|decade)\w*[123]")
_LONGEST_MARK = 2
_WEEKDAY = re.compile(
    r"(?i)(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?$|\w+di$|dimanche$|\w+-feira$"
    r"|(lun|mar|mer|jeu|ven|sam|dim|seg|ter|qua|qui|sex|s[aá]b|dom)\.?$"
)


def flags_beside(table: Table) -> dict[int, int]:
    """For a column of values, the next one if it holds the producer's marks; or the one before."""
    across = table.across

    def has_room(column: int) -> bool:
        return column >= 0 and (
            table.labels[column : column + 1] == [""] or _is_flag(table, column)
        )

    first, last = min(across, default=0), max(across, default=0)
    lead = _is_flag(table, first - 1) and has_room(first + 1) and not has_room(last + 1)
    side = -1 if lead and first > 1 else 1
    return {one: one + side for one in across if _is_flag(table, one + side)}


def unlabelled_flag(table: Table, column: int) -> int | None:
    bare = not "".join(table.labels[column + 1 : column + 2])
    return column + 1 if bare and _is_flag(table, column + 1) else None


def _is_flag(table: Table, column: int) -> bool:
    if column in table.across or not 0 <= column < len(table.columns):
        return False
    label = table.labels[column] if column < len(table.labels) else ""
    if label:
        quarter = _PART_OF_YEAR.fullmatch(label.lower()) and column - 2 in table.across
        return not quarter and _FLAG.fullmatch("".join(words(label))) is not None
    marks = set(table.columns[column].distinct()[1]) - {""}
    return bool(marks) and all(len(one) <= _LONGEST_MARK and not one.isdigit() for one in marks)


def check_columns(table: Table) -> None:
    _check_keys(table)
    if table.across:
        _check_across(table)


def _check_keys(table: Table) -> None:
    """A second table at the side, or names that nothing explains, would go to the wrong rows."""
    for column, label in enumerate(table.labels):
        first, cells = table.labels.index(label), table.columns[column]
        again = first < column and table.role(column) in ("date", "year", *STATION_ROLES)
        # After December, Year is the year's figure; and Station may head a number and a name.
        again &= column <= max(table.across, default=column)
        again &= column > first + 1 or table.role(column) == "year"
        if again and (cells.map(str, object) != table.columns[first].map(str, object)).any():
            raise table.refuse(
                f"there is a second {shown(label)} with other entries; "
                "put tables below each other, not side by side"
            )
    keys = table.find(*DATE_ROLES)
    if keys and not table.labels[0] and table.find(*STATION_ROLES) is None:
        names = [one for one in table.columns[0].distinct()[1] if re.search(r"[^\W\d]{3}", one)]
        names = [
            one
            for one in names
            if not (is_summary(one) or month_of(one) > 0 or _WEEKDAY.match(one))
        ]
        if len(names) > 1:
            raise table.refuse(
                f"the first column has no label, and names such as {shown(names[0])} and "
                f"{shown(names[1])}; call it station or element, or remove it"
            )


def _check_across(table: Table) -> None:
    """A misspelt month must not pass for a column of something else."""
    across = table.across
    year, month, _ = next(iter(across.values()))
    kind, full = ("year", 0) if year and not month else ("month", 12) if month else ("day", 31)
    first, last, flags = min(across), max(across), set(flags_beside(table).values())
    # Where all are there, what stands before or after them is none of them.
    reach = 0 if len(across) == full and not year else 1
    stop = min(last + 1 + reach + (last + 1 in flags), len(table.columns))
    for column in range(max(first - reach, 0), stop):
        label = table.labels[column] if column < len(table.labels) else ""
        # Between July and September, Avg is August.
        sums_up = _sums_up(label) and not _fills_a_gap(table, column)
        known = table.role(column) not in ("", "value") or sums_up
        if column in across or column in flags or known:
            continue
        among = first < column < last
        filled = table.columns[column].map(_has_content if among else holds_number, bool)
        if filled.any() and (among or _could_be_one(label, kind, column < first, table)):
            what = f"the column {shown(label)}" if label else f"column {column + 1}, with no label,"
            raise table.refuse(
                f"{what} stands {'among' if among else 'beside'} the {kind}s but is not "
                "understood; correct its label, or remove it",
                np.argmax(filled),
            )


def _fills_a_gap(table: Table, column: int) -> bool:
    before = [parts for at, parts in table.across.items() if at < column]
    after = [parts for at, parts in table.across.items() if at > column]
    if not (before and after):
        return False
    (year, month, day), (next_year, next_month, next_day) = before[-1], after[0]
    return (next_month - month) % 12 > 1 or next_day - day > 1 or next_year - year > 1


def _sums_up(label: str) -> bool:
    return is_summary(label) or _PART_OF_YEAR.fullmatch("".join(words(label))) is not None


def _has_content(text: str) -> bool:
    return re.search(r"\w", text) is not None


def _could_be_one(label: str, kind: str, before: bool, table: Table) -> bool:
    """Nothing comes before January or the 1st, and nothing after December."""
    year, month, day = table.across[(min if before else max)(table.across)]
    if kind == "year" or year:
        return bool(re.search(r"\d", label)) or not (label or before)
    present = {month or day for _, month, day in table.across.values()}
    if kind == "day":
        return not before and day < 31 and bool(re.search(r"\d", label) or not label)
    beyond = (month - 2) % 12 + 1 if before else month % 12 + 1
    return beyond not in present and (month != (1 if before else 12))
