"""A large region is worked on in blocks, pieces and shortlists. None of them may show."""

import numpy as np
import pandas as pd
import pytest

from solarops.science import replay
from solarops.science.drift.baseline import neighbours
from solarops.store import frames, regions, revisions
from tests.pipeline.faults import tables
from tests.science.drift.simulated import network
from tests.support.cli import Cli
from tests.support.networks import simulated, with_fault


def replay_and_correct(cli):
    stations, observed = simulated(3, "2012-01", "2016-12")
    observed = with_fault(observed, "S0000", "2015-02", "2015-11", gain=0.7)
    observed = observed[~observed.month.between("2014-03", "2014-09")]
    cli.register(stations)
    cli("ingest", cli.write("archive.csv", observed))
    cli("run", "--through", "2016-12")
    # One before every checkpoint, then one that resumes from the December before it.
    for month in ("2013-05", "2015-10"):
        corrected = with_fault(observed[observed.month == month], "S0001", month, gain=1.02)
        cli("ingest", cli.write(f"{month}.csv", corrected))
        cli("run", "--through", "2016-12")
    return tables(cli)


def test_blocks_of_months_give_the_same_as_the_whole(cli, tmp_path, monkeypatch):
    whole = replay_and_correct(Cli(tmp_path / "whole"))
    # Six months at a time, so that one block has no data at all.
    monkeypatch.setattr(replay, "_BLOCK_CELLS", 400)
    monkeypatch.setattr(regions, "_STATION_MONTHS_IN_MEMORY", 0)
    monkeypatch.setattr(frames, "_CELLS_IN_A_PIECE", 5000)
    monkeypatch.setattr(revisions, "_VALUES_IN_A_LIST", 7)
    monkeypatch.setattr(revisions, "_MONTHS_FAVOURED", 0)
    for name, rows in replay_and_correct(cli).items():
        pd.testing.assert_frame_equal(
            rows.select_dtypes(exclude=float), whole[name].select_dtypes(exclude=float), obj=name
        )
        np.testing.assert_allclose(
            rows.select_dtypes(float), whole[name].select_dtypes(float), 1e-9, 1e-12, err_msg=name
        )


@pytest.mark.parametrize("share", [0, 0.03, 0.15, 1])
def test_shortlists_give_the_nearest_of_all(share, monkeypatch):
    panel = network(150, 1)
    # More stations in one place than a shortlist holds.
    panel.latitude[:70], panel.longitude[:70] = 8, 4
    monitored = np.random.default_rng(0).random((150, 2)) < share

    def nearest(shortlist, pairs):
        monkeypatch.setattr(neighbours, "_SHORTLIST", shortlist)
        monkeypatch.setattr(neighbours, "_PAIRS_AT_ONCE", pairs)
        return neighbours.nearest(panel, monitored)

    monkeypatch.setattr(neighbours, "_shortlists", neighbours._shortlists.__wrapped__)
    (rows, distances), (all_rows, all_distances) = nearest(64, 1000), nearest(150, 150**2)
    np.testing.assert_array_equal(rows, all_rows)
    np.testing.assert_allclose(distances, all_distances, rtol=1e-6)
