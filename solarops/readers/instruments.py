"""Logs of instrument changes: a plain table, or DWD's histories of devices and sites."""

import re
from datetime import date
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from solarops.errors import InputError
from solarops.readers.cells.text import plain
from solarops.readers.file_reading import FileReading
from solarops.readers.file_to_tables import read_each
from solarops.readers.files.sheet import NotATableError, shown
from solarops.readers.tables.data_rows import check_rows
from solarops.readers.tables.dating.row_dates import no_date
from solarops.readers.tables.dating.whole_dates import whole_dates
from solarops.readers.tables.station_ids import (
    given_station,
    station_column,
    station_outside,
    stations_in_column,
)
from solarops.readers.tables.table import Table

COLUMNS = ["station_id", "date", "instrument", "event", "note"]
EVENTS = {
    "replaced": r"replace(d|ment)?|changed|swapped|new|installed|remplace(e|ment)?|substitui\w+",
    "recalibrated": r"(re-?)?calibrat(ed|ion|e)|(re)?etalonn\w+|(re)?calibr(e|ee|ad[oa]|acao)",
    "moved": r"moved?|relocat(ed|ion)|deplace(e|ment)?|mudanca|transferid[oa]",
    "cleaned": r"clean(ed|ing)|nettoy(e|ee|age)|limp(eza|[oa])",
    "inspected": r"inspect(ed|ion|e|ee)|checked|visit(ed|e|a)?|inspecao",
}
# Logged every few weeks, these would make a change likely in every month.
_ROUTINE = ("cleaned", "inspected")
_INSTRUMENTS = {
    "pyranometer": r"p[yi]ranomet(er|re|ro)|solarimet(er|re)|radiation( sensor)?",
    "sunshine-recorder": r"sunshine([ _-]?(recorder|sensor))?|campbell.stokes|heliogra\w+",
    "station": r"station|site|estacao|",
}


def instrument_log(reading: FileReading, content: bytes) -> pd.DataFrame:
    frame = pd.concat(read_each(reading, content, _from_table, lambda name, text: None))
    if station := given_station(reading, [s for s in frame["station_id"].unique() if s]):
        frame["station_id"] = station
    if (frame["station_id"] == "").any():
        raise InputError(f"{reading.name}: no station is named; give --station ID")
    return frame[COLUMNS].drop_duplicates().reset_index(drop=True)


def _named(choices: dict[str, str], text: str) -> str | None:
    return next((name for name, words in choices.items() if re.fullmatch(words, plain(text))), None)


def _from_table(table: Table, alone: bool) -> pd.DataFrame:
    when, event = table.find("date"), table.find("event")
    assert when is not None
    dates = whole_dates(table, when)
    keyed = dates.exists()
    if event is not None and (lost := ~keyed & table.columns[event].map(bool, bool)).any():
        row = int(np.argmax(lost))
        cause, column = no_date(table, dates, row)
        raise table.refuse(cause, row, column)
    places = [column for column in [table.find("latitude")] if column is not None]
    check_rows(table, keyed, [when], places, lambda row: no_date(table, dates, row))
    if not keyed.any():
        raise NotATableError(f"{table.place()}: no data; there are no dated rows under the header")
    parts = zip(dates.year[keyed], dates.month[keyed], dates.day[keyed], strict=True)
    frame = pd.DataFrame({"date": [date(year, month, day or 1) for year, month, day in parts]})
    table = table.take(keyed)
    named = station_column(table)
    frame["station_id"] = (
        station_outside(table) if named is None else stations_in_column(table, named)
    )
    if event is None:
        return _dwd_changes(table, frame)
    frame["event"] = [_named(EVENTS, text) for text in table.texts(event)]
    if (unknown := frame["event"].isna()).any():
        row = int(np.argmax(unknown))
        cause = f"{shown(table.columns[event][row])} is not one of {', '.join(EVENTS)}"
        raise table.refuse(cause, row, event)
    instrument, note = table.find("instrument"), table.find("note")
    if instrument is None and (frame["event"] != "moved").any():
        raise table.refuse("there is no column instrument; add one, such as pyranometer")
    names = [""] * len(frame) if instrument is None else table.texts(instrument)
    frame["instrument"] = [_named(_INSTRUMENTS, name) or name for name in names]
    return frame.assign(note="" if note is None else table.texts(note))


def _dwd_changes(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Each period after a station's first starts with a change."""
    place = [table.find(role) for role in ("latitude", "longitude", "elevation")]
    texts = [table.texts(column) for column in place if column is not None]
    frame["site"] = [", ".join(parts) for parts in zip(*texts, strict=True)] or ""
    device = table.find("instrument")
    if device is None:
        frame = frame.assign(instrument="station", event="moved", note="to " + frame["site"] + " m")
    else:
        method = table.find("note")
        about = table.texts(device) + " " + ("" if method is None else table.texts(method))
        instrument = _dwd_instrument(PurePosixPath(table.sheet.file).name, " ".join(about))
        frame = frame.assign(instrument=instrument, event="replaced", note=table.texts(device))
    frame = frame.sort_values(["station_id", "date"], kind="stable")
    by_station = frame.groupby("station_id")
    later = frame["date"] > by_station["date"].transform("first")
    same_site = frame["site"] == by_station["site"].shift()
    if device is None:
        return frame[later & ~same_site]
    same_device = frame["note"] == by_station["note"].shift()
    frame.loc[same_device & ~same_site, "event"] = "moved"
    return frame[later]


def _dwd_instrument(file_name: str, devices: str) -> str:
    found = re.search(r"(?i)Geraete_(.+?)_\d+\.", file_name)
    quantity = found[1] if found else ""
    if quantity.lower().startswith("global") or (not quantity and "Pyranometer" in devices):
        return "pyranometer"
    if "sonnenschein" in (quantity or devices).lower():
        return "sunshine-recorder"
    return quantity.replace("_", " ") or "other instrument"


def bears_on_radiation(instrument: str, event: str) -> bool:
    """Whether this entry of the log could change the radiation or the sunshine that is read."""
    if event in _ROUTINE:
        return False
    named = (pattern for name, pattern in _INSTRUMENTS.items() if name != "station")
    return event == "moved" or any(re.search(pattern, plain(instrument)) for pattern in named)
