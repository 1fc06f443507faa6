"""The columns among a wide table's months or days: each is a flag or a summary, or is refused."""

import re

import numpy as np

from solarops.readers.cells.numbers import holds_number, is_missing
from solarops.readers.cells.text import words
from solarops.readers.cells.vocabulary import is_summary
from solarops.readers.files.sheet import shown
from solarops.readers.tables.table import Table

_FLAG = re.compile(r"(f|fl|flg|q|qc|qf)\d*|.*(flag|qc|quality)\d*")
_PART_OF_YEAR = re.compile(r"q[1-4]|h[12]|djf|mam|jja|son|jfm|amj|jas|ond|(dek|dec)\w*[123]")
_LONGEST_MARK = 2


def flags_beside(table: Table) -> dict[int, int]:
    """For a column of values, the next one, where that holds the producer's marks."""
    across = table.across
    return {one: one + 1 for one in across if one + 1 not in across and _is_flag(table, one + 1)}


def _is_flag(table: Table, column: int) -> bool:
    if column >= len(table.columns):
        return False
    label = table.labels[column] if column < len(table.labels) else ""
    if label:
        quarter = _PART_OF_YEAR.fullmatch(label.lower()) and column - 2 in table.across
        return not quarter and _FLAG.fullmatch("".join(words(label))) is not None
    marks = set(table.columns[column].distinct()[1]) - {""}
    return bool(marks) and all(len(one) <= _LONGEST_MARK and not one.isdigit() for one in marks)


def check_columns(table: Table) -> None:
    """A misspelt month must not pass for a column of something else."""
    across = table.across
    if not across:
        return
    year, month, _ = next(iter(across.values()))
    kind, full = ("year", 0) if year and not month else ("month", 12) if month else ("day", 31)
    first, last, flags = min(across), max(across), set(flags_beside(table).values())
    # Where all are there, what stands before or after them is none of them.
    reach = 0 if len(across) == full and not year else 1
    stop = min(last + 1 + reach + (last + 1 in flags), len(table.columns))
    for column in range(max(first - reach, 0), stop):
        label = table.labels[column] if column < len(table.labels) else ""
        known = table.role(column) not in ("", "value") or _sums_up(label)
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


def _sums_up(label: str) -> bool:
    return is_summary(label) or _PART_OF_YEAR.fullmatch("".join(words(label))) is not None


def _has_content(text: str) -> bool:
    return not is_missing(text)


def _could_be_one(label: str, kind: str, before: bool, table: Table) -> bool:
    """Nothing comes before January or the 1st, and nothing after December."""
    year, month, day = table.across[(min if before else max)(table.across)]
    if kind == "year" or year:
        return bool(re.search(r"\d", label)) or not (label or before)
    present = {month or day for _, month, day in table.across.values()}
    if kind == "day":
        return not before and day < 31
    beyond = (month - 2) % 12 + 1 if before else month % 12 + 1
    return beyond not in present and (month != (1 if before else 12))
