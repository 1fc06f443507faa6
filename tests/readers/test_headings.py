"""Headings, notes and units inside a sheet. All values are invented."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from solarops.errors import InputError
from solarops.variables import EVAPORATION, RADIATION, SUNSHINE, TMAX, TMIN
from tests.readers.reading import known, read, refusal, values, workbook

REGISTER = known({"station_id": ["65046", "65010"], "name": ["Kano", "Sokoto"]})
WIDE = "Station: A\nSunshine (h/day)\nYear,Jan\n2019,5\n"
PLAIN = "Station: A\nMonth,Radiation\n,MJ/m2/day\n2019-01,18\n"
FIRST = {WIDE: {("A", "2019-01", SUNSHINE): 5}, PLAIN: {("A", "2019-01", RADIATION): 18}}


@pytest.mark.parametrize(
    ("first", "rest", "expected"),
    [
        (WIDE, "STATION:,B\n2020,6\n", ("B", SUNSHINE, 6)),
        (WIDE, "Station:,65010\n2020,6\n", ("65010", SUNSHINE, 6)),
        (WIDE, "Station: B  Lat: 13.02  Long: 5.25\nYear,Jan\n2020,6\n", ("B", SUNSHINE, 6)),
        (WIDE, "SOKOTO\n2020,6\n", ("65010", SUNSHINE, 6)),
        (WIDE, "MAXIMUM TEMPERATURE\n2020,36\n", ("A", TMAX, 36)),
        (WIDE, "Mean daily evaporation in mm\n2020,6\n", ("A", EVAPORATION, 6)),
        (WIDE, "in minutes per day\n2020,360\n", ("A", SUNSHINE, 6)),
        (WIDE, "Monthly totals\n2020,186\n", ("A", SUNSHINE, 6)),
        (WIDE, "Page 2 of 3\n-----,---\nMean\n# checked again\n2020,6\n", ("A", SUNSHINE, 6)),
        (WIDE, "Rainfall (mm)\n2019,80\nSunshine hours\n2020,6\n", ("A", SUNSHINE, 6)),
        (WIDE, "# Evaporation (mm/day)\nYear,Jan\n2020,6\n", ("A", EVAPORATION, 6)),
        (WIDE, "# Sokoto\n2020,6\n", ("65010", SUNSHINE, 6)),
        (PLAIN, ",kWh/m2/day\n2020-01,5\n", ("A", RADIATION, 18)),
        (PLAIN, "Unit: J/cm2/day\nMonth,Radiation\n2020-01,1900\n", ("A", RADIATION, 19)),
        (PLAIN, "Station: B\nMonth,Radiation\n2020-01,19\n", ("B", RADIATION, 19)),
        (PLAIN, "Station: B\nMonth,Rain\n2020-01,3\nMonth,Tmax\n2020-01,30\n", ("B", TMAX, 30)),
    ],
)
def test_a_heading_starts_a_block_and_the_rest_carries_down(first, rest, expected):
    station, variable, value = expected
    found = values(read(first + rest, register=REGISTER))
    assert found == approx(FIRST[first] | {(station, "2020-01", variable): value})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (WIDE + "GUSAU\n2020,6\n", "line 5: 'GUSAU' is not understood"),
        (WIDE + "65099\n2020,6\n", "line 5: '65099' is not understood"),
        (WIDE + "Sunshine at Gusau\nYear,Jan\n2020,6\n", "line 5: 'Sunshine at Gusau'"),
        (WIDE + "Lat: 13.02\n2020,6\n", "line 5"),
        (WIDE + "Source: Sokoto airport\n2020,6\n", "line 5: 'Source: Sokoto airport' mentions"),
        ("Station: A\nTmax\n,Year,Jan\nKano,2019,30\nGusau,2020,31\n", "first column has no label"),
        ("Station: A\nDate,Tmin,,Date,Tmax\n2019-01-13,9,,2020-01-13,30\n", "side by side"),
        ("Station: A\nDecember 2019\nDay,Tmax\n5,30\nJanuary\n5,31\n", "line 5: the months start"),
        (WIDE + "Minimum\n2020,6\n", "line 5"),
        (WIDE + "Rainfall at Gusau\n2019,80\nSunshine\n2020,6\n", "line 5"),
        (WIDE + "Tmax\n2019,30\nStation: B\n2019,6\n", "line 7: the variable changed on line 5"),
        (WIDE + "2020,Sokoto\n2021,6\n", "line 5: 'Sokoto' seems to start another station's rows"),
        (PLAIN + "Evaporation\n2020-01,5\n", "line 5: 'Evaporation' names something"),
        (PLAIN + ",knots\n2020-01,5\n", "line 5: 'knots' is no unit"),
        (PLAIN + "# from here in kWh\n2020-01,5\n", "line 5"),
        (
            "Station: A\nMonth,GHI (W/m2),Remarks\n2020-01,5,now kWh\n",
            "line 3: 'now kWh' speaks of kWh/m²",
        ),
        (PLAIN + "2020-01,5\n* since 2020 in kWh/m2\n", "line 6"),
        ("Station: A\nmonth,tmax_c\n2019-01,30\n,°F\n2019-02,86\n", "line 4: the unit here is °F"),
        ("Sunshine\nYear,Jan\n2019,5\nStation: B\n2020,6\n", "those above name no station"),
    ],
)
def test_what_could_change_the_rows_below_it_refuses_the_file(text, cause):
    assert cause in refusal(text, register=REGISTER)


def test_a_name_in_a_headers_corner_is_a_heading():
    text = "Station: A\nTmax\n,Year,Jan\n,2019,30\nSokoto,Year,Jan\n,2019,31\n"
    found = values(read(text, register=REGISTER))
    assert found == {("A", "2019-01", TMAX): 30, ("65010", "2019-01", TMAX): 31}


def test_the_unit_option_cannot_correct_two_units():
    text = PLAIN + ",kWh/m2/day\n2020-01,5\n"
    assert "in MJ/m² and from here in kWh/m²" in refusal(text, units=("radiation=MJ/m2/day",))


def test_years_and_months_head_their_days_and_fahrenheit_carries_to_the_minimum():
    text = (
        "Station: A\nMax temp (°F)\nDay,Value\nDecember 2019\n5,86\nJanuary 2020\n5,95\n"
        "Min temp, December 2019\n5,50\n"
    )
    assert values(read(text.replace("temp, Dec", "temp Dec"))) == approx(
        {
            ("A", "2019-12-05", TMAX): 30,
            ("A", "2020-01-05", TMAX): 35,
            ("A", "2019-12-05", TMIN): 10,
        }
    )


def test_bare_names_head_blocks_where_they_are_registered():
    text = "SUNSHINE HOURS\nKANO\nYear,Jan\n2019,5\n\nSOKOTO\nYear,Jan\n2019,6\n"
    assert values(read(text, register=REGISTER)) == {
        ("65046", "2019-01", SUNSHINE): 5,
        ("65010", "2019-01", SUNSHINE): 6,
    }
    assert "'SOKOTO' is not understood" in refusal(text, station="65046")


MJ_PER = {"MJ/m2/day": 1, "kWh/m2/day": 3.6, "J/cm2/day": 0.01, "W/m2": 0.0864}
STATION_FORMS = ["Station: {}", "STATION:|{}", "{}", "|{}", "# Station: {}", "Radiation at {}"]
UNIT_FORMS = ["|{0}|{0}", "Unit: {}", "({})", "Radiation in {}", "from here on in {}", "# now {}"]
OTHER_FORMS = ["EVAPORATION (mm/day)", "Rainfall", "Diffuse radiation", "Albedo", "Second sensor"]
NOTES = ["Page 2", "# checked", "Mean", "----|---", "dome cleaned", "|see the log", "continued"]
EVENTS = st.one_of(
    st.tuples(
        st.just("station"), st.sampled_from(STATION_FORMS), st.sampled_from(["Sokoto", "Jos"])
    ),
    st.tuples(st.just("unit"), st.sampled_from(UNIT_FORMS), st.sampled_from(list(MJ_PER))),
    st.tuples(st.just("other"), st.sampled_from(OTHER_FORMS), st.just("")),
    st.tuples(st.just("note"), st.sampled_from(NOTES), st.just("")),
)


def interrupted(wide, events):
    """The rows of a sheet, and the radiation that they truly hold."""
    header = ["Year", "Jan", "Feb"] if wide else ["Month", "Radiation"]
    rows = [["Station: Kano"], ["Global radiation in MJ/m2/day"], header]
    station, unit, is_radiation, truth = "Kano", "MJ/m2/day", True, {}
    for year, ((kind, form, word), repeats_header) in enumerate([(("", "", ""), 0), *events], 2001):
        # A header that names radiation again ends what a heading said of another quantity.
        repeats_header = repeats_header and (wide or kind != "other")
        rows += [form.format(word).split("|")[: len(header)]] * bool(kind) + [
            header
        ] * repeats_header
        station, unit = word if kind == "station" else station, word if kind == "unit" else unit
        is_radiation = (is_radiation and kind != "other") or "Radiation" in form
        written = [round((15 + year % 7 + month) / MJ_PER[unit], 2) for month in (1, 2)]
        months = [f"{year}-01", f"{year}-02"]
        rows += [[year, *written]] if wide else list(map(list, zip(months, written, strict=True)))
        for month, value in zip(months, written, strict=True):
            truth[station, month, RADIATION if is_radiation else None] = value * MJ_PER[unit]
    return rows, {key: value for key, value in truth.items() if key[2]}


def test_stray_headings_notes_and_units_give_the_right_values_or_a_refusal():
    outcomes = []

    @settings(max_examples=300, derandomize=True, deadline=None, database=None)
    @given(
        st.booleans(),
        st.lists(st.tuples(EVENTS, st.booleans()), min_size=1, max_size=3),
        st.booleans(),
    )
    def check(wide, events, as_workbook):
        rows, truth = interrupted(wide, events)
        text = "".join(";".join(map(str, row)) + "\n" for row in rows)
        try:
            found = values(read(workbook({"S": rows}) if as_workbook else text, register=REGISTER))
        except InputError as error:
            assert "line " in str(error)
            outcomes.append(False)
            return
        names = {"65010": "Sokoto"}
        radiation = {
            (names.get(s, s), m, x): one for (s, m, x), one in found.items() if x == RADIATION
        }
        assert radiation == approx(truth), text
        outcomes.append(True)

    check()
    assert 0.25 < sum(outcomes) / len(outcomes) < 0.75
