"""Where a table says that its values are from."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops.errors import InputError
from solarops.readers.cells.vocabulary import understand
from solarops.readers.files.delimited import SPACES
from solarops.readers.files.sheet import Sheet, shown
from solarops.readers.tables.coordinates import coordinate_in_title, degrees, read_coordinate
from solarops.readers.tables.labels import LATITUDE_ROLES
from solarops.readers.tables.table import Table

_AXES = ("latitude", "longitude")
# A preamble stands first, or under a short title.
_PREAMBLE_ROWS = 10


def stated_places(
    table: Table, names: NDArray[np.object_], stations: NDArray[np.intp]
) -> pd.DataFrame | None:
    """`station_id`, `latitude` and `longitude` of each place. `stations` indexes `names` by row.

    Of a station's own files only a producer's title is believed: what clerks write there, such
    as a southern latitude without its sign, must not cost a measurement.
    """
    profile = table.reader.profile
    is_reference = table.reader.reading.reference_for(profile)
    if is_reference and table.find(*LATITUDE_ROLES) is not None:
        return _in_columns(table, names, stations)
    if not (is_reference or profile.signature):
        return None
    latitude, longitude = place_in_title(table)
    if pd.isna(latitude):
        if profile.reference:
            table.reader.reading.note(
                f"{table.place()} states no place, so nothing shows that it is the station's."
            )
        return None
    return pd.DataFrame({"station_id": names, "latitude": latitude, "longitude": longitude})


def place_in_title(table: Table) -> list[float | None]:
    return _in_preamble(table) or [coordinate_in_title(table.title, axis) for axis in _AXES]


def _in_columns(
    table: Table, names: NDArray[np.object_], stations: NDArray[np.intp]
) -> pd.DataFrame:
    written = {
        str(column): table.columns[column].distinct()[0]
        for column, meaning in enumerate(table.meanings)
        if meaning and meaning.role.startswith(_AXES)
    }
    rows = np.flatnonzero(~pd.DataFrame({"station": stations, **written}).duplicated())
    angles = {axis: read_coordinate(table.take(rows), axis) for axis in _AXES}
    return pd.DataFrame({"station_id": names[stations[rows]], **angles})


def _in_preamble(table: Table) -> list[float | None] | None:
    """As Open-Meteo and DSSAT write it above the values: labels, and a row for each point."""
    sheet = table.sheet
    # The last row above the values is their header.
    above = int(np.searchsorted(sheet.lines, table.lines[0])) - 1
    for index in range(min(above - 1, _PREAMBLE_ROWS)):
        labels, first, second = (_fields(sheet, index + down) for down in range(3))
        roles = [meaning and meaning.role for meaning in map(understand, labels)]
        if not set(_AXES) <= set(roles) or len(first) <= max(map(roles.index, _AXES)):
            continue
        columns = [roles.index(axis) for axis in _AXES]
        place: list[float | None] = []
        for axis, column in zip(_AXES, columns, strict=True):
            try:
                place.append(degrees(axis, first[column]))
            except ValueError as error:
                raise InputError(
                    f"{sheet.place}, line {sheet.lines[index + 1]}: {shown(first[column])} {error}"
                ) from None
        if all("".join(second[one : one + 1]).lstrip("-")[:1].isdigit() for one in columns):
            raise InputError(
                f"{sheet.place}, line {sheet.lines[index + 2]}: the file is for several places; "
                "download one for each station"
            )
        return place
    return None


def _fields(sheet: Sheet, index: int) -> list[str]:
    """Above the header of aligned text, a line is one cell. DSSAT's labels start with an @."""
    row = sheet.row(index)
    return row[0].lstrip("@").split() if sheet.separator == SPACES and len(row) == 1 else row
