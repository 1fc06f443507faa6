"""Ordinary forms of clerks' tables, and guesses that the whole table must bear out."""

from datetime import date, timedelta

import pytest
from pytest import approx

from solarops.variables import HUMIDITY, RADIATION, SUNSHINE, TMAX, WIND
from tests.readers.reading import known, read, refusal, values, workbook

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
REGISTER = known({"station_id": ["65046", "065201"], "name": ["Kano", "Ikeja"]})


def by_date(text, **options):
    return {key[1]: value for key, value in values(read(text, station="A", **options)).items()}


def days(first, count):
    return [first + timedelta(day) for day in range(count)]


def column(label, cells, first=date(2024, 2, 1)):
    rows = zip(days(first, len(cells)), cells, strict=True)
    return f"date;{label}\n" + "".join(f"{day};{cell}\n" for day, cell in rows)


def test_days_and_months_that_a_spreadsheet_swapped_are_put_back():
    true = days(date(2021, 3, 1), 40)
    typed = [
        date(d.year, d.day, d.month) if d.day <= 12 else f"{d.month}/{d.day}/{d.year}" for d in true
    ]
    rows = [[day, number] for number, day in enumerate(typed)]
    book = workbook({"S": [["Date", "Tmax"], *rows]})
    assert by_date(book) == {str(day): number for number, day in enumerate(true)}
    rows.sort(key=lambda row: (isinstance(row[0], str), str(row[0])))
    assert "swapped days and months" in refusal(
        workbook({"S": [["Date", "Tmax"], *rows]}), station="A"
    )


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%Y-%m-%d"])
def test_so_are_two_such_days_and_those_of_an_hourly_table(form):
    true = days(date(2021, 3, 11), 10)
    typed = [f"{d:%Y-%d-%m}" if d.day <= 12 else f"{d:{form}}" for d in true]
    daily = "date,tmax\n" + "".join(f"{day},30\n" for day in typed)
    hourly = "date,hour,tmax\n" + "".join(f"{day},{h},30\n" for day in typed for h in range(1, 25))
    assert by_date(daily) == by_date(hourly) == dict.fromkeys(map(str, true), 30)


def test_a_table_sorted_by_the_day_of_the_month_is_believed():
    true = sorted(days(date(2021, 1, 1), 365), key=lambda day: day.day)
    text = "date,tmax\n" + "".join(f"{day},{day.month}\n" for day in true)
    assert by_date(text) == {str(day): day.month for day in true}


@pytest.mark.parametrize(
    ("form", "options"),
    [("%y-%m-%d", {}), ("%y/%b/%d", {}), ("%d-%m-%y", {}), ("%y%j", {"date_order": "year-first"})],
)
@pytest.mark.parametrize("year", [1985, 2021])
def test_short_dates_are_read_so_that_they_follow_each_other(form, options, year):
    true = days(date(year, 2, 1), 20)
    text = "date,tmax\n" + "".join(f"{day:{form}},30\n" for day in true)
    assert list(by_date(text, **options)) == list(map(str, true))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,tmax\n19001,30\n19002,31\n", "--date-order year-first"),
        ("year,month,tmax\n01,1,30\n55,1,30\n", "from 1955 to 2001"),
        (
            "date,tmax\n" + "".join(f"2025-{m:02}-19,30\n" for m in range(1, 7)),
            "do not run day by day",
        ),
        (
            "date,tmax\n" + "".join(f"{d},30\n" for d in days(date(2024, 1, 2), 60)[::7]),
            "7 days apart",
        ),
        ("date,tmax\n01-01-18,30\n01-01-19,30\n01-01-20,30\n", "year first or last"),
        ("year,month,tmax\n2018,10,30\n2018,11,30\n2018,2,30\n", "--season-year"),
        ("Tmax\nYear,Month,D1,D2,D3\n2019,1,30,31,32\n", "--step dekad"),
        ("Station,Year,Month,Tmax\nA,2019,1,9\n,2020,1,9\n,2015,1,9\n", "line 4: the row has no"),
        ("Climatological means, 2010\nmonth,tmax\nJan,30\n", "means over years"),
        ("Sunshine normal (WMO 2010)\nmonth,tmax\nJan,30\n", "means over years"),
        (
            "Station,Date,Element,Value,Unit\nA,2019-03-13,tmax,86,F\nB,2019-03-13,tmax,35,\n",
            "line 3, column 'Unit': the unit is blank",
        ),
        ("Normals 2020\nmonth,tmax\nJan,30\n", "means over years"),
        ("Mean from year 1981 to 2010\nmonth,tmax\nJan,30\n", "no year"),
        ("2001-10\nmonth,tmax\nJan,30\n", "means over years"),
        ("year,month,tmax\n2018,11,30\n2018,12,30\n2018,1,30\n", "--season-year"),
        ("Year 2018\nmonth,tmax\nDec,30\nJan,30\n", "--season-year"),
        ("Tmax\nYear,Jan,Feb\n2018/19,30,31\n", "do not cross New Year"),
        (
            "date,x,tmax\n" + "".join(f"2024-02-02,{n},{n}\n" for n in range(24)),
            "no column of times",
        ),
    ],
)
def test_dates_that_do_not_bear_a_guess_out_are_refused(text, cause):
    assert cause in refusal(text, station="A")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Tmax\nYear,Dec,Jan\n2018,30,31\n", {"season_year": "start"}),
        ("Tmax\nYear,Dec,Jan\n2019,30,31\n", {"season_year": "end"}),
        ("Tmax\nSeason,Dec,Jan\n2018-2019,30,31\n", {}),
        ("Tmax, season 2018-19\nStation,Dec,Jan\nA,30,31\n", {}),
        ("season,month,tmax\n18/19,12,30\n18/19,1,31\n", {}),
        ("year,month,tmax\n2018,12,30\n2018,1,31\n", {"season_year": "start"}),
        ("year,month,tmax\n2018,12,30\n2019,1,31\n", {}),
    ],
)
def test_a_season_crosses_new_year(text, options):
    assert by_date(text, **options) == {"2018-12": 30, "2019-01": 31}


