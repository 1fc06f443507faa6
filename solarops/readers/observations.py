"""Putting a file's tables together, as observations or as a study's table."""

import re

import pandas as pd

from solarops.errors import InputError
from solarops.readers.cells.dates import month_of, whole_date
from solarops.readers.cells.text import clean_text, listed
from solarops.readers.cells.units import SHORT_NAMES
from solarops.readers.cells.vocabulary import in_title
from solarops.readers.file_reading import FileReading
from solarops.readers.file_to_tables import read_each
from solarops.readers.files.decoding import Text
from solarops.readers.formats.climat import is_climat, read_climat
from solarops.readers.options import PART_COLUMNS, PLACE_COLUMNS, REMARK_COLUMNS, ParsedFile
from solarops.readers.tables.station_ids import given_station
from solarops.readers.tables.values import Piece, read_table
from solarops.science import whole_days

_KEYS = ["station_id", "month", "day"]
_NO_STATION_NAME = re.compile(r"(?i)\d{4}|^(sheet|feuil|planilha|folha|data|table|part|page|raw)")


def _pieces(reading: FileReading, content: bytes) -> list[Piece]:
    def bulletin(name: str, text: Text) -> Piece | None:
        return read_climat(name, text.read(), reading) if is_climat(text.head()) else None

    wanted = reading.units
    pieces = read_each(reading, content, read_table, bulletin)
    found = {column for piece in pieces for column in piece.rows}
    for variable in wanted.keys() - found:
        reading.note(f"No {SHORT_NAMES[variable]} was read, so --unit gave it no unit.")
    return pieces


def _joined(reading: FileReading, pieces: list[Piece]) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = pd.concat([piece.rows for piece in pieces], ignore_index=True)
    said = [piece.remarks for piece in pieces if len(piece.remarks)]
    remarks = pd.concat(said, ignore_index=True) if said else pd.DataFrame(columns=REMARK_COLUMNS)
    values = [name for name in SHORT_NAMES if name in rows]
    if not any(rows[name].notna().any() for name in values) and _parts(pieces).empty:
        unreadable = f" or unreadable ({remarks['text'].iloc[0]})" if len(remarks) else ""
        raise InputError(f"{reading.name}: no data; every value is missing{unreadable}")
    return rows[[*_KEYS, "line", *values, *["latitude"] * ("latitude" in rows)]], remarks


def observations(reading: FileReading, content: bytes) -> ParsedFile:
    pieces = _name_stations(reading, _pieces(reading, content))
    reference, *others = sorted({reading.reference_for(piece.profile) for piece in pieces})
    if others:
        mixed = " and ".join([reference, *others]) if reference else "satellite and station"
        raise InputError(f"{reading.name}: it mixes {mixed} files; ingest them apart")
    rows, remarks = _joined(reading, pieces)
    return ParsedFile(
        rows,
        ", ".join(dict.fromkeys(piece.profile.name for piece in pieces)),
        remarks,
        reference,
        any(piece.profile.sunshine_from_radiation for piece in pieces),
        list(reading.columns),
        list(reading.notes),
        _places(pieces),
        _parts(pieces),
    )


def _parts(pieces: list[Piece]) -> pd.DataFrame:
    parts = [piece.parts for piece in pieces if len(piece.parts)]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=PART_COLUMNS)


def _places(pieces: list[Piece]) -> pd.DataFrame:
    stated = [piece.places for piece in pieces if piece.places is not None]
    places = pd.concat(stated) if stated else pd.DataFrame(columns=PLACE_COLUMNS)
    places = places.astype({"latitude": float, "longitude": float})
    return places.dropna(subset="latitude").drop_duplicates(ignore_index=True)


def _is_unnamed(piece: Piece) -> bool:
    return piece.rows.empty or piece.rows["station_id"].iloc[0] == ""


def _frames(piece: Piece) -> list[pd.DataFrame]:
    frames = (piece.rows, piece.remarks, piece.places, piece.parts)
    return [frame for frame in frames if frame is not None]


def _assign(piece: Piece, station: str) -> None:
    for frame in _frames(piece):
        frame["station_id"] = station


