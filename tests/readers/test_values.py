"""Labels, units, numbers, missing codes and marks. All values are invented."""

import pytest
from pytest import approx

from solarops.variables import (
    CLOUD,
    EVAPORATION,
    GUNN_BELLANI,
    HUMIDITY,
    RADIATION,
    SUNSHINE,
    TMAX,
    TMIN,
    WIND,
)
from tests.readers.reading import on, read, refusal, values, workbook


def one_column(label, *cells, date="2024-02-{:02}", separator=","):
    rows = [["A", date.format(number), cell] for number, cell in enumerate(cells, 2)]
    return "".join(separator.join(row) + "\n" for row in [["station", "date", label], *rows])


@pytest.mark.parametrize(
    ("label", "cell", "variable", "expected"),
    [
        ("Global Radiation (J/cm²)", "1800", RADIATION, 18),
        ("Global Radiation (kWh/m2/day)", "5", RADIATION, 18),
        ("GHI [W m-2]", "208.33", RADIATION, 18),
        ("solar_radiation_kj_m2", "18000", RADIATION, 18),
        ("Rayonnement global (Wh/m²/jour)", "5000", RADIATION, 18),
        ("Radiação solar global (MJ m⁻² d⁻¹)", "18", RADIATION, 18),
        ("Radiation in cal/cm2", "430", RADIATION, 430 * 4.1868 / 100),
        ("Radiation H (MJm-2day-1)", "18", RADIATION, 18),
        ("Solar insolation (kWh/m2/day)", "5", RADIATION, 18),
        ("Gunn-Bellani (ml)", "14.2", GUNN_BELLANI, 14.2),
        ("Radiation (Gunn-Bellani)", "14.2", GUNN_BELLANI, 14.2),
        ("Solar radiation (ml)", "14.2", GUNN_BELLANI, 14.2),
        ("SUNSHINE HOURS", "7.5", SUNSHINE, 7.5),
        ("Sunshine (h)", "7:30", SUNSHINE, 7.5),
        ("Sunshine (tenths of an hour)", "75", SUNSHINE, 7.5),
        ("Durée d'insolation (minutes)", "450", SUNSHINE, 7.5),
        ("Insolação (horas)", "7.5", SUNSHINE, 7.5),
        ("MaxTemp (°F)", "86", TMAX, 30),
        ("Température maximale (K)", "303.15", TMAX, 30),
        ("Temperatura mínima (ºC)", "−1.5", TMIN, -1.5),
        ("Tmin (0.1 °C)", "-99", TMIN, -9.9),
        ("Mean Temperature (max)", "30", TMAX, 30),
        ("Humidité relative (%)", "61%", HUMIDITY, 61),
        ("Wind speed at 2 m (knots)", "9", WIND, 4.63),
        ("Vent (km/h)", "18", WIND, 5),
        ("Wind run (km/day)", "172.8", WIND, 2),
        ("Evaporation (in)", "0.2", EVAPORATION, 5.08),
        ("Cloud cover (oktas)", "6", CLOUD, 0.75),
        ("Nebulosidade (décimos)", "7.5", CLOUD, 0.75),
        ("Cloud (%)", "75", CLOUD, 0.75),
        ("radiation_mj_m2_day", "208", RADIATION, 208),
        ("Radiation (J/cm2)", "999.9", RADIATION, 9.999),
    ],
)
def test_a_label_gives_the_variable_and_its_unit(label, cell, variable, expected):
    assert values(read(one_column(label, cell))) == approx(
        {("A", "2024-02-02", variable): expected}, abs=1e-3
    )


@pytest.mark.parametrize(
    "label",
    ["Diffuse radiation (MJ/m2)", "Soil Tmax", "RH max", "Wind direction", "sunshine_days", "n"],
)
def test_a_related_quantity_is_not_taken_for_the_variable(label):
    parsed = read(f"station,month,tmin_c,{label}\nA,2024-02,20,7\n")
    assert values(parsed) == {("A", "2024-02", TMIN): 20}
    assert [note.source for note in parsed.columns if note.read_as is None] == [label]


@pytest.mark.parametrize(
    ("label", "cell", "expected"),
    [
        ("Sunshine total (h)", "203", 7),
        ("Sunshine (h)", "203", 7),
        ("Sunshine (h)", "7", 7),
        ("Sunshine (h/month)", "14.5", 0.5),
        ("Monthly total sunshine (h)", "14.5", 0.5),
        ("sunshine_h_day", "203", 203),
    ],
)
def test_a_leap_februarys_total_is_shared_among_29_days(label, cell, expected):
    parsed = read(one_column(label, cell, date="2024-02"))
    assert values(parsed) == approx({("A", "2024-02", SUNSHINE): expected})