@pytest.mark.parametrize(
    "text",
    [
        "date,sunshine (h)\n2023-01-10,50\n2023-01-20,60\n2023-01-31,88\n",
        "year,dekad,sunshine\n2023,1,5\n2023,2,6\n2023,3,8\n",
        "Sunshine\nYear,Décade,Jan\n2023,I,5\n,II,6\n,III,8\n",
    ],
)
def test_a_month_is_the_mean_of_its_dekads_by_their_days(text):
    assert by_date(text) == approx({"2023-01": (50 + 60 + 88) / 31})


@pytest.mark.parametrize(
    ("label", "cells", "expected"),
    [
        ("Insolation (heures et dixièmes)", ["7,5"], [7.5]),
        ("Tmax (degrees & tenths)", ["30.5"], [30.5]),
        ("Sunshine (tenths of an hour)", [75], [7.5]),
        ("Sunshine (h:mm)", ["7:30", "7h15", "7.45", "7.3", 8], [7.5, 7.25, 7.75, 7.5, 8]),
        ("Sunshine (hhmm)", ["0730", "1015", 45], [7.5, 10.25, 0.75]),
        ("Sunshine (s)", [27000, 0], [7.5, 0]),
        ("Sunshine (S)", [7.5, 0], [7.5, 0]),
        ("Sunshine", ["T", "tr.", "NIL", 4, 5], [0, 0, 0, 4, 5]),
        ("Sunshine", [4, "NIL", "5\nNIL = no record"], [4, 5]),
        ("Sunshine", [4, "NIL", "5\nNo record = NIL"], [4, 5]),
        ("Sunshine", [4, "NIL", "5\nNIL (no sunshine card)"], [4, 5]),
        *[
            ("Sunshine", [4, "NIL", f"5\n{legend}"], [4, 5])
            for legend in (
                "Remarks: NIL = no record",
                "NIL  =  no record",
                "NIL = none available",
                "NIL = no record of sunshine or rainfall",
                "NIL,no record",
                "NIL (= missing)",
                "Missing days are marked: NIL",
            )
        ],
        *[
            ("Sunshine", [4, "NIL", f"5\n{legend}"], [4, 0, 5])
            for legend in (
                "NIL = no rain",
                "NIL = no sun (blank = missing)",
                "Remarks: NIL",
                "Instrument faults:;NIL",
                "Rainfall (NIL = not recorded)",
                "NIL = none measurable",
            )
        ],
        ("Sunshine", [0, "NIL", "5\nNIL = No bright sunshine   X = no data"], [0, 0, 5]),
        ("Radiation (MJ/m2)", [15, "16\nConverted from cal/cm2"], [15, 16]),
        ("Sunshine", [4, "NIL", "5\nNIL = not measured, 0 = no sun"], [4, 5]),
        ("Sunshine", [0, "NIL", "5\nNIL = no sunshine recorded"], [0, 0, 5]),
        ("Wind (m/s)", ["CALM", 2], [0, 2]),
        ("Sunshine;Tmax", ["NIL;NIL", "4;"], [4]),
    ],
)
def test_ways_to_write_an_amount(label, cells, expected):
    assert list(by_date(column(label, cells)).values()) == approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (column("Sunshine (hrs, tenths)", [7.5, 6.1, 8.2]), "the unit says tenths"),
        (column("Sunshine (h.mm)", [7.30, 6.75]), "line 3, column 'Sunshine (h.mm)': '6.75'"),
        (column("Sunshine", [f"{n % 9}.{n:02}" for n in range(1, 60, 2)]), "may be minutes"),
        (column("Sunshine", [0, "NIL", 4]), "line 3, column 'Sunshine': NIL could be zero"),
        (
            column("Evaporation", [0.2, "0.3\nEvaporation is in inches; multiply by 25.4"]),
            "of inches",
        ),
        (column("Radiation (MJ/m2)", [5, "6\nAll converted to kWh/m2"]), "speaks of kWh"),
        ("Date,Evaporation\ndd/mm/yyyy,pouces\n13/01/2020,0.2\n", "is not understood"),
        (column("Evaporation", [0.2, "0.3\nEvaporation in inches (converted from mm)"]), "inches"),
        ("Date,Max,Min,Sunshine,Min\n2020-01-13,30,20,7,30\n", "its minutes are in the next"),
        ("Date,Max,Tmin,Sunshine,Mins\n2020-01-13,30,20,7,30\n", "its minutes are in the next"),
        ("Tmax\nYear,Year,Jan\n2019,2020,30\n", "a second 'Year'"),
        ("Season 2011-12\nJanuary\nDay,Tmax\n1,30\n2,31\n", "which of the season's two years"),
        ("Year 2018/19\nJanuary\nDay,Tmax\n1,30\n2,31\n", "which of the season's two years"),
        ("Date,Tmax\n16.07.01,30\n16.07.02,31\n16.07.03,32\n", "year first or last"),
        (column("Sunshine", [4, "NIL", "5\nNIL = nothing recorded"]), "NIL could be zero"),
        *[
            (column("Sunshine", [4, "NIL", f"5\n{legend}"]), "NIL could be zero")
            for legend in (
                "NIL = none observed",
                "Days without data are entered as: NIL",
                "Missing data: NIL",
                "Missing days: NIL",
                "Days with no record: NIL",
                "Missing readings;NIL",
                "NIL does not mean zero",
                "NIL = not missing",
            )
        ],
        (column("Sunshine", ["NIL"] * 5 + [4] * 20), "NIL could be zero"),
        (column("Sunshine (hours & tenths)", [60, 65, 8]), "they may be tenths"),
        (f"Sunshine\nYear,{MONTHS}\n2020,{'200,' * 11}6\n", "from 2020-12"),
        ("Tmax\nYear,Jul,Avg,Sep\n2020,30,31,32\n", "'Avg' stands among"),
        (f"Sunshine\nYear,{MONTHS}\n2020,{'6,' * 9}180,190,200\n", "from 2020-10"),
        (f"Sunshine (h/month)\nYear,{MONTHS}\n2020,{'6,' * 11}7\n", "as small as daily means"),
        (column("Radiation (J/cm2)", [1800] * 60 + [18] * 60), "100 times smaller"),
        ("Tmax\nYear,Jnuary,Feb,Mar\n2020,30,31,32\n", "'Jnuary' stands beside the months"),
        ("Tmax\nYear,Jan,,Mar\n2020,30,31,32\n", "column 3, with no label, stands among"),
        ("Tmax\nMonth,2018,2O19,2020\nJan,30,31,32\n", "'2O19' stands among the years"),
        ("year,month,day,tmax\n2023,2,28,30\n2023,2,29,31\n", "line 3"),
    ],
)
def test_values_that_do_not_bear_a_guess_out_are_refused(text, cause):
    assert cause in refusal(text, station="A")


