"""Station lists, study tables and instrument logs, on invented values."""

from datetime import date

import pytest
from pytest import approx

from solarops import months
from solarops.readers import read_instrument_log, read_stations, read_study_table
from solarops.variables import (
    CLEARNESS,
    DAY_LENGTH,
    EXTRATERRESTRIAL,
    RADIATION,
    RELATIVE_SUNSHINE,
    SUNSHINE,
)
from tests.readers import samples
from tests.readers.reading import read, refusal


def stations(content, name="file.csv", **options):
    return read(content, name, read_stations, **options).to_dict("records")


def test_a_station_list():
    assert stations(samples.STATIONS) == [
        {
            "station_id": "007",
            "name": "Testa",
            "latitude": 6.5,
            "longitude": -3.25,
            "elevation_m": 40,
            "aliases": ["65999"],
            "closed_month": months.parse("2020-05"),
        }
    ]


@pytest.mark.parametrize(
    ("label", "cell", "expected"),
    [
        ("latitude", "1.3", 1.3),
        ("latitude", "1.205E+01", 12.05),
        ("Lat", "20°S", -20),
        ("Lat", "6°25'N", 6 + 25 / 60),
        ("Lat", "6º 25′ 12″ S", -6.42),
        ("Lat", "N 6 25.2", 6.42),
        ("Lat", "-0°30'", -0.5),
        ("Latitude (°N)", "6,42", 6.42),
        ("Latitude (°S)", "13.5", -13.5),
        ("Lat deg\tLat min\tN/S", "0\t30\tS", -0.5),
        ("Latd\tLatm", "-13\t30", -13.5),
    ],
)
def test_a_latitude(label, cell, expected):
    assert stations(f"station\t{label}\nA\t{cell}\n")[0]["latitude"] == approx(expected)


@pytest.mark.parametrize("cell", ["91", "6°75'N", "6°25'E", "-6°N", "north"])
def test_a_wrong_latitude_names_its_line(cell):
    assert "line 3" in refusal(f"station,lat\nA,1\nB,{cell}\n", reader=read_stations)


def test_a_station_may_be_repeated_but_not_contradicted():
    text = "station_id,latitude,aliases\nNA,1,x; y\nNA,1,x; y\nSource: the station register\n"
    assert stations(text) == [{"station_id": "NA", "latitude": 1, "aliases": ["x", "y"]}]
    assert "listed again" in refusal(f"{text}NA,2,\n", reader=read_stations)


def test_stations_out_of_producers_files():
    assert stations(samples.MET_EIREANN_DAILY, "dly9999.csv") == [
        {
            "station_id": "9999",
            "name": "BALLYTEST",
            "latitude": 53.5,
            "longitude": -8.25,
            "elevation_m": 12,
        }
    ]
    assert stations(samples.DWD_PLACES) == [
        {
            "station_id": "77",
            "name": "Mühlfeld",
            "latitude": 50.2,
            "longitude": 8.2,
            "elevation_m": 120,
        }
    ]
    assert stations(samples.POWER_DAILY, station="A") == [
        {"station_id": "A", "latitude": 9.5, "longitude": 7.25}
    ]
    assert [row["latitude"] for row in stations(samples.CLIMSOFT_DAYS_ACROSS)] == [-13]


def test_a_study_tells_n_from_capital_n():
    table = read(samples.STUDY, reader=read_study_table)
    assert not table.attrs["has_years"]
    assert "station_id" not in table
    assert list(table["month"]) == [months.parse("2001-01"), months.parse("2001-02")]
    columns = [SUNSHINE, DAY_LENGTH, RADIATION, EXTRATERRESTRIAL]
    assert table[columns].values.tolist() == [[6, 12, 18, 36], [7, 12, 19, 37]]


@pytest.mark.parametrize("labels", ["KT,n/N", "H/H0,S/S0", "Clearness index,Relative sunshine"])
def test_a_studys_ratios_and_latitude(labels):
    table = read(f"Latitude 7°30'N\nmonth,{labels}\n2024-02,0.5,0.4\n", reader=read_study_table)
    assert table.attrs["has_years"]
    assert table[[CLEARNESS, RELATIVE_SUNSHINE, "latitude"]].values.tolist() == [[0.5, 0.4, 7.5]]


def test_a_study_with_months_across_has_one_row_for_each():
    table = read("Variable,Jan,Feb\nKT,0.5,0.6\nn/N,0.4,0.45\n", reader=read_study_table)
    assert table[[CLEARNESS, RELATIVE_SUNSHINE]].values.tolist() == [[0.5, 0.4], [0.6, 0.45]]


