"""The small files of tests/cases, with invented values. cases.json has their right results."""

import json
from pathlib import Path

import pytest
from pytest import approx

from solarops.readers import read_stations
from tests.readers.reading import known, monthly_means, read, refusal

FOLDER = Path(__file__).parents[1] / "cases"
CASES = {case["name"]: case for case in json.loads((FOLDER / "cases.json").read_text("utf-8"))}
# Each with the place and the cause that its message must give. All others must be read.
REFUSED = {
    "nimet_blocks_bare_with_station": ["--station 65046", "has 2 (65046, 65010)"],
    "totals_then_means_sun": ["line 5", "from 2020-01", "times smaller", "--unit"],
    "season_jul_jun_plain_year": ["cross New Year", "--season-year"],
    "excel_mon_yy_as_day": ["line 2", "Jan-15", "--step month"],
    "excel_monthly_swapped": ["'Date'", "between 1 and 12 January", "--step day"],
    "normals_1991_20_title": ["means over years"],
    "month_typo": ["line 3", "'FEBUARY' stands among the months"],
}


def stations_of(case):
    name = case.get("register", "stations.csv")
    return read((FOLDER / name).read_bytes(), name, read_stations)


def arguments_of(case):
    name, *words = case["ingest"]
    given = list(zip(words[::2], words[1::2], strict=True))
    options = {"station": dict(given).get("--station"), "register": known(stations_of(case))}
    units = tuple(value for option, value in given if option == "--unit")
    return (FOLDER / name).read_bytes(), name, options | {"units": units}


@pytest.mark.parametrize(
    "name",
    # Validation finds those that are to be flagged.
    [n for n, case in CASES.items() if n not in REFUSED and case.get("or") != "flagged"],
)
def test_a_case_is_read(name):
    case = CASES[name]
    if "stations" in case:
        stations = stations_of(case).set_index("station_id")
        for station, column, value in case["stations"]:
            assert stations.loc[station, column] == approx(value, abs=0.001)
        return
    content, file, options = arguments_of(case)
    found = monthly_means(read(content, file, **options))
    for *place, value in case["values"]:
        assert found.get(tuple(place)) == (value and approx(value, abs=0.011)), place


@pytest.mark.parametrize("name", REFUSED)
def test_a_case_is_refused_with_its_cause(name):
    content, file, options = arguments_of(CASES[name])
    assert CASES[name]["or"] == "refused"
    message = refusal(content, file, **options)
    assert [part for part in REFUSED[name] if part not in message] == [], message