def test_a_polar_winter_and_a_dead_sensor_are_no_change_of_unit():
    polar = f"Sunshine (h/month)\nYear,{MONTHS}\n2023,3,36,111,171,215,239,226,164,96,55,8,0\n"
    assert by_date(polar)["2023-01"] == approx(3 / 31)
    dead = by_date(column("Radiation (W/m2)", [200] * 60 + [0.2] * 60))
    assert dead["2024-05-01"] == approx(0.2 * 0.0864)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            'Station,Year,Month,Tmax\nA,2019,12,30\n,2020,1,31\n",,2,32\nB,2020,1,33\n'.replace(
                '"', "do"
            ),
            {
                ("A", "2019-12"): 30,
                ("A", "2020-01"): 31,
                ("A", "2020-02"): 32,
                ("B", "2020-01"): 33,
            },
        ),
        (
            "Tmax\nStation,Year,Jan\nJos\n,2019,30\nGusau\n,2019,31\n",
            {("Jos", "2019-01"): 30, ("Gusau", "2019-01"): 31},
        ),
        (
            "Max temp\nDate,Kano,Gusau,Mean\n2024-02-13,30,32,31\n",
            {("65046", "2024-02-13"): 30, ("Gusau", "2024-02-13"): 32},
        ),
        (
            "Station: A\nTmax\nDOY,2019,2020\n60,30,31\n366,,32\n",
            {("A", "2019-03-01"): 30, ("A", "2020-02-29"): 31, ("A", "2020-12-31"): 32},
        ),
        (
            "Station,Water year,Year,Month,Decade,Tmax\nA,2020,2019,10,2010,30\n",
            {("A", "2019-10"): 30},
        ),
        (
            "station,date,tmax\nA,01-Jan-18,30\nA,01-Jan-19,31\nA,01-Feb-19,32\n",
            {("A", "2018-01"): 30, ("A", "2019-01"): 31, ("A", "2019-02"): 32},
        ),
        ("Form 12/13, March 2019 (2019-03)\nStation,Day,Tmax\nA,5,30\n", {("A", "2019-03-05"): 30}),
        (
            "Station,Element,Unit,Year,Jan\nA,Tmax,0.1 C,2019,300\n,,,2020,310\n",
            {("A", "2019-01"): 30, ("A", "2020-01"): 31},
        ),
        ("Tmax\nStation,Year,Month,F1,1,F2,2\nA,2019,1,,30,M,0\n", {("A", "2019-01-01"): 30}),
        (
            "Tmax\nStation,Year,,Jan,,Feb,,Mar,\nA,2019,,30,,0,M,32,\n",
            {("A", "2019-01"): 30, ("A", "2019-03"): 32},
        ),
        (
            "Tmax 2019\nStation,Jan,Feb\nA,30,31\n\nStation,Mar,Apr\nA,32,33\n",
            {("A", f"2019-0{month}"): 29 + month for month in (1, 2, 3, 4)},
        ),
        (
            "Tmax\nStation,Year,Nov,Dec,Year\nA,2019,30,32,31\n",
            {("A", "2019-11"): 30, ("A", "2019-12"): 32},
        ),
        (
            "Maximum temperature\nStation: A\nMonth,2019,2020\nJan,30,31\n",
            {("A", "2019-01"): 30, ("A", "2020-01"): 31},
        ),
        (
            "Tmax\nStation,Year,,Jan,,Feb,,Mar\nA,2019,,0,M,31,,32\n",
            {("A", "2019-02"): 31, ("A", "2019-03"): 32},
        ),
        ("Tmax\nStation,Year,Jan,,Feb,,Q1\nA,2019,0,M,31,E,31\n", {("A", "2019-02"): 31}),
        (
            "station,month,tmax\n65201.0,2019-01,30\n99.0,2019-01,31\n65 046,2019-01,32\n",
            {("065201", "2019-01"): 30, ("99", "2019-01"): 31, ("65046", "2019-01"): 32},
        ),
        (
            "station,month,tmax\n65201,2019-01,30\n065201,2019-01,31\n",
            {("65201", "2019-01"): 30, ("065201", "2019-01"): 31},
        ),
    ],
)
def test_ordinary_layouts(text, expected):
    assert values(read(text, register=REGISTER)) == {(*key, TMAX): x for key, x in expected.items()}


