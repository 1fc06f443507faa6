"""The producers' own files, read in place and checked against their text."""

import calendar
import csv
import gzip
import itertools
import re
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from solarops.readers import read_instrument_log, read_stations, read_study_table
from solarops.variables import EVAPORATION, HUMIDITY, RADIATION, SUNSHINE, TMAX, TMIN, WIND
from tests.readers.reading import monthly_means, on, read, values


@pytest.fixture
def native(shared_data):
    return shared_data / "native"


def read_path(path, **options):
    return read(path.read_bytes(), path.name, **options)


def lines_of(path, encoding="utf-8-sig"):
    content = path.read_bytes()
    return (
        (gzip.decompress(content) if path.suffix == ".gz" else content)
        .decode(encoding)
        .splitlines()
    )


def records(path, header_start, **dialect):
    lines = lines_of(path)
    at = next(index for index, line in enumerate(lines) if line.strip().startswith(header_start))
    return list(csv.DictReader(lines[at:], skipinitialspace=True, **dialect))


def sheet_rows(path, name, first_line):
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    rows = list(itertools.takewhile(any, book[name].iter_rows(first_line, values_only=True)))
    book.close()
    return rows


def check(parsed, expected, variables=None):
    found = {k: v for k, v in values(parsed).items() if variables is None or k[2] in variables}
    assert expected
    assert found.keys() == expected.keys()
    np.testing.assert_allclose([found[key] for key in expected], list(expected.values()), atol=1e-9)


def test_the_25_stations_give_the_independent_readers_monthly_values(cli, shared_data, native):
    patterns = ["meteoswiss/*", "met_eireann/dly*", "knmi/*", "kma/*", "dwd/produkt*", "hko/*"]
    cli("stations", "import", shared_data / "monthly/stations.csv")
    cli("ingest", *(path for pattern in patterns for path in sorted(native.glob(pattern))))
    keys = ["station_id", "month"]
    expected = pd.read_csv(shared_data / "monthly/observations.csv", dtype={"station_id": str})
    expected = expected.set_index(keys)
    found = cli.table("observations").set_index(keys).reindex(expected.index)[expected.columns]
    flags = cli.table("flags").query("severity == 'rejected'")
    # A rejected day changes its month's mean; the independent reader left real faults in.
    rejected = flags.groupby([*keys, "variable"]).size().unstack().reindex_like(expected).notna()
    assert expected.index.get_level_values("station_id").nunique() == 25
    assert (rejected & expected.notna()).sum().sum() < 20
    found, expected = found.mask(rejected), expected.mask(rejected)
    pd.testing.assert_frame_equal(found, expected, atol=0.01, rtol=0)


@pytest.mark.parametrize(
    ("code", "variable", "factor"),
    [("QQ", RADIATION, 86400 / 1e6), ("SS", SUNSHINE, 0.1), ("TX", TMAX, 0.1), ("TN", TMIN, 0.1)],
)
def test_ecad(native, code, variable, factor):
    path = native / f"ecad/{code}_STAID000240.txt.gz"
    rows = records(path, "SOUID,")
    parsed = read_path(path)
    expected = {
        ("240", str(date.fromisoformat(row["DATE"])), variable): int(row[code]) * factor
        for row in rows
        if row[f"Q_{code}"] != "9"
    }
    check(parsed, expected)
    assert len(parsed.remarks) == sum(row[f"Q_{code}"] == "1" for row in rows)


def test_met_eireann_monthly(native):
    path = native / "met_eireann/mly2275.csv"
    expected = {}
    for row in records(path, "year,month"):
        year, month = int(row["year"]), int(row["month"])
        columns = {"mnmax": (TMAX, 1), "mnmin": (TMIN, 1), "wdsp": (WIND, 1852 / 3600)}
        columns["sun"] = (SUNSHINE, 1 / calendar.monthrange(year, month)[1])
        for column, (variable, factor) in columns.items():
            if row[column]:
                expected["2275", f"{year}-{month:02}", variable] = float(row[column]) * factor
    check(read_path(path), expected)


@pytest.mark.parametrize(
    ("name", "variable"),
    [("CLMMAXT_KP_.csv", TMAX), ("daily_KP_GSR_ALL_with_footer.csv", RADIATION)],
)
def test_hong_kong(native, name, variable):
    rows = [line.split(",") for line in lines_of(native / "hko" / name) if line[:4].isdigit()]
    rows = [row for row in rows if row[3] != "***"]
    parsed = read_path(native / "hko" / name)
    check(parsed, {("KP", str(date(*map(int, r[:3]))), variable): float(r[3]) for r in rows})
    assert len(parsed.remarks) == sum(row[4] == "#" for row in rows)


