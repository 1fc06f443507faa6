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
    "bern": (47, 553, (3.5, 2, 3, -3, 85, 2), "2021-01"),
    "tromso": (69.7, 100, (0, 0, -1, -6, 78, 4), "2020-12"),
}
NAMES = [v.RADIATION, v.SUNSHINE, v.TMAX, v.TMIN, v.HUMIDITY, v.WIND]
ZERO, CODE, DARK = "zero-for-missing", "missing-code", "too-dark"
TEMPERATURES = {v.TMAX: 0, v.TMIN: 0}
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
    "month no radiation": (0, {v.RADIATION: 0, v.SUNSHINE: np.nan}, {v.RADIATION: ZERO}),
    "month no wind": (-1, {v.WIND: 0}, {v.WIND: ZERO}),
    "month dark": (-1, {v.RADIATION: 0.014}, {v.RADIATION: DARK}),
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
    assert not flags.rule.isin([DARK, "stray-year"]).any()


def record(station, *spans, typos=()):
    """Monthly Tmax. A typo gives the months that begin so another year, where they stand."""
    months = [str(one) for first, last in spans for one in pd.period_range(first, last, freq="M")]
    tmax = np.random.default_rng(2).uniform(28, 36, len(months)).round(3)
    for meant, year in typos:
        months = [f"{year}{one[4:]}" if one.startswith(meant) else one for one in months]
    return pd.DataFrame({"station_id": station, "month": months, v.TMAX: tmax})


NINETIES, NOUGHTIES = ("1990-01", "1999-12"), ("2000-01", "2010-12")
# The record, its typos, and which months come in a file of their own.
YEARS = {
    "one row": ([NINETIES], [("1990-06", 1900)], ""),
    "first row": ([NINETIES], [("1990-01", 1900)], ""),
    "first year": ([NINETIES], [("1990", 1900)], ""),
    "swapped digits": ([NINETIES], [("1995", 1959)], ""),
    "whole year": ([NOUGHTIES], [("2006", 2016)], ""),
    "last year": ([("2000-01", "2006-12")], [("2006", 2016)], ""),
    "next year": ([("2006-01", "2006-12")], [("2006-06", 2007)], ""),
    "onto a real month": ([("2000-01", "2018-12")], [("2006-03", 2016)], ""),
    "own file": ([NOUGHTIES], [("2006", 2016)], "2016"),
    "monthly return": ([("2000-01", "2006-06")], [("2006-06", 2016)], "2016"),
    "old year": ([("1961-01", "1961-12"), NINETIES], [], ""),
    "old year a digit off": ([("1969-01", "1969-12"), NINETIES], [], "1969"),
    "old months": ([("1935-03", "1935-08"), NINETIES], [], ""),
    "old year and a hole": (
        [("1975-01", "1975-12"), ("1980-01", "1984-12"), ("1986-01", "1990-12")],
        [],
        "",
    ),
    "early months": ([("1991-01", "1991-03"), ("1993-05", "1998-12")], [], ""),
    "many holes": (
        [(f"{year}-01", f"{year + 1}-12") for year in (2001, 2004, 2007)]
        + [("2016-01", "2016-12")],
        [],
        "",
    ),
    "month in a gap": ([("1983-01", "1986-12"), ("1991-02", "1991-02"), NOUGHTIES], [], ""),
    "gap": ([("2000-01", "2005-12"), ("2016-01", "2017-12")], [], "2016"),
    "back after a gap": ([("2000-01", "2005-12"), ("2016-01", "2016-12")], [], "2016"),
    "back for a month": ([("2000-01", "2005-12"), ("2016-05", "2016-05")], [], ""),
}


