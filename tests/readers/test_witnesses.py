"""Files with two readings: read where something in them decides, else refused with the option."""

import io
import re
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solarops.readers import read_stations
from solarops.variables import EVAPORATION, RADIATION, SUNSHINE, TMAX, TMIN
from tests.readers.reading import known, on, read, refusal, values, workbook, zipped

REGISTER = known({"station_id": ["65046", "65010"], "name": ["Kano", "Sokoto"]})


def dates_of(content, **options):
    return sorted({key[1] for key in values(read(content, station="A", **options))})


def of_variables(content, **options):
    return {key[2]: x for key, x in values(read(content, station="A", **options)).items()}


def between_rows(remark):
    return [
        f"Date;Sunshine\n31/01/2020;4\n{remark}\n01/02/2020;5\n",
        f"Year;Month;Sunshine\n2019;12;4\n{remark}\n2020;1;5\n",
        f"Sunshine\nYear;Jan;Feb\n2019;4;\n{remark}\n2020;5;\n",
    ]


@pytest.mark.parametrize(
    "remark",
    [
        "sensor cleaned",
        ";Observer on leave",
        "Sunshine recorder repaired by Musa",
        "Note: dome cleaned (dust)",
        "Dome cleaned at 0900 GMT",
        "Recorder working again",
        "Capteur nettoyé",
    ],
)
def test_a_remark_between_rows_is_passed_over_and_quoted(remark):
    for text in between_rows(remark):
        parsed = read(text, station="A")
        assert list(values(parsed).values()) == [4, 5]
        assert any(remark.strip(";") in note for note in parsed.notes)


@pytest.mark.parametrize(
    "line",
    [
        "Gusau airport",
        "Gusau (sensor replaced)",
        "sensor repaired at Sokoto",
        "sensor replaced and now reads minutes",
        "recorder broken, values below are estimated",
        "sensor replaced x10",
        "station was moved to the airport",
        *("Broken Hill", "Station changed", "Data received from Gusau", "GUSAU CLOSED 2022"),
        *("Cloudy days", "Wet bulb", "Pan replaced by Piche", "anemometer changed to m.p.h."),
        *("missing days entered as 0", "99 is missing", "year changed to 2024"),
    ],
)
def test_a_line_that_may_say_more_is_no_remark(line):
    for text in between_rows(line):
        assert "line " in refusal(text, station="A", register=REGISTER)


def test_known_words_over_other_dates_may_be_the_next_quantity():
    text = "Date,Sunshine\n2020-01-14,4\n2020-01-15,4\n{}\n2020-01-23,5\n"
    assert len(dates_of(text.format("recorder repaired"))) == 3
    assert "line 4" in refusal("Sunshine\nYear;Jan;Feb\n2019;4;\nOvercast\n2015;5;\n", station="A")


def test_a_remark_between_two_stations_costs_neither():
    text = "Sunshine hours\nStation,Year,Jan,Feb\nKano,2020,8,9\n{}\nJos,2019,7,6\n"
    assert list(values(read(text.format("sensor cleaned"))).values()) == [8, 9, 7, 6]
    for line in ("Rain gauge replaced", "No rain", "Dust haze", "No. of observations"):
        assert "line 4" in refusal(text.format(line)), line


def test_a_station_alone_on_its_row_is_no_remark():
    text = "Station,Date,Tmax\nKano,2023-03-01,33\nBroken Hill\n,2023-06-03,25\n"
    assert sorted(key[0] for key in values(read(text))) == ["Broken Hill", "Kano"]
    first = "Station,Date,Tmax\nsensor cleaned\nKano,2023-03-01,33\n"
    assert values(read(first)) == on("Kano", "2023-03-01", {TMAX: 33})


def test_the_word_of_is_not_fahrenheit():
    assert of_variables("Date,Tmax,Remarks\n2020-01-31,30,End of month\n") == {TMAX: 30}


def test_rain_in_a_remark_does_not_hide_the_rows_below():
    plain, _, wide = between_rows("heavy rain")
    assert len(dates_of(plain)) == 2
    assert "line 4: 'heavy rain' could be a remark" in refusal(wide, station="A")
    assert "line 4" in refusal(between_rows("rain since noon")[2], station="A")


def test_a_second_header_has_its_own_word_for_the_date():
    text = "Date,Sunshine,Tmax,Evaporation\nTarehe,Jua,Joto,Uvukizi\n2020-01-13,4,30,6\n"
    found = values(read(text + "2020-01-14,,,5\n", station="A"))
    first = on("A", "2020-01-13", {SUNSHINE: 4, TMAX: 30, EVAPORATION: 6})
    assert found == first | on("A", "2020-01-14", {EVAPORATION: 5})