def test_nasa_power_daily(native):
    (path,) = native.glob("nasa_power/*Daily*")
    columns = {"ALLSKY_SFC_SW_DWN": (RADIATION, 3.6), "T2M_MAX": (TMAX, 1), "T2M_MIN": (TMIN, 1)}
    expected = {
        ("A", f"{row['YEAR']}-{row['MO']:0>2}-{row['DY']:0>2}", variable): float(row[column])
        * factor
        for row in records(path, "YEAR,")
        for column, (variable, factor) in columns.items()
        if float(row[column]) != -999
    }
    check(read_path(path, station="A"), expected)


def test_nasa_power_monthly(native):
    (path,) = native.glob("nasa_power/*Monthly*")
    expected = {
        ("A", f"{row['YEAR']}-{month:02}", RADIATION): float(cell) * 3.6
        for row in records(path, "PARAMETER,")
        for month, cell in enumerate(list(row.values())[2:14], 1)
        if row["PARAMETER"] == "ALLSKY_SFC_SW_DWN" and float(cell) != -999
    }
    check(read_path(path, station="A"), expected, [RADIATION])


def test_climat_bulletins(native):
    path = native / "climat/murmansk.txt"
    expected = {}
    for line in lines_of(path):
        if report := re.match(r"(\d{5}) 111 .* 40(\d{3})0(\d{3}) ", line):
            expected[report[1], "2025-06", TMAX] = int(report[2]) / 10
            expected[report[1], "2025-06", TMIN] = int(report[3]) / 10
            if sunshine := re.search(r" 7(\d{3})\d{3}=", line):
                expected[report[1], "2025-06", SUNSHINE] = int(sunshine[1]) / 30
    check(read_path(path), expected)


def test_climat_fields(native):
    path = native / "climat/CLIMAT_RAW_201006.txt.gz"
    expected = {}
    for row in [line.split(";") for line in lines_of(path)[1:] if ";" in line]:
        for variable, at in [(TMAX, 13), (TMIN, 15)]:
            if row[at]:
                expected[row[2], "2010-06", variable] = int(row[at]) / (
                    -10 if row[at - 1] == "1" else 10
                )
        if row[23] and (missing := int(row[33].strip() or 0)) < 11:
            expected[row[2], "2010-06", SUNSHINE] = int(row[23]) / (30 - missing)
    check(read_path(path), expected)


def test_toa5(native):
    path = native / "toa5/Station_Daily.dat"
    expected = {}
    for row in records(path, '"TIMESTAMP"')[2:]:
        day = str(datetime.fromisoformat(row["TIMESTAMP"]).date() - timedelta(1))
        expected["Station", day, TMAX] = float(row["AirT_Max"])
        expected["Station", day, TMIN] = float(row["AirT_Min"])
    check(read_path(path), expected)


def test_zambia(native):
    path = native / "africa/Zambia_eastern_sunshine.xlsx"
    expected = {
        (row[0], str(date(row[6], row[7], day)), SUNSHINE): cell
        for row in sheet_rows(path, "Sheet1", 2)
        for day, cell in enumerate(row[8:], 1)
        if cell not in (None, "")
    }
    check(read_path(path), expected)


def test_koundara(native):
    path = native / "africa/koundara.xlsx"
    expected = {
        (row[0], "-".join(row[2:5]), variable): row[5]
        for sheet, variable in [("tmin", TMIN), ("tmax", TMAX), ("rel_hum", HUMIDITY)]
        for row in sheet_rows(path, sheet, 3)
        if row[5] not in (None, "")
    }
    check(read_path(path), expected)


def test_sadore(native):
    path = native / "africa/sadore.xlsx"
    columns = {5: EVAPORATION, 6: TMIN, 7: TMAX, 10: RADIATION, 15: WIND}
    french = [
        "janv",
        "fevr",
        "mars",
        "avri",
        "mai",
        "juin",
        "juil",
        "aout",
        "sept",
        "octo",
        "nove",
        "dece",
    ]
    rows = sheet_rows(path, "Sadore", 6)
    found = read_path(path).rows
    assert found[["station_id", "month", "day"]].values.tolist() == [
        [row[0], row[1] * 12 + french.index(row[2].lower()[:4]), row[3]] for row in rows
    ]
    for column, variable in columns.items():
        cells = pd.to_numeric([row[column] for row in rows], errors="coerce")
        np.testing.assert_allclose(found[variable], cells)


