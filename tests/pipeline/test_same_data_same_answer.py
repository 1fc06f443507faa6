"""No look-ahead; the same answer however the data arrive; nothing overwritten."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

from tests.support.cli import Cli
from tests.support.networks import assert_same_results, simulated, with_fault

LAST = "2016-12"


def eventful_network():
    """Faults mended, lasting and from the start; a shift, a gap, a late start, bad values."""
    stations, observed = simulated(4, "2010-01", LAST, region_size=3)
    observed = with_fault(observed, "S0000", "2014-02", "2014-09")
    observed = with_fault(observed, "S0001", "2014-06", gain=1.15)
    observed = with_fault(observed, "S0002", "2010-01", "2013-03", gain=0.65)
    observed = with_fault(observed, "S0003", "2013-09", gain=0.94)
    station, month = observed.station_id, observed.month
    observed.loc[(station == "S0002") & month.between("2015-03", "2015-06"), "rh_pct"] = 140
    gap = (station == "S0003") & month.between("2015-01", "2015-07")
    return stations, observed[~gap & ((station != "S0002") | (month > "2011-05"))]


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    cli, (stations, observed) = Cli(tmp_path_factory.mktemp("replayed")), eventful_network()
    cli.register(stations)
    cli.ingest(observed)
    cli("run", "--through", LAST)
    alerts = cli.table("alerts", "--all")
    assert {"bias", "level", "silent", "quality"} <= set(alerts.kind)
    assert {"open", "recovered", "unverified"} <= set(alerts.state[alerts.kind == "bias"])
    return cli


def test_month_by_month_runs_equal_one_replay(replayed, cli):
    stations, observed = eventful_network()
    cli.register(stations)
    cli.ingest(observed[observed.month < "2016-07"])
    for month in sorted(set(observed.month)):
        if month >= "2016-07":
            cli.ingest(observed[observed.month == month])
        cli("run", "--through", month)
    assert_same_results(replayed, cli)
    # Had any month been recomputed differently, a superseded fit would show here.
    assert cli.table("coefficients", "--revisions").known_until.isna().all()


def test_shuffled_arrival_equals_one_replay(replayed, each_cli):
    stations, observed = eventful_network()
    rng = np.random.default_rng(1)
    halves = [observed.iloc[:, :4], observed.drop(columns=observed.columns[2:4])]
    piece = (observed.month.str[:4].astype(int) + rng.integers(0, 2, len(observed))) // 3
    files = [rows for half in halves for _, rows in half.groupby(piece)]
    each_cli.register(stations.iloc[:2])
    for at, which in enumerate(rng.permutation(len(files))):
        each_cli.ingest(files[which].sample(frac=1, random_state=at))
        if at == 3:
            each_cli.register(stations)
        each_cli("run", "--through", LAST)
    assert_same_results(replayed, each_cli)


def test_data_a_little_late_resume_from_a_checkpoint(replayed, cli):
    stations, observed = eventful_network()
    late = (observed.station_id == "S0001") & (observed.month >= "2016-11")
    cli.register(stations)
    for part in (observed[~late], observed[late]):
        cli.ingest(part)
        said = cli("run", "--through", LAST).stderr
    assert "2016-11 to 2016-12" in said
    assert_same_results(replayed, cli)


def test_later_data_change_nothing_earlier(replayed, cli):
    stations, observed = eventful_network()
    cli.register(stations)
    cli.ingest(
        observed.assign(
            radiation_mj_m2_day=observed.radiation_mj_m2_day.where(observed.month < "2014-05", 9.0)
        )
    )
    cli("run", "--through", LAST)
    for listing in (
        ("coefficients", "--history", "--as-of", "2014-04"),
        ("estimate", "--to", "2014-05"),
    ):
        pd.testing.assert_frame_equal(replayed.table(*listing), cli.table(*listing))
    assert not replayed.table("estimate", "--to", "2014-06").equals(
        cli.table("estimate", "--to", "2014-06")
    )


def test_a_second_run_and_a_rerun_of_an_old_month_change_nothing(replayed):
    before = replayed.table("coefficients", "--revisions")
    for through in (LAST, "2013-01"):
        assert "Nothing new" in replayed("run", "--through", through).stderr
    pd.testing.assert_frame_equal(before, replayed.table("coefficients", "--revisions"))


def test_a_correction_leaves_the_earlier_answer_readable_and_can_be_withdrawn(each_cli):
    cli, (stations, observed) = each_cli, simulated(2, "2010-01", "2012-10")
    cli.register(stations)
    cli.ingest(observed)
    cli("run")
    listings = [("coefficients",), ("coefficients", "--history"), ("metrics",), ("observations",)]
    before, then = [cli.table(*listing) for listing in listings], datetime.now(UTC).isoformat()

    cli.ingest("station_id,month,radiation_mj_m2_day,sunshine_h_day\nS0000,2012-03,19.5,\n")
    cli("run")
    march = cli.table("observations", "--station", "S0000", "--from", "2012-03").iloc[0]
    assert (march.radiation_mj_m2_day, march.sunshine_h_day) == (19.5, observed.sunshine_h_day[26])
    changed = cli.table("coefficients", "--history").a != before[1].a
    assert changed.equals((before[1].station_id == "S0000") & (before[1].month >= "2012-03"))
    assert cli.table("coefficients", "--revisions").known_until.notna().sum() == changed.sum()
    for listing, earlier in zip(listings, before, strict=True):
        pd.testing.assert_frame_equal(cli.table(*listing, "--known-at", then), earlier)
    assert cli.table("coefficients", "--known-at", "2020-01-01").empty

    trace = "trace", "--station", "S0000", "--month", "2012-05"
    assert cli.table(*trace).radiation_mj_m2_day[26] == 19.5
    assert (
        cli.table(*trace, "--known-at", then).radiation_mj_m2_day.tolist()
        == observed.radiation_mj_m2_day[:29].tolist()
    )
    behind = [line.split()[0] for line in cli(*trace).stderr.splitlines() if "SHA-256" in line]
    assert behind == ["File", "File", "Station"]
    pooled = cli.table("trace", "--region", "Region 01", "--month", "2011-03")
    assert len(pooled) == 30

    cli("files", "withdraw", 2)
    cli("run")
    for listing, earlier in zip(listings, before, strict=True):
        pd.testing.assert_frame_equal(cli.table(*listing), earlier)


def test_withdrawing_the_last_months_equals_never_having_had_them(new_cli):
    (stations, observed), one, other = simulated(2, "2010-01", "2013-06"), new_cli(), new_cli()
    for cli in (one, other):
        cli.configure("[fit]\nevery_months = 3")
        cli.register(stations)
        cli.ingest(observed[observed.month <= "2012-11"])
    other.ingest(observed[observed.month > "2013-02"])
    other("run")
    other("files", "withdraw", 2)
    for cli in (one, other):
        cli("run")
    assert_same_results(one, other)
    assert set(one.table("coefficients", "--history").month) == {
        "2011-12",
        "2012-03",
        "2012-06",
        "2012-09",
    }


def test_changed_settings_latitude_and_region_recompute(new_cli):
    (stations, observed), fresh, changed = simulated(3, "2010-01", "2012-06"), new_cli(), new_cli()
    changed.register(stations)
    changed.ingest(observed)
    changed("run")
    before = changed.table("coefficients")
    for cli in (fresh, changed):
        cli.configure('geometry = "spencer"\n[fit]\nwindow_months = 26')
        cli.register(stations.assign(latitude=[9, 10, 55], region=["A", "B", "B"]))
        cli.ingest(observed)
        cli("run")
    assert_same_results(fresh, changed)
    assert not changed.table("coefficients").equals(before)
    assert changed.table("coefficients", "--region", "Region 01").empty
    assert "above-h0" in set(changed.table("flags", "--station", "S0002").rule)


def test_worker_processes_give_the_same_answer(replayed, each_cli):
    stations, observed = eventful_network()
    each_cli.register(stations)
    each_cli.ingest(observed)
    each_cli("run", "--through", LAST, "--workers", 2)
    assert_same_results(replayed, each_cli)