def test_a_word_under_evaporation_could_be_its_name_or_inches():
    text = "Year,Month,Evaporation\nJahr,Monat,Zoll\n2020,4,6\n"
    assert "line 2" in (message := refusal(text, station="A"))
    assert "--unit" in message
    assert of_variables(text, units=("evaporation=mm/day",)) == {EVAPORATION: 6}
    assert of_variables(text, units=("evaporation=inches/month",)) == approx({EVAPORATION: 5.08})


def logger_row(radiation):
    return (
        '"TOA5","Farm","CR1000","1","OS","CPU:a.CR1","2","Table2"\n'
        '"TIMESTAMP","RECORD","SlrMJ_Tot","AirTC_Max"\n"TS","RN","MJ/m^2","Deg C"\n'
        f'"","","Tot","Max"\n"2024-02-02 00:00:00",1,{radiation},30\n'
    )


def test_a_loggers_one_row_is_a_day_if_no_hour_could_hold_it():
    assert values(read(logger_row(18))) == on("Farm", "2024-02-01", {RADIATION: 18, TMAX: 30})
    # A dull day, or an afternoon's hour by a clock on UTC.
    dull = logger_row(2)
    assert "line 5: one row cannot show" in refusal(dull)
    assert values(read(dull, step="day")) == on("Farm", "2024-02-01", {RADIATION: 2, TMAX: 30})
    assert len(read(dull, step="hour").parts) == 2


def test_but_not_where_it_may_be_some_hours():
    assert "one row" in refusal(logger_row(11).replace("Table2", "Table12h"))
    assert "one row" in refusal(logger_row(11).replace("00:00:00", "12:00:00"))


def written_once(dates):
    rows = (f"{'' if at else 'A'},{one[:4]},{one[5:]},{at}\n" for at, one in enumerate(dates))
    return "Station,Year,Month,Tmax\n" + "".join(rows)


@pytest.mark.parametrize(
    "dates",
    [
        "2019-11 2019-12 2018-01 2018-02 2017-01",
        "2019-01 2019-02 2091-03 2019-04",
        "2019-11 2019-12 2002-01 2020-02",
        "2019-10 2019-11 2009-12",
        "2018-01 2018-02 2009-01 2009-02 2020-01 2020-02",
    ],
)
def test_a_station_written_once_holds_through_years_that_descend_or_are_mistyped(dates):
    expected = {("A", one, TMAX): at for at, one in enumerate(dates.split())}
    assert values(read(written_once(dates.split()))) == expected


@pytest.mark.parametrize("dates", ["2019-01 2019-02 2009-01 2009-02", "2019-05 2019-06 2019-01"])
def test_but_not_where_another_record_begins(dates):
    assert "line 4: the row has no station" in refusal(written_once(dates.split()))


def book_of(dates, shown_as="yyyy-mm-dd", title=(), saved=None):
    def formatted(book):
        for (cell,) in book["S"].iter_rows(min_row=2 + len(title), max_col=1):
            cell.number_format = shown_as

    rows = [*([line] for line in title), ["Date", "Tmax"], *([one, 30] for one in dates)]
    content = workbook({"S": rows}, formatted)
    if saved is None:
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["docProps/core.xml"] = re.sub(rb"\d{4}-\d\d-\d\d", saved, parts["docProps/core.xml"])
    return zipped(parts)


def middles(year):
    return [date(year, month, 15) for month in range(1, 7)]


@pytest.mark.parametrize(
    ("dates", "how"),
    [
        (middles(2019), {"shown_as": "mm-dd-yy"}),
        (middles(2019), {"shown_as": "mmm\\ yyyy"}),
        (middles(2019), {"title": ["Returns for 2019"]}),
        (middles(2012), {}),
        ([f"{one:%d/%m/%Y}" for one in middles(2019)], {}),
        ([date(2019, 1, 16), date(2019, 2, 14), date(2019, 3, 16), date(2019, 4, 15)], {}),
    ],
)
def test_months_dated_by_their_middle(dates, how):
    found = dates_of(book_of(dates, **how))
    year = 2012 if dates == middles(2012) else 2019
    assert found == [f"{year}-{month + 1:02}" for month in range(len(dates))]


