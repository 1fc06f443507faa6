"""Which station a table is about."""

import re
from pathlib import PurePosixPath

import numpy as np
from numpy.typing import NDArray

from solarops.errors import InputError
from solarops.readers.cells.text import clean_text, listed
from solarops.readers.file_reading import FileReading
from solarops.readers.files.sheet import shown
from solarops.readers.tables.labels import STATION_ROLES
from solarops.readers.tables.table import Table

_IN_TITLE = [
    re.compile(rf"(?im)(?:^|[\t,;#]|  )\s{{0,9}}{label}(?:\s*[:=][\s,]*|\t|, )([^\t,;\n]+)")
    for label in [
        r"(?:station|stn)[ _]?(?:id|code|no\.?|number)",
        r"(?:station(?:[ _]?name)?|nom de la station|esta[cç][aã]o|poste|site)",
    ]
]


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
    return stations


def station_outside(table: Table) -> str:
    """From the profile, the title or the file's name; empty where none says."""
    profile = table.reader.profile
    if profile.station:
        return profile.station
    texts = [table.title, table.sheet_title, PurePosixPath(table.sheet.file).name]
    own = (re.search(p, text, re.M) for p in profile.station_patterns for text in texts)
    usual = (pattern.search(text) for text in texts[:2] for pattern in _IN_TITLE)
    found = next(filter(None, [*own, *usual]), None)
    if found is None:
        return ""
    # A title may go on: "Station: Kano   Year: 2020".
    name = clean_text(re.split(r"\s{2,}|\s\w+\s?:", (found[found.re.groups] or "").strip())[0])
    if table.sheet.guessed_encoding and not name.isascii():
        raise table.refuse(f"the station's name reads {shown(name)}; give --encoding")
    if name:
        table.reader.reading.column(table.source("title or file name"), "station", name)
    return name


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
