"""Bytes in, observations out."""

import io

import pandas as pd

from solarops import variables
from solarops.errors import InputError
from solarops.readers.parsed import ParsedFile, ReadOptions
from solarops.settings.inputs import ReadingSettings


def _table(name: str, content: bytes, *required: str) -> pd.DataFrame:
    try:
        frame = pd.read_csv(io.BytesIO(content), converters={"station_id": str})
    except ValueError as error:
        raise InputError(f"{name}: {error}") from error
    if frame.empty or not set(required) <= set(frame):
        raise InputError(f"{name}: expected rows with the columns {', '.join(required)}")
    return frame


def _dated(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    try:
        when = pd.to_datetime(frame.pop("date" if (daily := "date" in frame) else "month")).dt
    except (KeyError, ValueError) as error:
        raise InputError(f"{name}: expected a month or date column in ISO form") from error
    month = when.year.astype("int64") * 12 + when.month - 1
    return frame.assign(month=month, day=when.day if daily else 0, line=frame.index + 2)


def read_observations(
    name: str, content: bytes, options: ReadOptions, settings: ReadingSettings
) -> ParsedFile:
    frame = _dated(name, _table(name, content, *([] if options.station else ["station_id"])))
    if options.station:
        frame["station_id"] = options.station
    values = [column for column in variables.READING_COLUMNS if column in frame]
    return ParsedFile(frame[["station_id", "month", "day", "line", *values]], "table")


def read_stations(
    name: str, content: bytes, options: ReadOptions, settings: ReadingSettings
) -> pd.DataFrame:
    return _table(name, content, "station_id", "latitude")


def read_study_table(
    name: str, content: bytes, options: ReadOptions, settings: ReadingSettings
) -> pd.DataFrame:
    frame = _table(name, content, "month")
    has_years = not frame["month"].astype(str).str.isalpha().all()
    if not has_years:
        frame["month"] += " 2001"
    frame = _dated(name, frame)
    frame.attrs["has_years"] = has_years
    return frame


def read_instrument_log(
    name: str, content: bytes, options: ReadOptions, settings: ReadingSettings
) -> pd.DataFrame:
    frame = _table(name, content, "station_id", "date", "instrument", "event")
    return frame.assign(date=pd.to_datetime(frame["date"]).dt.date, note=frame.get("note", ""))
