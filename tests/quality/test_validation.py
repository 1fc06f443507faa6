import numpy as np
import pandas as pd
import pytest

from solarops import months
from solarops.errors import SolaropsError
from solarops.quality import suite
from tests.support.cli import Cli
from tests.support.networks import simulated

STATIONS = "station_id,latitude\nA,6.4\nB,6.4\nC,6.4\nPOLAR,70\n"
HEADER = "station_id,month,radiation_mj_m2_day,sunshine_h_day,tmax_c,tmin_c,rh_pct\n"
CASES = {
    "2020-01": ("208,5,31,22,80", {"radiation_mj_m2_day": "range"}, "would fit W/m²"),
    "2020-02": (
        "45,5.1,31.1,22.1,81",
        {"radiation_mj_m2_day": "above-h0"},
        "top of the atmosphere",
    ),
    "2020-03": ("18,13,31.2,22.2,82", {"sunshine_h_day": "above-day-length"}, "lasts 12.0 h"),
    "2020-04": (
        "17,5.2,22,31,83",
        dict.fromkeys(["tmax_c", "tmin_c"], "tmin-above-tmax"),
        "(31 °C)",
    ),
    "2020-05": ("0,5.3,31.3,22.3,84", {"radiation_mj_m2_day": "zero-with-sunshine"}, "5.3 h"),
    "2020-06": ("16,5.4,31.4,295,85", {"tmin_c": "range"}, "kelvin"),
    "2020-07": ("15,5.5,31.5,22.5,140", {"rh_pct": "range"}, "1 to 100"),
    "2020-08": ("-3,5.6,31.6,22.6,86", {"radiation_mj_m2_day": "range"}, "-3 MJ"),
    "2020-09": ("14,5x7,31.7,22.7,87", {"sunshine_h_day": "unreadable"}, "5x7"),
}


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    cli = Cli(tmp_path_factory.mktemp("checked"))
    cli.register(STATIONS)
    rows = [f"A,{month},{values}" for month, (values, _, _) in CASES.items()]
    rows += ["B,2020-01,18,5,31,22,80", "B,2020-01,19,5,31,22,", "B,2099-01,18,,,,"]
    cli.ingest(HEADER + "\n".join([*rows, "POLAR,2019-12,0,0,-5,-12,80"]))
    return cli


@pytest.fixture
def registered(cli):
    cli.register(STATIONS)
    return cli


@pytest.mark.parametrize("month", CASES)
def test_an_impossible_value_costs_only_itself(checked, month):
    _, rules, words = CASES[month]
    selection = "--station", "A", "--from", month, "--to", month
    flags, stored = checked.table("flags", *selection), checked.table("observations", *selection)
    assert dict(zip(flags.variable, flags.rule, strict=True)) == rules
    assert (flags.severity == "rejected").all()
    assert flags.message.str.contains(words, regex=False).all()
    given = stored[HEADER.strip().split(",")[2:]].iloc[0]
    assert set(given.index[given.isna()]) == set(rules)


def test_conflicts_are_both_rejected_twins_count_once_and_the_future_is_refused(checked):
    flags = checked.table("flags", "--station", "B")
    assert flags[["month", "rule", "value", "line"]].values.tolist() == [
        ["2020-01", "conflict", 18, 11],
        ["2020-01", "conflict", 19, 12],
        ["2099-01", "future", 18, 13],
    ]
    (stored,) = checked.table("observations", "--station", "B").itertuples()
    assert np.isnan(stored.radiation_mj_m2_day)
    assert (stored.sunshine_h_day, stored.rh_pct) == (5, 80)


def test_polar_night_zeros_are_accepted(checked):
    assert checked.table("flags", "--station", "POLAR").empty
    assert checked.table("observations", "--station", "POLAR").radiation_mj_m2_day[0] == 0


def test_432_impossible_values_give_432_flags(cli):
    stations, observed = simulated(3, "2005-01", "2016-12")
    cli.register(stations)
    cli.ingest(observed.assign(rh_pct=150))
    assert cli.table("flags").groupby(["variable", "severity"]).size().to_dict() == {
        ("rh_pct", "rejected"): 432
    }


def test_a_check_that_cannot_run_is_an_error():
    with pytest.raises(SolaropsError, match="could not run"):
        suite.failing_rows(pd.DataFrame({"here": [1.0]}), [suite.between("absent", 0, 1)])


def days(station, first, last, missing=()):
    dates = pd.date_range(first, last)
    table = pd.DataFrame({"station_id": station, "date": dates, "tmax_c": 20.0 + dates.day})
    return table[~dates.day.isin(missing)]


@pytest.mark.parametrize(
    ("missing", "has_mean"),
    [
        (range(1, 21, 2), True),
        (range(1, 23, 2), False),
        (range(28, 32), True),
        (range(27, 32), False),
        (range(1, 6), False),
    ],
)
def test_the_wmo_rule(registered, missing, has_mean):
    given = days("A", "2021-03-01", "2021-03-31", missing)
    registered.ingest(given)
    (stored,) = registered.table("observations").itertuples()
    assert stored.tmax_c_days == len(given)
    assert stored.tmax_c == pytest.approx(given.tmax_c.mean() if has_mean else np.nan, nan_ok=True)


def test_days_come_in_several_files_and_the_later_file_wins(each_cli):
    def tmax():
        return each_cli.table("observations").tmax_c.item()

    each_cli.register(STATIONS)
    each_cli.ingest(days("A", "2021-02-15", "2021-02-28"))
    assert np.isnan(tmax())
    each_cli.ingest(days("A", "2021-02-01", "2021-02-14"))
    assert tmax() == 34.5
    each_cli.ingest("station_id,month,tmax_c\nA,2021-02,30\n")
    assert tmax() == 30
    each_cli.ingest("station_id,date,tmax_c\nA,2021-02-13,47\nA,2021-02-14,470\n")
    assert tmax() == pytest.approx((34.5 * 28 + 14 - 34) / 27)
    assert each_cli.table("flags")[["day", "value"]].values.tolist() == [[14, 470]]
    assert each_cli.table("revisions").query("day == 13").tmax_c.tolist() == [33, 47]