@pytest.mark.parametrize(
    "rows",
    [
        "A,2019,1,30\nA,2019,2,30\n,2019,3,30\n",
        "A,2019,1,30\n,2019,1,31\n",
        "A,2019,1,30\n,,2,30\nB,,3,30\n",
    ],
)
def test_a_blank_is_not_filled_where_it_could_be_another_station_or_year(rows):
    assert f"line {rows.count(chr(10)) + 1}" in refusal(f"Station,Year,Month,Tmax\n{rows}")


def test_humidity_is_the_mean_of_both_readings_and_never_one_of_them():
    text = "date,RH I,RH II,Wind (m/s),Radn (MJ/m2)\n2024-02-13,80,40,2,18\n"
    found = {key[2]: value for key, value in values(read(text, station="A")).items()}
    assert found == {HUMIDITY: 60, WIND: 2, RADIATION: 18}
    one = values(read("date,RH1,SSH\n2024-02-13,80,7\n", station="A"))
    assert one == {("A", "2024-02-13", SUNSHINE): 7}


def test_a_later_block_of_stations_may_label_them_in_other_words():
    text = "Tmax 2020\nStation,Jan,Feb\nA,30,31\nStation name,Mar,Apr\nA,32,33\n"
    assert by_date(text) == {"2020-01": 30, "2020-02": 31, "2020-03": 32, "2020-04": 33}
