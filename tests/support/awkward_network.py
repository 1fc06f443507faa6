"""Fixtures of one small network with awkward names, for the pages and the bulletin."""

import shutil

import pytest

from solarops import listings, months
from tests.support.cli import Cli
from tests.support.networks import simulated, with_fault
from tests.web.support import FAILING, LAST_MONTH, ONSET, add_operator

_RENAMED = {"S0000": FAILING, "S0001": "=1+1", "S0002": "065201", "S0003": "../서울 #1?&%{x}"}
_NAMES = [
    "</script><img src=x onerror=alert(1)>",
    '=HYPERLINK("x")',
    "Zürich",
    "<a href='/x'>서울</a> %{x}",
]


@pytest.fixture(scope="session")
def network_files():
    """Four simulated stations with awkward ids and names, one fault and two slips."""
    stations, observed = simulated(4, "2011-01", LAST_MONTH)
    observed = with_fault(observed, "S0000", ONSET, gain=0.8)
    slipped = (observed.station_id == "S0002") & (observed.month == "2014-05")
    observed.loc[slipped, ["radiation_mj_m2_day", "rh_pct"]] = 208.0, 610.0
    stations = stations.assign(name=_NAMES, region="<i>North</i>")
    return [table.replace({"station_id": _RENAMED}) for table in (stations, observed)]


@pytest.fixture(scope="session")
def build(network_files):
    def fill(cli):
        cli.register(network_files[0])
        cli.ingest(network_files[1])
        cli("run", "--through", LAST_MONTH)
        add_operator(cli)
        return cli

    return fill


@pytest.fixture(scope="session")
def network(build, tmp_path_factory):
    """For tests that only read."""
    return build(Cli(tmp_path_factory.mktemp("network")))


@pytest.fixture
def own_network(network, tmp_path):
    shutil.copytree(network.folder, tmp_path / "own")
    return Cli(tmp_path / "own")


@pytest.fixture(scope="session")
def alert_id(network):
    with network.workspace() as workspace:
        alert = listings.alerts(workspace, FAILING, kind="bias").iloc[0]
    assert abs(months.parse(alert.onset_month) - months.parse(ONSET)) <= 1
    return alert.alert_id