def test_niger(native):
    path = native / "africa/daily_niger_raw.csv.gz"
    columns = {"sunh": SUNSHINE, "tmax": TMAX, "tmin": TMIN, "ws": WIND}
    expected = {
        (row["Name"], row["date"], variable): float(row[column])
        for row in records(path, "Name,")
        for column, variable in columns.items()
        if row[column]
    }
    check(read_path(path), expected, columns.values())


def test_nigers_stations(native):
    path = native / "africa/stations_niger_raw.csv"
    rows = records(path, "ID,")
    found = read_path(path, reader=read_stations)
    assert list(found["station_id"]) == [row["ID"] for row in rows]
    assert list(found["latitude"]) == approx([int(r["Latd"]) + int(r["Latm"]) / 60 for r in rows])
    assert list(found["longitude"]) == approx(
        [int(r["Longd"]) + int(r["Longm"]) / 60 for r in rows]
    )


@pytest.mark.parametrize(
    ("quantity", "instrument"),
    [("Global_Kw_J", "pyranometer"), ("Sonnenscheindauer", "sunshine-recorder")],
)
def test_dwds_devices(native, quantity, instrument):
    path = native / f"dwd/Metadaten_Geraete_{quantity}_05906.txt"
    starts = [date.fromisoformat(line.split(";")[6]) for line in lines_of(path, "latin-1")[1:-1]]
    log = read_path(path, reader=read_instrument_log)
    assert list(log["date"]) == sorted(starts)[1:]
    assert set(log["instrument"]) == {instrument}


@pytest.mark.parametrize("place", ["iseyin", "jos", "lagos"])
def test_published_tables(shared_data, place):
    path = shared_data / f"published/{place}.csv"
    expected = pd.read_csv(path).drop(
        columns=["month", "published_estimate_mj_m2_day"], errors="ignore"
    )
    found = read_path(path, reader=read_study_table)
    pd.testing.assert_frame_equal(found[expected.columns], expected)


@pytest.mark.parametrize(
    ("path", "station", "names"),
    [
        (
            "icrisat/ICRISAT_Weather_1978_to_2018.csv.gz",
            "PATANCHERU",
            [RADIATION, SUNSHINE, TMAX, HUMIDITY],
        ),
        ("inmet/dados_83377_D_1961-09-11_2024-03-14.csv.gz", "A001", [SUNSHINE]),
    ],
)
def test_daily_files_give_the_independent_readers_months(shared_data, native, path, station, names):
    found = monthly_means(read_path(native / path, station=station))
    table = pd.read_csv(shared_data / "tropical" / "observations.csv", index_col=[0, 1])
    expected = table.loc[[station], names].stack().dropna()
    assert len(expected) > 90
    assert [found[key] for key in expected.index] == approx(expected.tolist(), abs=0.001)


def test_dssat(native):
    for path in (native / "dssat").iterdir():
        rows = [line.split() for line in lines_of(path)[5:]]
        expected = {
            (path.name[:4], f"{datetime.strptime(row[0], '%y%j'):%Y-%m-%d}", name): float(text)
            for row in rows
            for name, text in zip((RADIATION, TMAX, TMIN), row[1:4], strict=True)
        }
        check(read_path(path), expected)


def test_wmos_csv_templates(native):
    month = {SUNSHINE: 135 / 30, TMAX: 289.57 - 273.15, TMIN: 281.65 - 273.15}
    check(read_path(native / "wmo/climat.csv"), on("85577", "2025-06", month))
    expected = {
        ("72565", f"2021-11-{row['day']:0>2}", name): float(row[label]) - 273.15
        for row in records(native / "wmo/daycli.csv", "wsi_series")
        for name, label in ((TMAX, "maximum_temperature"), (TMIN, "minimum_temperature"))
    }
    check(read_path(native / "wmo/daycli.csv"), expected)


def test_mozambiques_stations_without_a_position_are_told_apart(native):
    path = native / "africa/Mozambique_Station_Info.csv"
    rows = records(path, "Station ID")
    unplaced = read_path(path, reader=read_stations).attrs["unplaced"]
    assert list(unplaced) == [row["Station ID"] for row in rows if not row["Latitude"]]
