"""Layouts, titles and stations. All values are invented."""

import json

import pytest
from pytest import approx

from solarops.variables import (
    HUMIDITY,
    RADIATION,
    SUNSHINE,
    TMAX,
    TMIN,
)
from tests.readers.reading import on, read, refusal, values, workbook, zipped

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def test_a_clerks_wide_table_names_everything_in_its_title():
    parsed = read(
        "NIGERIAN WEATHER OFFICE\nStation: Kano\nMonthly total sunshine in hours\n\n"
        f"Year,{MONTHS},Total\n2024,248,203,,,,,,,,,,310,761\n\nMean,248,203\nSigned A. Clerk\n"
    )
    assert values(parsed) == approx(
        {("Kano", f"2024-{m}", SUNSHINE): h for m, h in [("01", 8), ("02", 7), ("12", 10)]}
    )
    assert set(parsed.rows["line"]) == {6}


def test_stacked_tables_each_have_their_own_title():
    parsed = read(
        "Station: Kano\nMaximum temperature (°C)\nYear,Jan,Feb\n2024,30,31\nMean,30,31\n\n"
        "Rainfall (mm)\nYear,Jan,Feb\n2024,0,2\n\n"
        "Station: Jos\nMinimum temperature (°F)\nYear,Jan,Feb\n2023,50,\n"
    )
    assert values(parsed) == approx(
        {("Kano", "2024-01", TMAX): 30, ("Kano", "2024-02", TMAX): 31, ("Jos", "2023-01", TMIN): 10}
    )


def test_files_joined_end_to_end_keep_their_own_column_order():
    parsed = read(
        "station,month,tmax,tmin\nA,2024-01,30,20\nstation,month,tmin,tmax\nB,2024-01,9,19\n"
    )
    assert values(parsed) == on("A", "2024-01", {TMAX: 30, TMIN: 20}) | on(
        "B", "2024-01", {TMAX: 19, TMIN: 9}
    )


def test_another_station_needs_no_header_of_its_own():
    text = "Station: Kano\nmonth,tmax_c\n2024-01,30\nStation: Jos\n2024-02,25\n"
    assert values(read(text)) == {("Kano", "2024-01", TMAX): 30, ("Jos", "2024-02", TMAX): 25}


def test_a_value_under_the_thirtieth_of_february_is_reported():
    days = ",".join(map(str, range(1, 32)))
    parsed = read(f"Sunshine (h)\nStation,Year,Month,{days}\nA,2024,2,{',' * 28}7,8,\n")
    assert values(parsed) == {("A", "2024-02-29", SUNSHINE): 7}
    assert "'8' is under a day that the month lacks" in parsed.remarks["text"][0]


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("Tmax (°C)\nYear: 2024\nDay,Jan,Feb\n5,,30\n", "2024-02-05"),
        ("Tmax (°C)\nMonth,2023,2024\nFeb,,30\n", "2024-02"),
        ("Tmax (°C)\nStation,2024-01,2024-02\nA,,30\n", "2024-02"),
        ("February 2024\nDay,Tmax\n5,30\n", "2024-02-05"),
        ("Year,Element,1,2\n2024,TMAX,,30\n2024,RAIN,4,5\n", "2024-02"),
    ],
)
def test_other_ways_round(text, date):
    assert values(read(text, station="A")) == {("A", date, TMAX): 30}


def test_a_long_table_with_a_unit_for_each_row():
    parsed = read(
        "Station,Date,Element,Value,Unit\nA,2024-02-02,Radiation,5,kWh/m2\n"
        "A,2024-02-03,Radiation,1900,J/cm2\nA,2024-02-02,Rain,3,mm\n"
    )
    assert values(parsed) == approx(
        {("A", "2024-02-02", RADIATION): 18, ("A", "2024-02-03", RADIATION): 19}
    )
    assert "'Rain' was not read" in parsed.notes[0]


def test_a_sheet_or_a_file_for_each_variable():
    table = [["Year", "Jan"], [2024, 30]]
    sheets = {"Tmax": table, "Rain": table, "RH": [["Year", "Jan"], [2024, 61]], "Notes": [["hi"]]}
    expected = on("A", "2024-01", {TMAX: 30, HUMIDITY: 61})
    assert values(read(workbook(sheets), "sunshine.xlsx", station="A")) == expected
    files = {"kano_tmax.csv": "Year,Jan\n2024,30\n", "humidity.csv": "month,value\n2024-01,61\n"}
    assert values(read(zipped(files), station="A")) == expected


def test_a_table_that_names_no_variable_takes_it_from_the_option():
    assert "--unit VARIABLE=UNIT" in refusal("Year,Jan\n2024,5\n", station="A")
    parsed = read("Year,Jan\n2024,5\n", station="A", units=("radiation=kWh/m2/day",))
    assert values(parsed) == {("A", "2024-01", RADIATION): 18}


