"""Telling a table's data rows from its totals, footers and broken lines."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from solarops.readers.cells.dates import month_of
from solarops.readers.cells.numbers import holds_number, is_missing
from solarops.readers.cells.text import listed
from solarops.readers.cells.vocabulary import is_summary, is_total
from solarops.readers.files.delimited import SPACES
from solarops.readers.files.sheet import shown
from solarops.readers.tables.headings import is_comment
from solarops.readers.tables.table import Table

_BEARS_ON_A_LIST = re.compile(r"(?i)^\W*(station|site|esta[cç][aã]o|poste)\b|hemisph|hemisf")
_PADDING = re.compile(r"0+([.,]0*)?|-9|-88[.,]8|-?(9[.,]9|99[89.,0]*|888[8.,]*|32768)")
_A_YEAR = re.compile(r"(?i)(year|ann[eé]e|ano)\W*\d{4}")


def check_rows(
    table: Table,
    keyed: NDArray[np.bool_],
    keys: Sequence[int],
    values: Sequence[int],
    cause: Callable[[int], tuple[str, int | None]],
    overrun: NDArray[np.bool_] | None = None,
) -> None:
    """Checks that the rows without a readable key lose nothing, and says which they are.

    `cause` gives the refusal and the column for a row that does hold values. `overrun` is
    true where a row is dated beyond its month's end, as exports do to give every month 31 rows.
    """
    skipped = []
    last = np.flatnonzero(keyed)[-1] if keyed.any() else -1
    for index in map(int, np.flatnonzero(~keyed)):
        row = table.row(index)
        filled = [cell for cell in row if cell]
        first = filled[0] if filled else ""
        if is_comment(first):
            reason = "comments"
        elif any(map(is_total, row[:2])) or _sums_up(table, [first, *(row[key] for key in keys)]):
            reason = "totals or means"
        elif overrun is not None and overrun[index] and all(_is_padding(row[c]) for c in values):
            reason = "no values, on days that their month lacks"
        elif any(holds_number(row[column]) for column in values) or _runs_together(filled):
            text, column = cause(index)
            raise table.refuse(text, index, column)
        elif index < last and _may_be_a_heading(table, row, keys, values):
            raise table.refuse(
                f"{shown(' '.join(filled))} is not understood, and may change the rows below it; "
                "if it is only a remark, start its line with # or remove it",
                index,
            )
        else:
            reason = "text or no values"
        skipped.append((reason, str(table.lines[index])))
    for reason in dict.fromkeys(reason for reason, _ in skipped):
        lines = listed([line for why, line in skipped if why == reason])
        table.reader.reading.note(f"{table.place()}: passed over lines with {reason}: {lines}.")
    _check_widths(table, keyed)


def _is_padding(text: str) -> bool:
    return not holds_number(text) or _PADDING.fullmatch(text) is not None


def _may_be_a_heading(
    table: Table, row: list[str], keys: Sequence[int], values: Sequence[int]
) -> bool:
    """In a list, only a station's name or a hemisphere bears on the rows below."""
    if not values:
        return bool(_BEARS_ON_A_LIST.search(" ".join(row)))
    said = [row[column] for column in (*keys, *values) if not is_missing(row[column])]
    return sum(map(bool, row)) == 1 or any(
        re.search(r"[^\W\d]{2}", one) and month_of(one) < 0 for one in said
    )


def _sums_up(table: Table, cells: list[str]) -> bool:
    patterns = table.reader.profile.skip_dates
    if any(re.fullmatch(pattern, cell) for cell in cells for pattern in patterns):
        return True
    # The first cell may be a station, so it counts only where the key is blank.
    labels = cells[1:] if any(cells[1:]) else cells[:1]
    # In a row for each year, "Year 2020" is a year.
    return any(is_summary(one) and not (table.across and _A_YEAR.fullmatch(one)) for one in labels)


def _runs_together(filled: list[str]) -> bool:
    """A data row written with another separator than the header's."""
    return any(
        len(re.findall(r"[;,\t]\s*-?\d", cell)) > 1 or re.fullmatch(r"\S+(\s+[-\d./]+){2,}", cell)
        for cell in filled
        if len(cell) < 5000 and not re.search(r"[^\W\d]{2}\W+[^\W\d]+ [^\W\d]{2}", cell)
    )


def _check_widths(table: Table, keyed: NDArray[np.bool_]) -> None:
    """A row with too many or too few fields has its values under the wrong labels."""
    separator = table.sheet.separator
    if separator is None:
        return
    width = len(table.labels)
    named = max(index for index, label in enumerate(table.labels) if label) + 1
    long = np.flatnonzero(keyed & (table.widths > width))
    for column in table.columns[named:] if len(long) else []:
        if (filled := column.take(long).map(bool, bool)).any():
            row = long[np.argmax(filled)]
            advice = "; a decimal comma needs quotation marks around the number" * (
                separator == ","
            )
            raise table.refuse(f"{table.widths[row]} fields under a header of {named}{advice}", row)
    if separator == "," and 0 < len(long) < keyed.sum():
        _refuse_split_numbers(table.take(long))
    short = np.flatnonzero(keyed & (table.widths < named))
    if not len(short):
        return
    ragged_days = any(day for _, _, day in table.across.values())
    only_the_last = table.lines[short[0]] == table.sheet.lines[-1]
    if table.sheet.unterminated and only_the_last and not ragged_days:
        raise table.refuse("the file ends in the middle of this row; copy it again", short[0])
    if separator == SPACES and not ragged_days:
        raise table.refuse(
            f"{table.widths[short[0]]} fields under a header of {named}, and nothing shows which "
            "are missing; write - for a missing value",
            short[0],
        )
    lines = listed([str(line) for line in table.lines[short]])
    table.reader.reading.note(
        f"{table.place()}: lines that end early lack their last values: {lines}."
    )


def _refuse_split_numbers(long_rows: Table) -> None:
    """Before a blank last value, a decimal comma leaves only an empty field too many."""
    whole = [
        column.map(lambda text: text.lstrip("-").isdigit(), bool) for column in long_rows.columns
    ]
    for index, meaning in enumerate(long_rows.meanings[:-1]):
        if meaning and meaning.is_variable and (split := whole[index] & whole[index + 1]).any():
            raise long_rows.refuse(
                "the row has more fields than the header; remove the commas at its end, "
                "or put quotation marks around a number with a decimal comma",
                np.argmax(split),
            )