def test_an_unfinished_month_waits_until_it_is_over(registered, monkeypatch):
    monkeypatch.setattr(months, "last_finished", lambda: months.parse("2021-02"))
    assert "waits" in registered.ingest(days("A", "2021-02-01", "2021-03-28")).stderr
    registered("run")
    assert registered.table("observations").month.tolist() == ["2021-02"]
    monkeypatch.undo()
    registered("run")
    assert registered.table("observations").month.tolist() == ["2021-02", "2021-03"]


def odd_network():
    stations, observed = simulated(4, "2005-01", "2016-12")
    observed = observed.set_index(["station_id", "month"])
    observed.loc[("S0000", "2015-01") : ("S0000", "2015-05"), "tmin_c"] = 21.5
    observed.loc["S0001", "2015-06"] = observed.loc["S0001", "2015-05"]
    last_year = observed.loc["S0002"].loc["2014-01":"2014-07", "wind_m_s"].to_numpy()
    observed.loc[("S0002", "2015-01") : ("S0002", "2015-07"), "wind_m_s"] = last_year
    observed.loc[("S0003", "2015-02"), "radiation_mj_m2_day"] = 3.0
    return stations, observed.reset_index()


def test_odd_values_are_suspect_but_kept_whatever_the_order_of_arrival(new_cli):
    (stations, observed), whole, parts = odd_network(), new_cli(), new_cli()
    for cli in (whole, parts):
        cli.register(stations)
    whole.ingest(observed)
    for first, last in (("2015-04", "2016-12"), ("2005-01", "2015-01"), ("2015-02", "2015-03")):
        parts.ingest(observed[observed.month.between(first, last)])
    flags = whole.table("flags")
    assert set(flags.severity) == {"suspect"}
    assert flags.groupby(["station_id", "rule"]).month.unique().map(list).to_dict() == {
        ("S0000", "stuck"): ["2015-04", "2015-05"],
        ("S0001", "copied-month"): ["2015-06"],
        ("S0002", "copied-year"): ["2015-06", "2015-07"],
        ("S0003", "outlier"): ["2015-02"],
    }
    pd.testing.assert_frame_equal(flags.iloc[:, :8], parts.table("flags").iloc[:, :8])
    pd.testing.assert_frame_equal(whole.table("observations")[observed.columns], observed)


def test_stuck_and_copied_days(registered):
    rng = np.random.default_rng(0)
    stuck, copied = (days(one, "2021-03-01", "2021-04-30") for one in "AB")
    stuck["tmax_c"] = np.where(
        stuck.date.between("2021-03-28", "2021-04-05"), 31, rng.normal(30, 2, 61)
    )
    copied["tmax_c"] = np.tile(rng.normal(30, 2, 31), 2)[:61]
    registered.ingest(pd.concat([stuck, copied]).round({"tmax_c": 2}))
    found = registered.table("flags").groupby(["station_id", "month", "rule"]).day.apply(list)
    assert found.to_dict() == {
        ("A", "2021-04", "stuck"): [4, 5],
        ("B", "2021-04", "copied-month"): list(range(12, 31)),
    }


def test_a_person_accepts_and_rejects_flagged_values(each_cli):
    cli, (stations, observed) = each_cli, odd_network()
    cli.register(stations)
    cli.ingest(observed)
    cli.ingest("station_id,month,rh_pct\nS0003,2016-01,61\nS0003,2016-01,16\n")

    def review(month, variable, *decision, status=0):
        who = "--by", "duty-officer", "--reason", "checked the register"
        said = cli("flags", "review", "S0003", month, variable, *decision, *who, status=status)
        selection = "--station", "S0003", "--from", month, "--to", month
        return (
            cli.table("observations", *selection)[variable].item(),
            cli.table("flags", *selection),
            said,
        )

    value, flags, _ = review("2015-02", "radiation_mj_m2_day", "reject")
    assert np.isnan(value)
    assert "rejected by duty-officer: checked the register" in flags.message.item()
    value, flags, _ = review("2015-02", "radiation_mj_m2_day", "accept")
    assert (value, flags.severity.item()) == (3.0, "accepted")
    assert "--value" in review("2016-01", "rh_pct", "accept", status=2)[2].stderr
    for side in (16, 61):
        value, flags, _ = review("2016-01", "rh_pct", "accept", "--value", side)
        assert value == side
    assert "no such value" in review("2016-02", "rh_pct", "accept", status=2)[2].stderr


def test_gunn_bellani_readings_follow_the_dated_factor(registered):
    def radiation():
        return registered.table("observations").radiation_mj_m2_day.tolist()

    said = registered.ingest("station_id,month,gunn_bellani_ml_day\nA,2020-01,10\nA,2020-02,12\n")
    assert "stations factor" in said.stderr
    assert set(registered.table("flags").rule) == {"no-gunn-bellani-factor"}
    registered("stations", "factor", "A", 1.357, "--from", "2000-01")
    assert radiation() == pytest.approx([13.57, 16.284])
    registered("stations", "factor", "A", 1.216, "--from", "2020-02")
    assert radiation() == pytest.approx([13.57, 14.592])
    assert registered.table("flags").empty
    assert registered.table("revisions").gunn_bellani_ml_day.tolist() == [10, 12]
    registered("stations", "factor", "A", "--remove", "--from", "2020-02")
    assert radiation() == pytest.approx([13.57, 16.284])