@pytest.mark.parametrize("shown_as", ["d-mmm", "yyyy-mm-dd"])
def test_the_same_cells_come_of_typing_jan_15_in_2019(shown_as):
    book = book_of(middles(2019), shown_as)
    assert "give --step month" in refusal(book, station="A")
    assert dates_of(book, step="month")[0] == "2019-01"
    assert dates_of("Date,Tmax\nJan-15,30\n") == ["2015-01"]


WEEK = [date(2019, 1, day) for day in range(1, 8)]


@pytest.mark.parametrize(
    ("dates", "how"),
    [
        (WEEK, {"shown_as": "d-mmm-yy"}),
        (WEEK, {"title": ["Readings for January 2019"]}),
        (WEEK, {"title": ["Daily data 1 to 7 January 2019"]}),
        (WEEK, {"saved": b"2019-01-08"}),
        ([datetime(2019, 1, day, 9) for day in range(1, 8)], {}),
        ([f"{one:%d %b %Y}" for one in WEEK], {}),
        (list(map(str, WEEK)), {"shown_as": "General"}),
    ],
)
def test_the_first_days_of_january(dates, how):
    assert dates_of(book_of(dates, **how)) == list(map(str, WEEK))


def test_the_same_cells_come_of_typing_the_first_of_each_month():
    book = book_of(WEEK, "mm-dd-yy", ["January to July"], b"2019-08-05")
    assert "give --step day" in refusal(book, station="A")
    assert dates_of(book, step="day") == list(map(str, WEEK))
    typed = "Date,Tmax\n" + "".join(f"{one:%m/%d/%Y},30\n" for one in WEEK)
    assert dates_of(typed, date_order="day-first") == [f"2019-0{one.day}" for one in WEEK]


@pytest.mark.parametrize(
    ("dates", "how"),
    [
        (WEEK, {"title": ["Monthly means, from January 2019"]}),
        (WEEK, {"title": ["Prepared 20 January 2024"]}),
        (WEEK, {"shown_as": "mmm-yy"}),
        ([*WEEK, *(one.replace(year=2020) for one in WEEK)], {"shown_as": "d-mmm-yy"}),
    ],
)
def test_a_mere_mention_of_january_settles_nothing(dates, how):
    assert "give --step day" in refusal(book_of(dates, **how), station="A")


def julys(head, start):
    return f"{head},Tmax\n" + "".join(f"{start}{year},30\n" for year in (18, 19, 20))


@pytest.mark.parametrize(
    ("head", "start"),
    [("Month", "15/07/"), ("Month", "07/01/"), ("Tmax 2018 to 2020\nDate", "15.07.")],
)
def test_one_calendar_month_of_several_years(head, start):
    assert dates_of(julys(head, start)) == ["2018-07", "2019-07", "2020-07"]


def test_or_three_days_with_the_year_first():
    text = julys("Date", "15/07/")
    assert "line 2, column 'Date': '15/07/18' could have the year" in refusal(text, station="A")
    assert dates_of(text, date_order="day-first") == ["2018-07", "2019-07", "2020-07"]
    days = ["2015-07-18", "2015-07-19", "2015-07-20"]
    assert dates_of(text, date_order="year-first") == dates_of(f"July 2015\n{text}") == days
    assert "--date-order" in refusal(julys("Date", "07/01/"), station="A")
    assert "--date-order" in refusal(f"Instrument installed 2015\n{text}", station="A")
    assert "--date-order" in refusal(f"Station opened July 2015\n{text}", station="A")


def hourly(label, amounts):
    times = pd.date_range("2020-01-01 01:00", periods=len(amounts), freq="h")
    rows = zip(times, amounts, strict=True)
    return f"time,{label}\n" + "".join(f"{time},{amount:.1f}\n" for time, amount in rows)


