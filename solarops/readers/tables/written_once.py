"""A station, year or month that is written once for a group of rows."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops.readers.cells.column import Cells
from solarops.readers.cells.vocabulary import is_total
from solarops.readers.tables.labels import DATE_ROLES, STATION_ROLES
from solarops.readers.tables.station_ids import station_column
from solarops.readers.tables.table import Table
from solarops.science.arrays import Bools

_DITTO = re.compile(r"""(?i)|["“”〃]|''|,,|-?do-?|ditto|idem""")
_DITTO_INITIALS = ["", *"\"“”〃',-dDiI"]
_GROUPING = (*STATION_ROLES, "element", "year", "month", "date", "day")
_KEYS = (*_GROUPING, *DATE_ROLES, "hour", "minute")


def filled_in(table: Table) -> Table:
    """Blanks repeat the cell above only if that gives every row a place of its own."""
    keys = [index for index, one in enumerate(table.meanings) if one and one.role in _KEYS]
    grouping = [index for index in keys if table.role(index) in _GROUPING]
    blank = {index: table.columns[index].matching(_is_ditto, _DITTO_INITIALS) for index in grouping}
    columns, station = list(table.columns), station_column(table)
    if station in blank and table.titles.station and blank[station][:1].any():
        named = Cells.joined([columns[station], Cells.of([table.titles.station])])
        leading = np.logical_and.accumulate(blank[station])
        columns[station] = named.take(np.where(leading, len(leading), np.arange(len(leading))))
        table, blank[station] = replace(table, columns=list(columns)), blank[station] & ~leading
    changed = np.zeros(len(table.lines), bool)
    for index in [index for index in grouping if blank[index].any()]:
        source = _sources(table, index, blank[index], keys)
        if index != station and station in blank and blank[station].any():
            # A new station's rows do not go on in the last one's year.
            group = np.cumsum(~blank[station])
            source = np.where(group[source] == group, source, np.arange(len(source)))
        if (filled := source != np.arange(len(source))).any():
            columns[index], changed = columns[index].take(source), changed | filled
    if not changed.any():
        return table
    places = pd.DataFrame({index: columns[index].distinct()[0] for index in keys})
    if (places.duplicated(keep=False) & changed).any():
        return table
    labels = [table.labels[i] for i in grouping if columns[i] is not table.columns[i]]
    table.reader.reading.note(
        f"{table.place()}: a blank under {' or '.join(labels)} repeats the cell above it."
    )
    return replace(table, columns=columns)


def _is_ditto(text: str) -> bool:
    return _DITTO.fullmatch(text) is not None


def _sources(table: Table, index: int, blank: Bools, keys: list[int]) -> NDArray[np.intp]:
    """The row whose cell each row takes: its own, unless the column is written once a group."""
    own = np.arange(len(blank))
    codes = table.columns[index].distinct()[0]
    # Where the clerk writes it on every row, a blank is a slip, and may be the next station's.
    if (~blank[1:] & ~blank[:-1] & (codes[1:] == codes[:-1])).any():
        return own
    coarser = _GROUPING[: _GROUPING.index(table.role(index)) + 1]
    finer = [key for key in keys if table.role(key) not in coarser or table.role(key) == "element"]
    keyed = np.zeros(len(blank), bool)
    for key in set(finer) - {index}:
        keyed |= table.columns[key].map(bool, bool)
    source = np.maximum.accumulate(np.where(blank, 0, own))
    usable = ~blank & ~table.columns[index].map(is_total, bool)
    return np.where(keyed & usable[source], source, own)
