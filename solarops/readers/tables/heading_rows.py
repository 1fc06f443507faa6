"""Telling the rows of a table that are headings, units or rules from those that are data."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.readers.cells.dates import (
    dekad_of,
    month_of,
    number_up_to,
    season_of,
    whole_date,
    year_of,
)
from solarops.readers.cells.numbers import holds_number, is_missing, rough_number
from solarops.readers.cells.text import BRACKETS, clean_text, plain, squeezed, words
from solarops.readers.cells.units import CUSTOMARY, SHORT_NAMES, is_unit
from solarops.readers.cells.vocabulary import in_title, is_total
from solarops.readers.tables.headings import (
    Heading,
    is_comment,
    is_labelled,
    not_understood,
)
from solarops.readers.tables.labels import DATE_ROLES
from solarops.readers.tables.layouts import value_columns
from solarops.readers.tables.remarks import dates_of_row
from solarops.readers.tables.station_ids import station_column
from solarops.readers.tables.table import Table
from solarops.science.arrays import Bools

# Under a date, a row of units has a blank, a pattern such as dd/mm/yyyy, or a word for "unit".
_NO_LABEL = re.compile(r"[ymdhajt\W]*|\W*(uni|einh|eenh|enh).*")
# No pan's typical day loses so many centimetres, or inches.
_MOST_CM_A_DAY = 2
_STAMP = re.compile(r"\d[-\d/.: TZ+]{4,}")


def heading_runs(table: Table) -> Iterator[tuple[int, int]]:
    """The first row and the end of each run of rows with neither date nor values.

    A run with no dated row below it is a footer, and is left where it is.
    """
    dated = _dated(table)
    last = np.flatnonzero(dated)[-1] if dated.any() else 0
    rows = [int(row) for row in np.flatnonzero(~dated[:last]) if _is_heading(table, int(row))]
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if rows else []:
        yield int(run[0]), int(run[-1]) + 1


def _dated(table: Table) -> Bools:
    """Whether each row has its finest key."""
    column = table.find("day", "day-of-year", "dekad", *DATE_ROLES)
    if column is None:
        filled = [table.columns[one].map(bool, bool) for one in value_columns(table)]
        return np.any(filled, axis=0) & table.columns[0].map(bool, bool)
    role = table.role(column)
    parts = {"year": [year_of, season_of], "month": [month_of], "dekad": [dekad_of]}
    readers = parts.get(role, [partial(number_up_to, 366)])
    if role in ("date", "time") and table.find("month") is None:
        readers.append(month_of)

    def is_key(text: str) -> bool:
        if role != "year" and _STAMP.fullmatch(text):
            return True
        # "February 2020" heads a column of days, and is a row in a column of months.
        whole = role in ("date", "month", "time") and whole_date(text)
        return bool(whole or any(read(text) > 0 for read in readers))

    return table.columns[column].map(is_key, bool)


def _holds_values(table: Table, row: int) -> bool:
    return any(holds_number(table.columns[column][row]) for column in value_columns(table))


def _is_heading(table: Table, row: int) -> bool:
    cells = table.row(row)
    filled = [cell for cell in cells if cell]
    if not filled or len(filled) == 1 or is_labelled(filled):
        lone_value = len(filled) == 1 and _holds_values(table, row) and len(filled[0]) != 4
        return bool(filled) and not lone_value and not _runs_on(filled[0])
    # A row such as "65046, 2019, , ," only lacks its values.
    keys = [cells[i] for i, m in enumerate(table.meanings) if m and m.role in DATE_ROLES]
    return not _holds_values(table, row) and not any(map(holds_number, keys))


def _runs_on(cell: str) -> bool:
    """A data row with another separator than the header's, which is refused as such."""
    return len(re.findall(r"[;,\t]\s*-?\d", cell[:5000])) > 1 and cell[0].isalnum()


