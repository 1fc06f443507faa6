"""Short ways to call the readers, and to write the files they read."""

import io
import math
import zipfile

import openpyxl
import pandas as pd
import pytest

from solarops import months, variables
from solarops.errors import InputError
from solarops.readers import read_observations
from solarops.readers.known_stations import KnownStation, KnownStations
from solarops.readers.options import ReadOptions
from solarops.settings.inputs import ReadingSettings


def read(
    content, name="file.csv", reader=read_observations, settings=None, register=None, **options
):
    data = content.encode() if isinstance(content, str) else content
    return reader(
        name,
        data,
        ReadOptions(**options),
        settings or ReadingSettings(),
        *[register] * bool(register),
    )


def known(stations):
    """A register, from a table with station_id and any of name and longitude."""
    rows = pd.DataFrame(stations).to_dict("records")
    found = (KnownStation(r["station_id"], r.get("name"), r.get("longitude")) for r in rows)
    return KnownStations({station.station_id: station for station in found})


def refusal(content, name="file.csv", **options):
    with pytest.raises(InputError) as caught:
        read(content, name, **options)
    assert name in str(caught.value)
    return str(caught.value)


def values(parsed):
    """Every value that is not missing, by station, date and variable."""
    rows, found = parsed.rows, {}
    days = zip(rows["month"].tolist(), rows["day"].tolist(), strict=True)
    dates = [months.label(month) + (f"-{day:02}" if day else "") for month, day in days]
    for variable in set(variables.READING_COLUMNS) & set(rows):
        cells = zip(rows["station_id"].tolist(), dates, rows[variable].tolist(), strict=True)
        for station, date, value in cells:
            if not math.isnan(value):
                assert (station, date, variable) not in found
                found[station, date, variable] = value
    return found


def monthly_means(parsed):
    """By station, month and variable, however few the days."""
    means = parsed.rows.drop(columns=["day", "line"]).groupby(["station_id", "month"]).mean()
    return {(s, months.label(m), name): x for (s, m, name), x in means.stack().dropna().items()}


def on(station, date, readings):
    return {(station, date, variable): value for variable, value in readings.items()}


def workbook(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def old_workbook(sheets):
    import xlwt

    book = xlwt.Workbook()
    as_date = xlwt.easyxf(num_format_str="D-MMM-YY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for line, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(line, column, cell, *[as_date] * hasattr(cell, "year"))
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def zipped(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()
