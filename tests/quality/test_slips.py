"""Zeros, codes and years that clerks type, beside the real values that look like them.

All values are simulated. Each case is a station of one network, which is ingested once.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from solarops import variables as v
from tests.support.cli import Cli

KNOT = 1852 / 3600
# Latitude and height; mean radiation, sunshine, Tmax, Tmin, humidity and wind; their month.
PLACES = {
    "lagos": (6.6, 39, (15, 4, 29, 23, 85, 3), "2021-08"),
    "kano": (12.1, 476, (21, 8, 30, 13, 25, 2.5), "2021-01"),
    "lusaka": (-15.3, 1154, (18, 9, 23, 8, 50, 3), "2021-07"),
    "addis": (9, 2355, (21, 9, 23, 8, 50, 2), "2021-01"),
    "bern": (47, 553, (3.5, 2, 3, -3, 85, 2), "2021-01"),
    "kaohsiung": (22.6, 2, (), ""),
    "tromso": (69.7, 100, (0, 0, -1, -6, 78, 4), "2020-12"),
}
NAMES = [v.RADIATION, v.SUNSHINE, v.TMAX, v.TMIN, v.HUMIDITY, v.WIND]
ZERO, CODE, DARK = "zero-for-missing", "missing-code", "too-dark"
NO_DAYLIGHT, STRAY = "no-daylight", "stray-year"
TEMPERATURES, SUN = {v.TMAX: 0, v.TMIN: 0}, {v.RADIATION: 0, v.SUNSHINE: 0}
ALL = range(1, 32)
# The place, the days, what is typed on them, the rule of each value that is lost, and its words.
DAYS = {
    "zeros": ("lagos", [1, 2, 18], TEMPERATURES, dict.fromkeys(TEMPERATURES, ZERO), "missing"),
    "zero month": ("lagos", range(1, 32), TEMPERATURES, dict.fromkeys(TEMPERATURES, ZERO), "same"),
    "zero row": ("lagos", [7], dict.fromkeys(NAMES, 0), dict.fromkeys(NAMES, ZERO), "missing"),
    "zero tmax": ("lagos", [9], {v.TMAX: 0}, {v.TMAX: "tmin-above-tmax"}, "stands for a missing"),
    "zero tmin": ("kano", [9], {v.TMIN: 0}, {v.TMIN: ZERO}, "other values of the season"),
    "zero humidity": ("kano", [9], {v.HUMIDITY: 0}, {v.HUMIDITY: ZERO}, "missing"),
    "minus 9.9": ("kano", [4, 12], {v.TMIN: -9.9}, {v.TMIN: CODE}, "the code -9.9"),
    "99 knots": ("kano", [4], {v.WIND: 99 * KNOT}, {v.WIND: CODE}, "the code 99 knots"),
    "99 km/h": ("bern", [4], {v.WIND: 27.5}, {v.WIND: CODE}, "the code 99 km/h"),
    "99 per cent": ("kano", [4], {v.HUMIDITY: 99}, {v.HUMIDITY: CODE}, "the code 99"),
    "dark": ("kano", [4], {v.RADIATION: 0.014}, {v.RADIATION: DARK}, "would make it 14"),
    "dark sunny": ("kano", [4], {v.RADIATION: 0.21}, {v.RADIATION: DARK}, "would make it 21"),
    "no sun": ("lusaka", [4], {v.SUNSHINE: 0, v.RADIATION: 19}, {v.SUNSHINE: ZERO}, "sun shone"),
    "no sun for days": ("lagos", range(5, 15), {v.SUNSHINE: 0, v.RADIATION: np.arange(10) / 9 + 17},
                        {v.SUNSHINE: ZERO}, "sun shone"),
    "highland run": ("addis", range(5, 15), {v.TMIN: 0}, {v.TMIN: ZERO}, "missing"),
    "highland month": ("addis", ALL, {v.TMIN: 0}, {v.TMIN: ZERO}, "days running"),
    "winter run": ("bern", range(5, 11), {v.TMIN: 0, v.TMAX: np.arange(6) + 1.5}, {v.TMIN: ZERO},
                   "days running"),
    "no wind": ("kano", range(10, 32), {v.WIND: 0}, {v.WIND: ZERO}, "days running"),
    "no sun or radiation": ("kano", [3, 4, 5], SUN, dict.fromkeys(SUN, ZERO), "missing"),
    "all zeros": ("kano", ALL, dict.fromkeys(NAMES, 0), dict.fromkeys(NAMES, ZERO), "missing"),
    "no wind at all": ("kano", ALL, {v.WIND: 0}, {v.WIND: ZERO}, "days running"),
    "thaw in half degrees": ("bern", ALL, {v.TMIN: [-2.5, -1, *[0] * 6, *[-3.5, -1] * 11, -2],
                                           v.TMAX: np.arange(31) / 7 + 1}, {}, ""),
    "thaw in Fahrenheit": ("bern", ALL, {v.TMIN: [-2.2, -1.1, *[0] * 6, *[-3.9, -0.6] * 11, -1.7],
                                         v.TMAX: np.arange(31) / 7 + 1}, {}, ""),
    "thaw": ("bern", [5, 6, 7], {v.TMIN: 0, v.TMAX: [1.2, 2.5, 0.8]}, {}, ""),
    "calm week": ("kano", range(10, 17), {v.WIND: 0}, {}, ""),
    "coarse anemometer": ("kano", ALL, {v.WIND: [2, 0, 0, 2, 4, 0, 2, 2] + [0] * 23}, {}, ""),
    "sunless weeks": ("bern", range(3, 28), {v.SUNSHINE: 0, v.RADIATION: np.arange(25) / 25 + 1.5},
                      {}, ""),
    "whole degrees": ("bern", ALL, {v.TMAX: [1, 2, 3, 0, *[5, 2, 4] * 9],
                                    v.TMIN: [-12, 1, -4, 0, *[-3, -1, 1] * 9]}, {}, ""),
    "frost": ("lusaka", [8, 9, 10], {v.TMIN: [2.5, 0, 1.5]}, {}, ""),
    "cold front": ("lusaka", [31], {v.TMIN: 0, v.TMAX: 14}, {}, ""),
    "winter": ("bern", [5, 20], {v.TMAX: [0, -2], v.TMIN: [-4, -9.9]}, {}, ""),
    "fog": ("bern", [5], TEMPERATURES | {v.HUMIDITY: 99, v.WIND: 0, v.SUNSHINE: 0}, {}, ""),
    "storm": ("lagos", [5], {v.RADIATION: 0.6, v.SUNSHINE: 0, v.HUMIDITY: 99}, {}, ""),
    "gale": ("kano", [5], {v.WIND: 26.3}, {}, ""),
    "polar night": ("tromso", [], {}, {}, ""),
}  # fmt: skip
# As above, for the last of Kano's 26 months; or for its first, with nothing to compare with.
MONTHS = {
    "month zero tmin": (-1, {v.TMIN: 0}, {v.TMIN: ZERO}),
    "month zeros first": (0, TEMPERATURES, dict.fromkeys(TEMPERATURES, ZERO)),
    "month code first": (0, {v.TMIN: -9.9, v.WIND: 99 / 3.6}, {v.TMIN: CODE, v.WIND: CODE}),
    "month no sun": (-1, {v.SUNSHINE: 0}, {v.SUNSHINE: ZERO}),
    "month no sun alone": (-1, {v.SUNSHINE: 0, v.RADIATION: np.nan}, {v.SUNSHINE: ZERO}),
    "month no radiation": (0, {v.RADIATION: 0, v.SUNSHINE: np.nan}, {v.RADIATION: NO_DAYLIGHT}),
    "month no sun or radiation": (0, SUN, {v.RADIATION: NO_DAYLIGHT, v.SUNSHINE: ZERO}),
    "month of zeros": (
        0,
        dict.fromkeys(NAMES, 0),
        dict.fromkeys(NAMES, ZERO) | {v.RADIATION: NO_DAYLIGHT, v.HUMIDITY: "range"},
    ),
    "month zero tmin at the tropic": (0, {v.TMAX: 23, v.TMIN: 0}, {v.TMIN: ZERO}),
    "month no wind": (-1, {v.WIND: 0}, {v.WIND: ZERO}),
    "month dark": (-1, {v.RADIATION: 0.4}, {v.RADIATION: DARK}),
    "month darker": (-1, {v.RADIATION: 0.014}, {v.RADIATION: NO_DAYLIGHT}),
    "month failing sensor": (-1, {v.RADIATION: 2.1}, {}),
}


def weather(station, place, dates):
    random, means = np.random.default_rng(1), np.array(PLACES[place][2], float)
    spread = np.where([1, 1, 0, 0, 0, 1], 0.25 * means, [0, 0, 3, 3, 8, 0])
    values = (means + spread * random.uniform(-1, 1, (len(dates), 6))).round(2)
    return pd.DataFrame(values, columns=NAMES).assign(station_id=station, date=dates)


def typed(table, rows, values):
    for name, value in values.items():
        table.loc[table.index[rows], name] = value
    return table


@pytest.fixture(scope="module")
def slips(tmp_path_factory):
    cli = Cli(tmp_path_factory.mktemp("slips"))
    places = {name: case[0] for name, case in DAYS.items()} | dict.fromkeys(MONTHS, "kano")
    places["month zero tmin at the tropic"] = "kaohsiung"
    cli.register(
        pd.DataFrame(
            [(name, *PLACES[place][:2]) for name, place in places.items()],
            columns=["station_id", "latitude", "elevation_m"],
        )
    )
    days = pd.concat(
        typed(
            weather(name, place, pd.date_range(PLACES[place][3], periods=31)),
            np.array(when, int) - 1,
            values,
        )
        for name, (place, when, values, _, _) in DAYS.items()
    )
    span = pd.period_range("2019-01", periods=26, freq="M")
    months = pd.concat(
        typed(weather(name, "kano", span), [at], values) for name, (at, values, _) in MONTHS.items()
    )
    cli.ingest(days)
    cli.ingest(months.rename(columns={"date": "month"}))
    tables = pd.concat([days, months]), cli.table("flags"), cli.table("observations")
    return lambda station: [table[table.station_id == station] for table in tables]


@pytest.mark.parametrize("case", DAYS)
def test_a_slip_stays_out_of_its_months_mean_and_real_weather_stays_in(slips, case):
    _, when, _, rules, words = DAYS[case]
    given, flags, stored = slips(case)
    lost = flags[flags.severity == "rejected"]
    expected = {(day, name, rule) for day in when for name, rule in rules.items()}
    assert set(zip(lost.day, lost.variable, lost.rule, strict=True)) == expected
    assert all(words in message for message in lost.message)
    for name in NAMES:
        left = given[name].drop(index=[day - 1 for day in when if name in rules])
        mean = left.mean() if len(left) > 26 else np.nan
        assert stored[name].item() == pytest.approx(mean, nan_ok=True), name


@pytest.mark.parametrize("case", MONTHS)
def test_a_months_slip_is_blank(slips, case):
    at, _, rules = MONTHS[case]
    given, flags, stored = slips(case)
    lost = flags[flags.severity == "rejected"]
    assert dict(zip(lost.variable, lost.rule, strict=True)) == rules
    expected = typed(given[NAMES].copy(), [at], dict.fromkeys(rules, np.nan))
    np.testing.assert_allclose(stored[NAMES], expected)


def test_long_calms_and_sunless_spells_are_suspect_but_polar_night_is_not(slips):
    for case, name in (("coarse anemometer", v.WIND), ("sunless weeks", v.SUNSHINE)):
        assert slips(case)[1].query("value == 0 and severity == 'suspect'").variable.iloc[0] == name
    assert slips("polar night")[1].empty


def test_a_dead_pyranometers_zeros_leave_a_sunless_day_in_use(cli):
    cli.register("station_id,latitude\nK,12.1\n")
    days = weather("K", "kano", pd.date_range("2021-01-01", periods=31))
    cli.ingest(typed(typed(days, slice(9, 20), {v.RADIATION: 0}), [12], {v.SUNSHINE: 0}))
    assert cli.table("flags").variable.tolist() == [v.RADIATION] * 11


@pytest.mark.parametrize(("first", "end"), [(22, 44), (31, 120)])
def test_a_calm_is_counted_across_the_ends_of_months(cli, first, end):
    cli.register("station_id,latitude\nK,12.1\n")
    days = weather("K", "kano", pd.date_range("2021-01-01", "2021-05-31"))
    cli.ingest(typed(days, slice(first, end), {v.WIND: 0}))
    lost = cli.table("flags").query("severity == 'rejected'")
    # January's nine days were a calm when January was judged.
    expected = [[f"{one:%Y-%m}", one.day] for one in days.date[31:end]]
    assert lost[["month", "day"]].values.tolist() == expected


@pytest.mark.parametrize(("night_c", "lost"), [(-12, 0), (-2.05, 0), (12, 31)])
def test_a_pan_may_stay_frozen_under_a_high_sun(cli, night_c, lost):
    cli.register("station_id,latitude,elevation_m\nK,33,4500\n")
    days = pd.DataFrame({"station_id": "K", "date": pd.date_range("2021-03-01", "2021-03-31")})
    cli.ingest(days.assign(**{v.EVAPORATION: 0, v.TMIN: night_c + np.arange(31) / 10}))
    assert len(cli.table("flags").query("severity == 'rejected'")) == lost


def test_the_cases_that_are_to_be_flagged(cli):
    folder = Path(__file__).parents[1] / "cases"
    cases = json.loads((folder / "cases.json").read_text("utf-8"))
    cases = [case for case in cases if case.get("or") == "flagged"]
    assert len(cases) >= 4
    cli("stations", "import", folder / "stations.csv")
    cli("ingest", *(folder / case["ingest"][0] for case in cases))
    stored = cli.table("observations").set_index(["station_id", "month"])
    flagged = cli.table("flags")[["station_id", "month", "variable"]].values.tolist()
    for *place, value in (one for case in cases for one in case["values"]):
        expected = pytest.approx(np.nan if value is None else value, abs=0.001, nan_ok=True)
        assert stored.loc[tuple(place[:2]), place[2]] == expected
        assert place in flagged


def test_sadores_own_zeros_and_code_are_found_and_nothing_else(cli, shared_data):
    cli.register("station_id,latitude,elevation_m\nSadore,13.24,240\n")
    cli("ingest", shared_data / "native" / "africa" / "sadore.xlsx")
    flags = cli.table("flags")
    slips = flags[flags.message.str.contains("missing value")]
    assert slips.groupby(["variable", "value"]).size().to_dict() == {
        (v.TMAX, -9): 1,
        (v.TMAX, 0): 6,
        (v.TMIN, 0): 1,
    }
    assert not flags.rule.isin([DARK, STRAY]).any()


def test_a_slip_is_judged_alike_whichever_months_came_first(new_cli):
    whole, parts = new_cli(), new_cli()
    days = weather("K", "kano", pd.date_range("2021-01-01", "2021-04-30"))
    days = typed(typed(days, slice(31, 59), {v.WIND: 0}), slice(62, 120), {v.TMIN: 9.9})
    for cli, files in ((whole, [days]), (parts, [days[90:], days[31:90], days[:31]])):
        cli.register("station_id,latitude\nK,12.1\n")
        for file in files:
            cli.ingest(file)
    flags = whole.table("flags").iloc[:, :8]
    lost = flags.query("rule == @ZERO")[["month", "variable"]].values.tolist()
    assert lost == [["2021-02", v.WIND]] * 28
    pd.testing.assert_frame_equal(flags, parts.table("flags").iloc[:, :8])
    pd.testing.assert_frame_equal(whole.table("observations"), parts.table("observations"))