@pytest.mark.parametrize("rises", [1, 2, 3])
@pytest.mark.parametrize("reset_hour", [0, 9])
def test_a_month_of_running_totals_that_seldom_rise(rises, reset_hour):
    each = np.zeros((30, 24))
    each[:, 11 : 11 + rises] = np.random.default_rng(rises).integers(1, 6, (30, rises)) / 10
    amounts = pd.Series(each.ravel())
    totals = amounts.groupby((amounts.index - reset_hour) // 24).cumsum()
    found = values(read(hourly("Evap (mm)", amounts), station="A"))
    assert list(found.values()) == approx(each.sum(axis=1))
    assert "--unit evaporation=ignore" in refusal(hourly("Evap (mm)", totals), station="A")


def test_hours_from_0_are_said_to_end_their_intervals():
    rows = "".join(f"2020-01-13,{hour},{10 + hour}\n" for hour in range(24))
    text = f"Date,Hour,Air temp (C)\n{rows}"
    said = "hour 0 closes the day before. If it is the start, give --stamp start"
    assert any(said in note for note in read(text, station="A").notes)
    assert of_variables(text, stamp="start") == {TMAX: 33, TMIN: 10}


@pytest.mark.parametrize(
    "text",
    [
        "Date,Tmax (F),Tmin\n2020-01-13,86,50\n",
        "Date,Tmax (F),Tmin\n2020-01-13,86,10\n",
        "Date,Tmax,Tmin (0.1 C)\n2020-01-13,300,100\n",
        "Date,Tmax (F),Tmin\n2020-01-11,86,-99\n2020-01-12,86,-99\n2020-01-13,86,50\n",
        "Date,Tmax (F),Tmin\n2020-01-13,8.6E+01,50\n",
        "Date,Tmax,,Tmin,\n2020-01-13,86,F,50,F\n",
    ],
)
def test_a_temperatures_unit_may_stand_beside_it(text):
    assert of_variables(text) == approx({TMAX: 30, TMIN: 10})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date,Tmax (F),Tmin\n2020-01-13,10,-15\n", "give --unit tmin="),
        ("Date,Tmax,\n2020-01-13,41,F\n", "line 2: the 'F' beside 'Tmax' could be a mark"),
        ("Date,Tmax,\n2020-01-13,5,C\n2020-01-14,41,F\n", "line 3: the 'F'"),
        ("Date,Sunshine,M\n2020-01-13,7,30\n", "its minutes are in the next column"),
    ],
)
def test_or_leave_it_in_doubt(text, cause):
    assert cause in refusal(text, station="A")


def test_an_f_beside_a_value_like_the_others_is_a_mark():
    parsed = read("Date,Tmax,\n2020-01-13,30,\n2020-01-14,31,F\n", station="A")
    assert (list(values(parsed).values()), len(parsed.remarks)) == ([30, 31], 1)


@pytest.mark.parametrize(
    ("text", "latitude"),
    [
        ("Station,Lat,M,Lon\nA,6,30,3.25\n", 6.5),
        ("Station,Elevation,Lat,M\nA,20,6,30\n", 6.5),
        ("Station,Lat,M,Lon,M\nA,6.0,30.0,3.0,15.0\n", 6.5),
        ("Station,Lat,m\nA,6,300\n", 6),
    ],
)
def test_a_lone_m_is_minutes_where_it_cannot_be_the_height(text, latitude):
    assert read(text, reader=read_stations)["latitude"].tolist() == [latitude]


@pytest.mark.parametrize(
    "note",
    [
        "Longitude positive westward",
        "Coordinates are absolute values",
        "Signs reversed",
        "Elevation in metres (longitude: positive west)",
        "Multiply longitudes by -1",
        "All longitudes are west",
        "Latitudes are negative",
        "All latitudes are °S",
        "All stations are south of the equator",
        "The minus has been suppressed",
        "Longitudes comptées positives vers l'ouest",
    ],
)
def test_a_note_on_signs_that_is_not_understood_refuses_bare_coordinates(note):
    text = f"Station;Lat;Lon\nA;{{}}\n{note}\n"
    assert note in refusal(text.format("6.5;3.25"), reader=read_stations)
    assert read(text.format("6.5 S;3.25 W"), reader=read_stations)["longitude"][0] == -3.25


@pytest.mark.parametrize(
    "note",
    [
        "Coordinates in signed decimal degrees",
        "A minus sign means south or west",
        "Use negative numbers for South and West",
        "Latitude is positive north; longitude is positive east; elevation in metres",
        "Signed J. Banda, Director",
        "Call signs are those of ICAO",
        "Positions accurate to plus or minus 10 m",
        "Multiple stations share the same coordinates",
    ],
)
def test_a_harmless_note_beside_coordinates(note):
    found = read(f'Station;Lat;Lon\nA;6.5;3.25\n"{note}"\n', reader=read_stations)
    assert found[["latitude", "longitude"]].values.tolist() == [[6.5, 3.25]]


def test_a_lone_m_at_the_end_could_be_either():
    assert "minutes or the height" in refusal("Station,Lat,M\nA,6,30\n", reader=read_stations)


def test_minutes_before_their_degrees_are_not_lost():
    text = "M,Lon,M,Lat,Station\n32,8,3,12,A\n"
    assert "may hold a coordinate's minutes" in refusal(text, reader=read_stations)
    found = read("Station,Lat,M,Lon\nA,12,30,8\n", reader=read_stations)
    assert found[["latitude", "longitude"]].values.tolist() == [[12.5, 8]]