@pytest.fixture(scope="module")
def strays(tmp_path_factory):
    """Flags and observations, after the files came in one order and in the other."""
    tables = {name: record(name, *case[0], typos=case[1]) for name, case in YEARS.items()}
    apart = {name: tables[name].month.str[:4] == case[2] for name, case in YEARS.items()}
    files = [
        pd.concat(table[apart[name] == side] for name, table in tables.items()) for side in (0, 1)
    ]
    found = []
    for order in (files, files[::-1]):
        cli = Cli(tmp_path_factory.mktemp("strays"))
        cli.register(pd.DataFrame({"station_id": list(YEARS), "latitude": 9}))
        for file in order:
            cli.ingest(file)
        found.append((cli.table("flags").drop(columns="file"), cli.table("observations")))
    return found


@pytest.mark.parametrize("case", YEARS)
def test_a_stray_year_is_left_out_and_a_real_fragment_stands(strays, case):
    spans, typos, _ = YEARS[case]
    flags, stored = (table[table.station_id == case] for table in strays[0])
    right = record(case, *spans)
    is_stray = right.month.str.startswith(tuple(meant for meant, _ in typos))
    assert flags.rule.tolist() == ["stray-year"] * is_stray.sum()
    assert all(f"probably of {typos[0][0][:4]}, not {typos[0][1]}" in one for one in flags.message)
    assert stored[["month", v.TMAX]].values.tolist() == right[~is_stray].values[:, 1:].tolist()


def test_stray_years_do_not_depend_on_the_order_of_the_files(strays):
    for one, other in zip(*strays, strict=True):
        pd.testing.assert_frame_equal(one, other)


def test_a_stray_year_moves_no_now_outlives_its_correction_and_can_be_vouched_for(cli):
    cli.register("station_id,latitude\nA,9\nB,9\n")
    span = "2003-01", "2006-12"
    days = weather("B", "lagos", pd.date_range("2006-11-01", "2006-12-31").astype(str))
    days.loc[[0, 40, 60], "date"] = "2005-11-01", "1906-12-11", "2007-12-31"
    cli.ingest(days)
    wide = "Tmax (C)\nstation,year,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec\n"
    rows = record("A", span)[v.TMAX].to_numpy().reshape(4, 12).astype(str)
    for year, row in zip((2003, 2004, 2015, 2006), rows, strict=True):
        wide += f"A,{year},{','.join(row)}\n"
    cli.ingest(wide)
    assert "default: 2003-01 to 2006-12" in cli("run", "--through", "2016-12").stderr
    silent = cli.table("alerts").query("raised_month > '2006'")
    assert silent[["kind", "onset_month"]].values.tolist() == [["silent", "2007-01"]] * 2
    assert cli.table("observations", "--station", "B").tmax_c_days.tolist() == [29, 29]

    cli.ingest(record("A", span).query("month >= '2005' and month < '2006'"))
    assert cli.table("observations", "--station", "A").month.max() == "2006-12"
    said = cli("flags", "review", "A", "2015-03", v.TMAX, "accept", "--reason", "so it was")
    assert "with 11 other values" in said.stderr
    assert len(cli.table("observations", "--station", "A")) == 60


def test_a_slip_is_judged_alike_whichever_months_came_first(new_cli):
    whole, parts = new_cli(), new_cli()
    days = weather("K", "kano", pd.date_range("2021-01-01", "2021-04-30"))
    days = typed(typed(days, slice(31, 59), {v.WIND: 0}), slice(62, 120), {v.TMIN: 9.9})
    for cli, files in ((whole, [days]), (parts, [days[90:], days[31:90], days[:31]])):
        cli.register("station_id,latitude\nK,12.1\n")
        for file in files:
            cli.ingest(file)
    flags = whole.table("flags").iloc[:, :8]
    assert flags.query("rule == @ZERO")[["month", "variable"]].values.tolist() == [
        ["2021-02", v.WIND]
    ]
    pd.testing.assert_frame_equal(flags, parts.table("flags").iloc[:, :8])
    pd.testing.assert_frame_equal(whole.table("observations"), parts.table("observations"))