def row_of_units(table: Table, cells: list[str]) -> dict[int, str]:
    """The units, if each stands under a column of values and the row has nothing else."""
    columns = value_columns(table)
    units = {column: cells[column] for column in columns if words(cells[column])}
    keys = [cell for cell, m in zip(cells, table.meanings, strict=False) if m and cell]
    keys = [cell for cell in keys if cell not in units.values() and not is_unit(cell)]
    only_units = all(map(is_unit, units.values())) and all(
        re.fullmatch(r"\W*(units?|unites?|unidades?|[ymdhaj\W]*)\W*", cell, re.I) for cell in keys
    )
    return units if only_units and (table.meanings[0] or not cells[0] or not keys) else {}


def says_nothing(table: Table, cells: list[str], under_header: bool) -> bool:
    """A rule, an empty row of means, or the header's labels in other words."""

    def repeats_label(column: int) -> bool:
        own = table.meanings[column] if column < len(table.meanings) else None
        again = table.reader.of_column(cells[column])
        if in_another_language and not again:
            # Under a label without a unit, words in our own script may be one that we do not know.
            bare = own and own.is_variable and not own.unit and plain(cells[column]).isascii()
            if bare and not _can_only_be_a_label(table, cells, column):
                return False
            named = in_title(cells[column])
            other = named and not (own and named.role == own.role and not named.unit)
            return not (is_unit(cells[column]) or other)
        return bool(own and again and own.role == again.role and again.unit in (None, own.unit))

    filled = [i for i, cell in enumerate(cells) if not is_missing(cell) and re.search(r"\w", cell)]
    in_another_language = under_header and len(filled) >= max(sum(map(bool, table.labels)), 2)
    if len(filled) == 1 and is_total(cells[filled[0]]):
        return True
    return all(map(repeats_label, filled)) and (len(filled) != 1 or table.across == {})


def _can_only_be_a_label(table: Table, cells: list[str], column: int) -> bool:
    """A row of units has no word of its own for the date. And most wrong units show in the size."""
    role = table.role(column)
    if role in table.reader.reading.units:
        return True
    keys = [cells[i] for i in range(len(table.meanings)) if table.role(i) in DATE_ROLES]
    if BRACKETS.search(cells[column]) or any(map(_NO_LABEL.fullmatch, map(plain, keys))):
        return False
    if any(is_unit(word) for word in words(cells[column])[1:]):
        return False
    if role != v.EVAPORATION or re.fullmatch(r"evap\w*\W*", plain(cells[column])):
        return True
    # A month's inches are as many as a day's millimetres.
    is_daily = len({day for row in (1, -1) for *_, day in dates_of_row(table, row)[:1]}) > 1
    amounts = pd.Series(table.columns[column].map(rough_number, float)).dropna()
    return is_daily and amounts.median() > _MOST_CM_A_DAY


def is_mere_comment(table: Table, text: str) -> bool:
    """A comment that names a station or a unit, or is only a title, is a heading all the same."""
    if not is_comment(text):
        return False
    heading = Heading.of(text, table.reader.profile)
    plain_words = replace(heading, named=None)
    units = (plain_words.unit_of(one) for one in SHORT_NAMES if one not in CUSTOMARY)
    variables = [heading.named.role] if heading.named and heading.named.is_variable else []
    only_a_title = heading.named and not not_understood(text, heading, variables, False, "")
    return not (heading.station or any(units) or only_a_title or bare_station(table, text, 0))


def bare_station(table: Table, text: str, below: int) -> str:
    """The station, where a heading is nothing but its name or id."""
    name, column = clean_text(text), station_column(table)
    if column is not None:
        under = table.columns[column][below] if below < len(table.lines) else ""
        if squeezed(name) == squeezed(under):
            return name
    known = table.reader.reading.known.resembling(name)
    if len(known) == 1 and year_of(name) < 0:
        return known[0]
    if column is None or under or below == 0 or table.columns[column][below - 1] != text:
        return ""
    # It stands in the stations' column, above rows that leave that blank.
    heading = Heading.of(text, table.reader.profile)
    return "" if heading.station or heading.named or heading.has_year or is_unit(text) else name
