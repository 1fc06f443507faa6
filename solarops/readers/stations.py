"""Station lists, and the station that a producer's file describes."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from solarops.errors import InputError
from solarops.readers.cells.numbers import (
    AmbiguousNumberError,
    choose_style,
    decimal_marks,
    read_numbers,
)
from solarops.readers.cells.text import clean_text, words
from solarops.readers.cells.vocabulary import is_total
from solarops.readers.file_reading import FileReading
from solarops.readers.file_to_tables import read_each, text_sheet
from solarops.readers.files.decoding import Text
from solarops.readers.files.sheet import NotATableError, shown
from solarops.readers.profiles import recognise
from solarops.readers.tables.coordinates import read_coordinate
from solarops.readers.tables.data_rows import check_rows
from solarops.readers.tables.dating.whole_dates import whole_dates
from solarops.readers.tables.headers import find_tables
from solarops.readers.tables.labels import LATITUDE_ROLES
from solarops.readers.tables.places import place_in_title
from solarops.readers.tables.station_ids import (
    given_station,
    station_column,
    station_outside,
    stations_in_column,
)
from solarops.readers.tables.table import Table

COLUMNS = ["station_id", "name", "latitude", "longitude", "elevation_m", "region"]
COLUMNS += ["aliases", "closed_month"]
_ELEVATIONS_M = (-500, 9000)
_METRES_PER_FOOT = 0.3048
_NAMES_LATITUDE = re.compile(r"(?i)\blat(itude)?\b")


def stations(reading: FileReading, content: bytes) -> pd.DataFrame:
    def described(name: str, text: Text) -> pd.DataFrame | None:
        return _from_preamble(reading, name, text)

    frame = pd.concat(read_each(reading, content, _from_table, described), ignore_index=True)
    if station := given_station(reading, list(frame["station_id"].unique())):
        frame["station_id"] = station
    return _each_once(frame)


def _from_table(table: Table, alone: bool) -> pd.DataFrame:
    named, latitude = station_column(table), table.find(*LATITUDE_ROLES)
    assert named is not None and latitude is not None
    ids = table.columns[named]
    placed = table.columns[latitude].map(lambda text: bool(re.search(r"\d", text)), bool)
    filled = sum(column.map(bool, int) for column in table.columns)
    sentence = ids.map(lambda text: len(words(text)) > 3 or ":" in text or text[:1] in "`-#", bool)
    summary = ids.map(is_total, bool)
    keyed = ~summary & (placed | (ids.map(bool, bool) & ~(sentence & (filled <= 2))))
    check_rows(table, keyed, [named], [], lambda row: ("the row cannot be read", None))
    table = table.take(keyed)
    if not len(table.lines):
        raise NotATableError(f"{table.place()}: no data; there are no stations under the header")
    if table.reader.profile.name == "dwd-places":
        # A history of the station's sites, of which the last is the present one.
        table = table.take(~pd.Series(table.texts(named)).duplicated(keep="last").to_numpy())
    frame = pd.DataFrame({"station_id": stations_in_column(table, named)})
    for field, roles in [("name", ("name", "station-or-name")), ("region", ("region", "area"))]:
        column = table.find(*roles)
        if column is not None and (column != named or column == table.find("name")):
            frame[field] = [text or None for text in table.texts(column)]
    frame["latitude"] = read_coordinate(table, "latitude")
    if (longitude := read_coordinate(table, "longitude")) is not None:
        frame["longitude"] = longitude
    if (column := table.find("elevation")) is not None:
        frame["elevation_m"] = _elevations(table, column)
    if (column := table.find("closed")) is not None:
        frame["closed_month"] = _closed(table, column)
    others = [
        i for i, m in enumerate(table.meanings) if m and m.role in ("wmo", "alias") and i != named
    ]
    if others:
        cells = zip(frame["station_id"], *map(table.texts, others), strict=True)
        frame["aliases"] = [_aliases(station, texts) for station, *texts in cells]
    frame["place"] = [table.place(row) for row in range(len(frame))]
    return frame


def _aliases(station: str, texts: list[str]) -> list[str]:
    names = (clean_text(name) for text in texts for name in re.split(r"[;,|]", text))
    split = (
        part
        for name in names
        for part in (name.split() if re.fullmatch(r"[\d ]+", name) else [name])
    )
    return [name for name in dict.fromkeys(split) if name not in ("", "-", station)]


def _elevations(table: Table, column: int) -> Any:
    cells = table.columns[column]
    marks = decimal_marks(cells)
    latitude = table.find(*LATITUDE_ROLES)
    nearby = marks if latitude is None else decimal_marks(table.columns[latitude])
    style = choose_style(
        table.reader.reading.options.decimal, marks, nearby, table.sheet.separator, True
    )
    try:
        heights, unreadable = read_numbers(cells, replace(style, suffix="m"))
    except AmbiguousNumberError as error:
        raise table.refuse(
            f"in {shown(error.text)} the mark could be a decimal one or stand between thousands; "
            "give --decimal point or --decimal comma",
            column=column,
        ) from None
    heights[np.isin(heights, [-999, -999.9, -9999, 9999])] = np.nan
    if {"ft", "feet"} & set(words(f"{table.labels[column]} {table.row_units[column]}")):
        heights *= _METRES_PER_FOOT
    wrong = unreadable | (heights < _ELEVATIONS_M[0]) | (heights > _ELEVATIONS_M[1])
    if wrong.any():
        row = np.argmax(wrong)
        raise table.refuse(f"{shown(cells[row])} is not a station's height in metres", row, column)
    return heights


def _closed(table: Table, column: int) -> Any:
    dates = whole_dates(table, column)
    cells = table.columns[column]
    still_open = cells.map(
        lambda text: text.lower() in ("", "-", "no", "false", "open", "na"), bool
    )
    if (wrong := ~dates.exists() & ~still_open).any():
        row = np.argmax(wrong)
        raise table.refuse(
            f"{shown(cells[row])} is not a month; write it like 2024-02", row, column
        )
    return pd.Series(dates.ordinal, dtype="Int64").mask(still_open)


def _from_preamble(reading: FileReading, name: str, text: Text) -> pd.DataFrame | None:
    """Met Éireann, INMET, DSSAT and NASA POWER state their place above the observations."""
    head = text.head()
    if not recognise(head).signature or not _NAMES_LATITUDE.search(head[:1500]):
        return None
    sheet, labels = text_sheet(replace(reading, purpose="observations"), name, text, None)
    try:
        table = next(find_tables(sheet, labels))
    except NotATableError:
        return None
    latitude, longitude = place_in_title(table) if len(table.lines) else (None, None)
    if latitude is None:
        return None
    station = reading.options.station or station_outside(table)
    if not station:
        raise InputError(f"{name}: it gives a place but names no station; give --station ID")
    row: dict[str, Any] = {"station_id": station, "latitude": latitude, "place": name}
    row["longitude"] = longitude
    if found := re.search(
        r"(?m)(?:Station Name|^Nome|^ESTA\w+\??O):[ \t]*([^\t\n,]+)", table.title
    ):
        row["name"] = clean_text(found[1])
    if found := re.search(r"(?im)(?:Station Height|^Altitude):\s*(-?\d+(?:[.,]\d+)?)", table.title):
        row["elevation_m"] = float(found[1].replace(",", "."))
    return pd.DataFrame([row])


def _each_once(frame: pd.DataFrame) -> pd.DataFrame:
    columns = [column for column in COLUMNS if column in frame]
    if "aliases" in frame:
        frame["aliases"] = [cell if isinstance(cell, list) else [] for cell in frame["aliases"]]
    frame = frame[~frame[columns].map(repr).duplicated()]
    if (again := frame["station_id"].duplicated()).any():
        second = frame[again].iloc[0]
        first = frame[frame["station_id"] == second["station_id"]].iloc[0]
        raise InputError(
            f"{second['place']}: the station {shown(second['station_id'])} is listed again with "
            f"other values (first at {first['place']}); remove one"
        )
    unplaced = frame[frame["latitude"].isna()].set_index("station_id")["place"].to_dict()
    frame = frame[columns].reset_index(drop=True)
    frame.attrs["unplaced"] = unplaced
    return frame