def test_a_study_is_refused_for_a_cell_that_is_no_number():
    assert "line 3" in refusal("month,KT\n2024-01,0.5\n2024-02,o.6\n", reader=read_study_table)


def test_a_study_keeps_rows_that_disagree_for_validation_to_reject():
    table = read("month,KT\n2024-01,0.5\n2024-01,0.6\n", reader=read_study_table)
    assert table[CLEARNESS].tolist() == [0.5, 0.6]


def log(content, name="file.csv"):
    return read(content, name, read_instrument_log).values.tolist()


def test_an_instrument_log():
    assert log(samples.LOG) == [["007", date(2024, 2, 5), "pyranometer", "replaced", "new dome"]]
    for row, cause in [("007,2024-02-06,x,polished,", "not one of"), ("007,,x,moved,", "date")]:
        message = refusal(f"{samples.LOG}{row}\n", reader=read_instrument_log)
        assert "line 3" in message
        assert cause in message


def test_dwds_histories_list_changes_not_periods():
    assert log(samples.DWD_DEVICES, "Metadaten_Geraete_Global_Kw_J_00077.txt") == [
        ["77", date(1999, 3, 4), "pyranometer", "replaced", "Pyranometer B"],
        ["77", date(2010, 6, 1), "pyranometer", "moved", "Pyranometer B"],
    ]
    assert [row[:4] for row in log(samples.DWD_PLACES)] == [
        ["77", date(2010, 6, 1), "station", "moved"]
    ]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Station,Lat (oS),Long (°W)\nA,6.5E+00,3.25\n", (-6.5, -3.25)),
        ("Station,Lat,,Lon,\nA,6.5,S,3.25,W\n", (-6.5, -3.25)),
        ("Station,Lat,Min,N/S,Lon,Min,E/W\nA,6,30,S,3,15,W\n", (-6.5, -3.25)),
        ("Station,Lat,Lon\n,South,West\nA,6.5,3.25\n", (-6.5, -3.25)),
        ("Latitudes in degrees South\nStation,Lat,Longitude Ouest\nA,6.5,3.25\n", (-6.5, -3.25)),
        ("Station,Lat (deg.min),Lon (deg.min)\nA,6.3,3.15\n", (6.5, 3.25)),
        (
            "Latitude and longitude of stations in South West Nigeria\nStation,Lat,Lon\nA,6,3\n",
            (6, 3),
        ),
        ("Latitude (south negative)\nStation,Lat,Class,Lon\nA,6,O,3\n", (6, 3)),
        ("Station,Lat (ddmm),Lon (dddmm)\nA,0630,3.15\n", (6.5, 3.25)),
        ("Station,Lat (dd.mmss),Lon (dd.mmss)\nA,6.2936,3.153\n", (6 + 29.6 / 60, 3 + 15.5 / 60)),
        ("Station,Lat (ddmm),Lon (ddmm)\nA,-6,3445\n", (-0.1, 34.75)),
        ("Station,Lat (ddmmss),Lon (dd.mmm)\nA,063000S,3.255\n", (-6.5, 3.255)),
        ("In degrees and minutes\nStation,Lat,Lon\nA,6.30,3°15.0'E\n", (6.5, 3.25)),
        ("Station,Lat,N or S,Lon,Lon Hem\nA,6.5,S,3.25,W\n", (-6.5, -3.25)),
        ("Negative latitudes are south\nStation,Lat,Lon (negative = west)\nA,6,3\n", (6, 3)),
        *[
            (f"Station,Lat,{north},Lon,{east}\nA,1.47E+01,S,17.4,O\n", (-14.7, -17.4))
            for north, east in [("NorS", "EO"), ("N/S ind", "Côté"), ("Unnamed: 2", "Orientation")]
        ],
        ("Station,Lat (d.m.s),Lon (D M S)\nA,6.30,3 15 0\n", (6.5, 3.25)),
        ("Station,Lat,Lon (west negative; no sign = east)\nA,6,3\n", (6, 3)),
        ("Station,Lat,Lon (west negative; plus signs omitted)\nA,6,3\n", (6, 3)),
        ("North East - Form 3\nStation,Lat,Lon\nA,6,3\n", (6, 3)),
        ("Northern Zambia: latitudes negative\nStation,Lat,Lon\nA,-10,31\n", (-10, 31)),
        ("South Sudan: all coordinates are positive\nStation,Lat,Lon\nA,6,31\n", (6, 31)),
        ("East positive west negative\nStation,Lat,Class,Lon\nA,6,S,3\n", (6, 3)),
        ("Station,Lat (deg m s),Lon,L/O\nA,6 30 0,3,O\n", (6.5, -3)),
        ("Station,Lat,Lon,Open/Closed\nA,6,3,O\n", (6, 3)),
        ("North - for official use\nStation,Lat,Lon\nA,6,3\n", (6, 3)),
        ("Station,Lat,Lon\nA,6,-3\nLongitudes west of Greenwich are negative\n", (6, -3)),
        ("No significant moves\nStation,Lat,Lon\nA,6,3\n", (6, 3)),
        ("Station,Lat,Lon,Status\nA,6,3,O\n", (6, 3)),
        ("Latitudes in degrees South, minus signs omitted\nStation,Lat,Lon\nA,6,3 E\n", (-6, 3)),
        ("Station,Lat (S; no minus sign),Lon (positive west)\nA,6,3\n", (-6, -3)),
        ("South and west negative, north and east positive\nStation,Lat,Lon\nA,6,-3\n", (6, -3)),
        ("Converted from degrees and minutes\nStation,Lat,Lon\nA,6.30,3.15\n", (6.3, 3.15)),
        ("Station,Lat (deg/min),Lon (d.m)\nA,6.30,3.15\n", (6.5, 3.25)),
        ("Station,Lat (degmin),Lon (ddmm.m)\nA,6.30,315.6\n", (6.5, 3.26)),
        ("Station,Lat,Lon,m\nA,6,3,35\n", (6, 3)),
        ("Station,Lat,Lon,Hemisphere\nA,6.5,3.25,South\n", (-6.5, 3.25)),
        ('Station,Latitude,,,Longitude,,\n,°,\',"""",°,\',""""\nA,6,30,0,3,15,0\n', (6.5, 3.25)),
        (
            "Station,Latitude,,,Longitude,,\n,Deg,Min,Dir,Deg,Min,Dir\nA,6,30,S,3,15,E\n",
            (-6.5, 3.25),
        ),
    ],
)
def test_the_parts_of_a_coordinate_may_stand_beside_it(text, place):
    (station,) = stations(text)
    assert (station["latitude"], station["longitude"]) == approx(place)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (samples.INMET, ["A999", "VILA TESTE", -20.5, -45.25, 700.5]),
        (samples.BDMEP, ["89999", "VILA TESTE", -15.5, -47.5, 1100.5]),
        (samples.DSSAT, ["TEST", 9.5, -4.25]),
        (samples.SWISS_STATIONS, ["XYZ", "Mühlfeld", 46.5, 7.5, 500, ["0-20000-0-06999"]]),
    ],
)
def test_the_stations_of_automatic_networks(content, expected):
    assert [list(station.values()) for station in stations(content)] == [expected]


