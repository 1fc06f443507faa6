"""The monthly job on 25 real stations, on both databases."""

import pytest

from solarops import months
from solarops.variables import RADIATION
from tests.readers.reading import read
from tests.support.cli import Cli
from tests.support.networks import assert_same_results


def replayed(cli, shared_data):
    cli("stations", "import", shared_data / "monthly" / "stations.csv")
    cli("ingest", shared_data / "monthly" / "observations.csv")
    cli("run")
    return cli


@pytest.fixture(scope="module")
def real(shared_data, tmp_path_factory):
    return replayed(Cli(tmp_path_factory.mktemp("real")), shared_data)


def test_both_databases_give_equal_results(real, new_cli, shared_data):
    assert_same_results(real, replayed(new_cli("postgresql"), shared_data))


def test_months_above_h0_at_station_259_are_rejected(real):
    rejected = real.table("flags", "--severity", "rejected")
    assert rejected[["station_id", "month", "rule"]].values.tolist() == [
        ["259", "2012-01", "above-h0"],
        ["259", "2014-01", "above-h0"],
    ]
    january = real.table("observations", "--station", "259", "--to", "2012-01").iloc[0]
    assert january.isna().radiation_mj_m2_day
    assert january.sunshine_h_day > 0


@pytest.mark.parametrize(
    ("station", "first", "last"),
    [("258", "2016-01", "2016-04"), ("255", "2016-01", "2016-04"), ("LUG", "2007-01", "2008-01")],
)
def test_real_steps_are_flagged_in_time(real, station, first, last):
    alerts = real.table("alerts", "--all", "--station", station, "--kind", "bias")
    assert alerts.raised_month.between(first, last).any()


def test_sadores_drop_is_found_from_its_daily_radiation_alone(cli, shared_data):
    path = shared_data / "native" / "africa" / "sadore.xlsx"
    days = read(path.read_bytes(), path.name).rows.query("month < 1993 * 12")
    date = months.first_day(days.month) + (days.day.to_numpy() - 1)
    cli.register("station_id,latitude,longitude,elevation_m\nSADORE,13.24,2.28,240\n")
    cli.ingest(days[[RADIATION]].assign(station_id="SADORE", date=date))
    cli("run", "--through", "1992-12")
    (alert,) = cli.table("alerts", "--all").itertuples()
    assert "1987-12" <= alert.raised_month <= "1988-03"
    assert (alert.state, alert.last_month[:4], alert.closed_month[:4]) == (
        "recovered",
        "1991",
        "1991",
    )
    assert "% low by its clearest days" in alert.evidence