@pytest.mark.parametrize(
    ("label", "cells", "option"),
    [
        ("Radiation", ["18"], "--unit radiation="),
        ("Radiation (lux)", ["18"], "'lux' is not known"),
        ("Wind", ["4"], "--unit wind="),
        ("Cloud", ["4"], "--unit cloud="),
        ("Tmax", ["86", "88", "91"], "--unit tmax="),
        ("RH (%)", ["0.61", "0.7"], "--unit rh="),
        ("Sunshine (h)", ["22"], "--unit sunshine=h/day or --unit sunshine=h/month"),
    ],
)
def test_a_unit_is_never_guessed_in_silence(label, cells, option):
    assert option in refusal(one_column(label, *cells, date="2024-{:02}"))


def test_a_customary_unit_is_reported():
    assert "states no unit; read as °C" in read(one_column("Tmax", "30")).notes[0]


def test_the_unit_option_settles_overrules_or_leaves_out():
    text = "station,month,radiation_mj_m2_day,Wind,Cloud\nA,2024-02,250,18,4\n"
    parsed = read(text, units=("radiation=W/m2", "wind=km/h", "cloud=ignore"))
    assert values(parsed) == approx(on("A", "2024-02", {RADIATION: 21.6, WIND: 5}))
    assert "is no unit of wind" in refusal(text, units=("wind=mm",))
    assert "is no variable" in refusal(text, units=("rain=mm",))


def test_an_empty_column_needs_no_unit():
    assert values(read("station,month,Wind,tmax_c\nA,2024-02,,30\n")) == {
        ("A", "2024-02", TMAX): 30
    }


@pytest.mark.parametrize("code", ["9999", "-999", "-99.9", "***", "xxx", "-", "NA", "NaN", ""])
def test_missing_codes_are_recognised_before_scaling(code):
    parsed = read(one_column("Tmax (0.1 C)", code, "312"))
    assert values(parsed) == {("A", "2024-02-03", TMAX): 31.2}
    assert parsed.remarks.empty


def test_a_leading_blank_shifts_nothing():
    parsed = read("Tmax,Tmin,RH,station,month\n,14.2,61,A,2024-02\n")
    assert values(parsed) == on("A", "2024-02", {TMIN: 14.2, HUMIDITY: 61})


@pytest.mark.parametrize("cell", ["3.8.4", "about 7", "#DIV/0!", "inf", "1_0", "(1.5)", "1e999"])
def test_an_unreadable_cell_costs_that_value_only(cell):
    parsed = read(one_column("tmax_c", "30", cell))
    assert values(parsed) == {("A", "2024-02-02", TMAX): 30}
    (remark,) = parsed.remarks.to_dict("records")
    assert (remark["day"], remark["variable"], remark["kind"]) == (3, TMAX, "unreadable")
    assert f"line 3, column 'tmax_c': {cell!r}" in remark["text"]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1800,5", "1.900"], {}, [18.005, 19]),
        (["1800.5", "1,900"], {}, [18.005, 19]),
        (["1 800,5", "1.900,5"], {}, [18.005, 19.005]),
        (["1,800", "1,900"], {"decimal": "point"}, [18, 19]),
        (["1.800", "1.900"], {"decimal": "comma"}, [18, 19]),
    ],
)
def test_decimal_and_thousands_marks(cells, options, expected):
    parsed = read(one_column("Radiation (J/cm2)", *cells, separator=";"), **options)
    assert list(parsed.rows[RADIATION]) == approx(expected)


@pytest.mark.parametrize("cell", ["1,800", "1.800"])
def test_a_mark_that_could_be_either_is_refused(cell):
    message = refusal(one_column("Radiation (J/cm2)", cell, separator=";"))
    assert "line 2" in message
    assert "--decimal" in message


def test_a_row_of_units_that_contradicts_the_label_is_refused():
    assert "--unit tmax" in refusal("station,month,Tmax (C)\n,,°F\nA,2024-02,50\n")


def test_two_columns_of_one_variable_are_refused():
    assert "both hold tmax" in refusal("station,month,Tmax,TX\nA,2024-02,30,31\n")


def test_marks_drop_or_accompany_a_value():
    parsed = read(
        "station,date,tmax_c,tmax_flag,tmin_c\n"
        "A,2024-02-02,30,M,20\nA,2024-02-03,31,E,\nA,2024-02-04,32,Z,\nA,2024-02-05,33,OK,\n"
    )
    assert list(parsed.rows[TMAX].dropna()) == [31, 32, 33]
    assert list(parsed.rows[TMIN].dropna()) == [20]
    assert list(parsed.remarks["text"]) == ["estimated (E)", "'Z'"]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=D2+10"])
def test_a_workbooks_errors_and_formulas_without_results_are_reported(cell):
    parsed = read(
        workbook({"a": [["station", "month", "tmax_c", "tmin_c"], ["A", "2024-02", cell, 3]]})
    )
    assert values(parsed) == {("A", "2024-02", TMIN): 3}
    assert repr(cell) in parsed.remarks["text"][0]


def test_fahrenheit_in_a_title_or_a_footer_is_not_passed_over():
    table = one_column("Tmax", "50")
    assert values(read(f"Units: °F\n{table}")) == approx({("A", "2024-02-02", TMAX): 10})
    assert "--unit tmax" in refusal(f"{table}All temperatures in °F\n")