@pytest.mark.parametrize("title", ["Diffuse radiation (MJ/m2)", "Highest maximum temperature"])
def test_a_title_about_something_else_is_not_read(title):
    assert "not read" in refusal(f"{title}\nYear,Jan\n2024,5\n", station="A")


def test_a_sheet_for_each_station():
    book = workbook(
        {name: [["month", "tmax_c"], ["2024-01", len(name)]] for name in ("Kano", "Jos")}
    )
    assert values(read(book)) == {("Kano", "2024-01", TMAX): 4, ("Jos", "2024-01", TMAX): 3}
    assert "has 2 (Kano, Jos)" in refusal(book, station="A")


def test_a_header_of_two_rows_and_merged_years():
    rows = [
        [None, "Year", "Month", "Temperature", None, "Radiation"],
        [None, None, None, "Max", "Min", "kWh/m2/day"],
        [None, 2024, "Jan", 30, 20, 5],
        [None, None, "Feb", 31],
    ]
    book = workbook({"Sheet1": rows}, lambda book: book.active.merge_cells("B3:B4"))
    assert values(read(book, station="A")) == on(
        "A", "2024-01", {TMAX: 30, TMIN: 20, RADIATION: 18}
    ) | {("A", "2024-02", TMAX): 31}


def test_aligned_text_shows_which_value_is_missing():
    parsed = read(
        "Monthly climate summary\n\n"
        "Station        Month     Tmax (C)  Tmin (C)   RH\n"
        "-------------  -------   --------  --------  ---\n"
        "Port Harcourt  2024-01                 14.2   61\n"
        "Jos            2024-01       28.0             40\n"
    )
    assert values(parsed) == on("Port Harcourt", "2024-01", {TMIN: 14.2, HUMIDITY: 61}) | on(
        "Jos", "2024-01", {TMAX: 28, HUMIDITY: 40}
    )


@pytest.mark.parametrize(
    "document",
    [
        [{"station_id": "007", "month": "2024-01", "tmax_c": 30, "tmin_c": None}],
        {"station_id": "007", "data": [{"month": "2024-01", "tmax_c": 30}]},
        {"station_id": ["007"], "month": ["2024-01"], "tmax_c": [30]},
        {"columns": ["station_id", "month", "tmax_c"], "data": [["007", "2024-01", 30]]},
    ],
)
def test_json(document):
    assert values(read(json.dumps(document))) == {("007", "2024-01", TMAX): 30}


@pytest.mark.parametrize(
    ("written", "station"),
    [("065201", "065201"), ("NA", "NA"), ("'=1+1", "=1+1"), ("<b>x</b>", "<b>x</b>"), ("'s", "'s")],
)
def test_station_ids_are_text(written, station):
    assert list(read(f"station_id,month,tmax_c\n{written},2024-01,30\n").rows["station_id"]) == [
        station
    ]


def test_the_station_option():
    one = "station_id,month,tmax_c\nB,2024-01,30\n"
    parsed = read(one, station="A")
    assert values(parsed) == {("A", "2024-01", TMAX): 30}
    assert "names the station B" in parsed.notes[0]
    assert "has 2 (B, C)" in refusal(one + "C,2024-01,30\n", station="A")
    assert "--station" in refusal("month,tmax_c\n2024-01,30\n")
    assert "line 3" in refusal(one + ",2024-01,31\n")


def test_twins_and_conflicts_are_left_for_validation():
    parsed = read("station_id,month,tmax_c\nA,2024-01,30\n\nA,2024-01,30\nA,2024-01,31\n")
    assert parsed.rows[["line", TMAX]].values.tolist() == [[2, 30], [4, 30], [5, 31]]


@pytest.mark.parametrize(
    "title",
    [
        "Direction Nationale de la Météorologie\nInsolation (heures)\nTotaux mensuels",
        "Station: Sun City\nMonthly totals of daily sunshine\nUnit: hours",
        "Horas de sol",
    ],
)
def test_a_letterhead_does_not_hide_the_variable(title):
    parsed = read(f"{title}\nYear;Jan;Feb\n2024;;203\n", station="A")
    assert values(parsed) == {("A", "2024-02", SUNSHINE): 7}


def test_a_dated_row_of_means_is_no_station():
    parsed = read("No,station,month,tmax_c\n1,ANN,2024-01,30\n,Mean,2024-01,30\n")
    assert values(parsed) == {("ANN", "2024-01", TMAX): 30}


def test_neither_the_option_nor_the_files_name_claims_another_table():
    text = "Sunshine\nYear,Jan\n2024,31\nRainfall\nYear,Jan\n2024,5\nThunder\nYear,Jan\n2024,2\n"
    parsed = read(text, "sunshine.csv", station="A", units=("sunshine=h/month",))
    assert values(parsed) == {("A", "2024-01", SUNSHINE): 1}
