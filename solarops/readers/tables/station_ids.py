"""Which station a table is about."""

import re
from pathlib import PurePosixPath

import numpy as np
from numpy.typing import NDArray

from solarops.errors import InputError
from solarops.readers.cells.text import clean_text, listed, whole_number
from solarops.readers.file_reading import FileReading
from solarops.readers.files.sheet import shown
from solarops.readers.tables.headings import name_in
from solarops.readers.tables.labels import STATION_ROLES
from solarops.readers.tables.table import Table


def station_column(table: Table) -> int | None:
    """A bare "id" that runs 1, 2, 3 numbers the rows."""
    bare, listing = table.find("id"), table.reader.reading.purpose == "stations"
    roles = list(STATION_ROLES)
    if bare is not None:
        texts = table.columns[bare].distinct()[1]
        counts = len(texts) > 1 and texts == [str(row + 1) for row in range(len(table.lines))]
        if counts and not listing:
            roles.remove("id")
        elif listing and not counts:
            roles.insert(1, "id")
    return table.find(*roles)


def stations_in_column(table: Table, column: int) -> NDArray[np.object_]:
    stations = table.texts(column)
    blank = stations == ""
    if blank.any() and not (blank.all() and table.reader.reading.options.station):
        raise table.refuse(
            "the row has no station; fill it in, or list the column under fill_down in a profile",
            np.argmax(blank),
            column,
        )
    if (block := table.find("wmo-block")) is not None:
        pairs = zip(table.texts(block), stations, strict=True)
        return np.array([_wmo_number(*pair) for pair in pairs], object)
    return stations


def _wmo_number(block: str, number: str) -> str:
    parts = re.fullmatch(r"(\d\d?) (\d{1,3})", f"{whole_number(block)} {whole_number(number)}")
    return f"{parts[1]:0>2}{parts[2]:0>3}" if parts else number


def station_outside(table: Table) -> str:
    """From the profile, the column's label, the title or the file's name; empty where none says."""
    profile = table.reader.profile
    if profile.station:
        return profile.station
    file_name = PurePosixPath(table.sheet.file).name
    name = table.of_station or _by_the_profile(table, file_name) or table.titles.station
    if table.sheet.guessed_encoding and not name.isascii():
        raise table.refuse(f"the station's name reads {shown(name)}; give --encoding")
    if name:
        table.reader.reading.column(table.source("title or file name"), "station", name)
    return name


def _by_the_profile(table: Table, file_name: str) -> str:
    """An earlier pattern wins, whether it fits the title or the file's name."""
    patterns = table.reader.profile.station_patterns
    matches = (re.search(one, text, re.M) for one in patterns for text in (table.title, file_name))
    return name_in(next(filter(None, matches), None))


def given_station(reading: FileReading, in_file: list[str]) -> str | None:
    station = clean_text(reading.options.station or "")
    if station and len(in_file) > 1:
        raise InputError(
            f"{reading.name}: --station {station} is for a file of one station, but this one has "
            f"{len(in_file):,} ({listed(in_file, 6)}); leave the option out"
        )
    if station and in_file and in_file != [station]:
        reading.note(f"The file names the station {in_file[0]}; it is read as {station}, as asked.")
    return station or None