@pytest.mark.parametrize(
    "text",
    ["Station,Lat,N/S\nA,6.5,S\nB,7.5,\n", "Southern hemisphere\nStation,Lat\nA,6.5\n"],
)
def test_a_latitude_that_may_have_lost_its_side_is_refused(text):
    assert "column 'Lat'" in refusal(text, reader=read_stations)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Station,Lat,Lon,X\nA,6,3,O\n", "could be the longitude's side"),
        ("Station,Lat,Code2,Lon\nA,6,S,3\n", "'Code2': its entries could be the latitude's side"),
        ("Station,Lat,Lon,Division\nA,6,3,West\n", "could be the longitude's side"),
        *[
            (f"Station,Lat,Lon\nA,14.7,17.4\n{note}\n", "signs are left out or turned round")
            for note in (
                "West longitudes are positive",
                "Longitudes west of Greenwich are positive",
                "Latitudes south of the equator are positive",
                "Negative longitudes are east",
                "Longitude: + = West",
                "Longitude: - for east",
                "Longitude: positive means west",
                "No signs are given",
            )
        ],
        ("Minus signs are left out\nStation,Lat,Lon\nA,6,3\n", "'Lat': 'Minus signs are left"),
        ("Station,Lat,Lon (negative = east)\nA,6,-3\n", "give each longitude its side"),
        ("Longitude is positive to the west\nStation,Lat,Lon\nA,6,3\n", "each longitude its side"),
    ],
)
def test_a_side_that_the_sheet_leaves_in_doubt_is_refused(text, cause):
    assert cause in refusal(text, reader=read_stations)


def test_a_side_without_its_degrees_is_a_row_that_lacks_a_position():
    found = stations("Station,Lat,N/S\nA,6.5,S\nB,,S\nC,7,N\nD,8,N\n")
    assert [one["latitude"] for one in found] == approx([-6.5, float("nan"), 7, 8], nan_ok=True)