def _repair_ids(reading: FileReading, pieces: list[Piece], in_file: set[str]) -> None:
    """Where a file has both 7 and 007, they may be two stations."""
    repaired = {label: reading.known.repaired(label) for label in sorted(in_file)}
    repaired = {old: new for old, new in repaired.items() if new not in in_file or "." in old}
    if repaired := {old: new for old, new in repaired.items() if new != old}:
        changes = [f"{old} is read as {new!r}" for old, new in repaired.items()]
        reading.note(f"A spreadsheet changes ids: {listed(changes)}.")
        for frame in (frame for piece in pieces for frame in _frames(piece)):
            frame["station_id"] = frame["station_id"].replace(repaired)


def _is_copy(piece: Piece, other: Piece) -> bool:
    one, two = (p.rows.drop(columns=["station_id", "line"]) for p in (piece, other))
    return len(one) == len(two) and one.reset_index(drop=True).equals(two.reset_index(drop=True))


def _could_be_station(sheet_name: str) -> bool:
    dated = month_of(sheet_name) > 0 or whole_date(sheet_name)
    wmo_number = re.fullmatch(r"\d{5,6}", sheet_name)
    plain_name = not (dated or in_title(sheet_name) or _NO_STATION_NAME.search(sheet_name))
    return bool(sheet_name and (wmo_number or plain_name))


def _told_apart(reading: FileReading, pieces: list[Piece]) -> list[Piece]:
    """Of the tables that name no station, drops copies, and names a sheet for each station."""
    named = [piece for piece in pieces if not _is_unnamed(piece)]
    kept = []
    for piece in pieces:
        if _is_unnamed(piece) and (twin := next((n for n in named if _is_copy(piece, n)), None)):
            reading.note(f"{piece.place} repeats {twin.place} and is read once.")
        else:
            kept.append(piece)
    unnamed = [piece for piece in kept if _is_unnamed(piece)]
    sheets = {piece.sheet_name for piece in unnamed}
    if len(sheets) > 1 and all(map(_could_be_station, sheets)):
        reading.note("Each sheet's name is taken as its station.")
        for piece in unnamed:
            _assign(piece, clean_text(piece.sheet_name))
    return kept


def _name_stations(reading: FileReading, pieces: list[Piece]) -> list[Piece]:
    kept = _told_apart(reading, pieces)
    unnamed = [piece for piece in kept if _is_unnamed(piece)]
    stations = [s for piece in kept for s in piece.rows["station_id"].unique() if s]
    if station := given_station(reading, list(dict.fromkeys(stations))):
        for piece in kept:
            _assign(piece, station)
    elif unnamed:
        raise InputError(
            f"{unnamed[0].place}: no station is named; give --station ID, or add a station column"
        )
    else:
        _repair_ids(reading, kept, set(stations))
    return kept


def study_table(reading: FileReading, content: bytes) -> pd.DataFrame:
    pieces = _pieces(reading, content)
    if len({piece.has_years for piece in pieces}) > 1:
        raise InputError(f"{reading.name}: some of its tables have years and some do not")
    pieces = _told_apart(reading, pieces)
    rows, remarks = _joined(reading, pieces)
    if len(parts := _parts(pieces)):
        made = whole_days.from_parts(parts, _KEYS)
        made = made[made["filled_share"] <= whole_days.MOST_FILLED_SHARE]
        made = made.pivot(index=_KEYS, columns="variable", values="value")
        rows = rows.fillna(rows[_KEYS].join(made, on=_KEYS)[list(made)])
    unreadable = remarks.loc[remarks["kind"] == "unreadable", "text"]
    if len(unreadable):
        raise InputError(f"{unreadable.iloc[0]}; correct it or leave it blank")
    in_file = [station for station in rows["station_id"].unique() if station]
    if reading.options.station in in_file:
        rows = rows[rows["station_id"] == reading.options.station]
    elif station := given_station(reading, in_file) or (in_file[0] if len(in_file) == 1 else None):
        rows = rows.assign(station_id=station)
    rows = _one_row_a_date(rows)
    if (rows["station_id"] == "").all():
        rows = rows.drop(columns="station_id")
    rows.attrs = {"has_years": pieces[0].has_years, "notes": list(reading.notes)}
    return rows


def _one_row_a_date(rows: pd.DataFrame) -> pd.DataFrame:
    """A long table, or a sheet for each variable, has a date's values in several rows.

    Rows that disagree are left as they are, for validation to reject.
    """
    dates = rows.groupby(_KEYS, sort=False)
    values = [name for name in SHORT_NAMES if name in rows]
    if (dates[values].nunique() > 1).any(axis=None):
        return rows.reset_index(drop=True)
    return dates.first().reset_index()
