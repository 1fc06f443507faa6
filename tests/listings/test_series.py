"""The record to publish, and what serves meanwhile, on one simulated neglected network."""

import numpy as np
import pandas as pd
import pytest

import solarops
from solarops.variables import RADIATION, SUNSHINE
from tests.support.cli import Cli
from tests.support.networks import simulated, with_fault
from tests.web.support import client_for

LAST = "2016-12"
STATIONS, TRUTH = simulated(6, "2010-01", LAST)
MENDED, FROM_THE_START, RECORDER, FALSE_ZEROS, GAPPY, UNGAUGED = STATIONS.station_id
LINE = "--model", "angstrom-prescott"


def neglected():
    table = with_fault(TRUTH, MENDED, "2013-01", "2014-12", 0.75)
    table = with_fault(table, FROM_THE_START, "2010-01", gain=0.7)
    station, month = table.station_id, table.month
    table.loc[(station == RECORDER) & (month >= "2015-01"), SUNSHINE] *= 0.6
    # Nearly zero, so that they pass validation and the monitor has to find them.
    table.loc[
        (station == FALSE_ZEROS) & month.isin(["2010-02", "2010-03", "2010-11"]), SUNSHINE
    ] = 0.1
    table.loc[(station == UNGAUGED) | (station == GAPPY) & (month == "2012-03"), RADIATION] = None
    return table[(station != GAPPY) | ~month.between("2012-06", "2012-07")]


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    cli = Cli(tmp_path_factory.mktemp("neglected"))
    cli.register(STATIONS)
    cli.ingest(neglected())
    assert "Run `solarops run` first" in cli("series").stderr
    cli("run", "--through", LAST)
    return cli


@pytest.fixture(scope="module")
def series(network):
    truth = TRUTH[["station_id", "month", RADIATION]].rename(columns={RADIATION: "truth"})
    return network.table("series").merge(truth).set_index("station_id")


def test_every_month_has_a_row_that_says_what_it_is(series):
    assert len(series) == len(TRUTH)
    assert series.groupby(["station_id", "source"]).size().to_dict() == {
        (MENDED, "measured"): 60,
        (MENDED, "adjusted"): 24,
        (FROM_THE_START, "adjusted"): 84,
        (RECORDER, "measured"): 84,
        (FALSE_ZEROS, "measured"): 84,
        (GAPPY, "measured"): 81,
        (GAPPY, "estimated"): 1,
        (GAPPY, "missing"): 2,
        (UNGAUGED, "estimated"): 84,
    }
    assert series.low_mj_m2_day.notna().equals(series.source.isin(["adjusted", "estimated"]))
    assert series.factor.notna().equals(series.source == "adjusted")


def test_adjusted_months_are_the_reading_times_the_factor_and_near_the_truth(series, network):
    adjusted = series[series.source == "adjusted"]
    np.testing.assert_allclose(
        adjusted[RADIATION], adjusted.measured_mj_m2_day * adjusted.factor, atol=1e-3
    )
    np.testing.assert_allclose(adjusted[RADIATION], adjusted.truth, rtol=0.05)
    assert adjusted.truth.between(adjusted.low_mj_m2_day, adjusted.high_mj_m2_day).mean() > 0.9
    np.testing.assert_allclose(network.table("observations")[RADIATION], neglected()[RADIATION])


def test_a_period_has_all_its_months_and_pages_join_up(network):
    period = network.table("series", "--from", "2016-11", "--to", "2017-01", "--station", MENDED)
    assert period.source.tolist() == ["measured", "measured", "missing"]
    pages, address = [], "/api/v1/series?limit=100"
    with client_for(network) as client:
        while address:
            reply = client.get(address)
            pages, address = [*pages, *reply.json()], reply.links.get("next", {}).get("url")
    pd.testing.assert_frame_equal(pd.DataFrame(pages), network.table("series"))


def test_filling_gaps_hands_out_no_faulty_month_as_measured(network, series):
    filled = network.table("estimate", "--fill-gaps", "--station", MENDED)
    assert filled.month[filled.source == "estimated"].tolist() == TRUTH.month[36:60].tolist()
    assert filled[RADIATION].tolist() == series[RADIATION][MENDED].tolist()


def test_the_region_serves_a_station_that_never_had_a_sound_fit(network):
    assert network.table("coefficients", "--station", FROM_THE_START).empty
    estimates = network.table("estimate", "--station", FROM_THE_START, "--from", "2012-01").merge(
        TRUTH
    )
    assert set(estimates.basis) == {"pooled"}
    assert (estimates.estimate_mj_m2_day / estimates[RADIATION]).mean() == pytest.approx(
        1, abs=0.04
    )
    pooled = network.table("trace", "--region", "Region 01", *LINE, "--month", LAST)
    assert pooled.groupby("station_id").size().to_dict() == {
        MENDED: 60,
        RECORDER: 60,
        FALSE_ZEROS: 81,
        GAPPY: 81,
    }


def test_with_a_faulty_recorder_the_other_models_serve(network):
    alert = network.table("alerts", "--station", RECORDER).iloc[0]
    assert alert.cause == "sunshine-recorder"
    fits = network.table("coefficients", "--station", RECORDER).set_index("model").month
    assert (fits["angstrom-prescott"], fits["temperature-range"]) == ("2014-12", LAST)
    estimates = network.table("estimate", "--station", RECORDER)
    later = estimates[estimates.month > alert.raised_month].merge(TRUTH)
    assert (later.estimate_mj_m2_day / later[RADIATION]).mean() == pytest.approx(1, abs=0.02)


def test_three_false_zeros_of_sunshine_do_not_bend_the_fit(network):
    first_fit = network.table("coefficients", *LINE, "--station", FALSE_ZEROS, "--history").iloc[0]
    latitude = STATIONS.latitude[3]

    def slope(table):
        own = table[(table.station_id == FALSE_ZEROS) & (table.month <= first_fit.month)]
        return solarops.fit(own, latitude, models="angstrom-prescott").b.item()

    assert slope(neglected()) < slope(TRUTH) - 0.2
    assert first_fit.b == pytest.approx(slope(TRUTH), abs=0.03)
    assert first_fit.left_out_months == "2010-02..2010-03 2010-11..2010-11"


def test_an_implausible_fit_is_held_with_its_reason_and_the_regions_serves(cli):
    """Sunshine that hardly varies, and has nothing to do with the radiation."""
    table = TRUTH[TRUTH.month <= "2012-12"][["station_id", "month", RADIATION, SUNSHINE]].copy()
    own = table.station_id == MENDED
    table.loc[own, RADIATION] = solarops.estimate(
        table[own].assign(**{SUNSHINE: 6.0, RADIATION: None}).iloc[:, [1, 3]], STATIONS.latitude[0]
    ).estimate_mj_m2_day.to_numpy()
    table.loc[own, SUNSHINE] = 6 + np.tile([0.8, -0.8, 0.1], 12)
    cli.register(STATIONS)
    cli.ingest(table)
    cli("run", "--through", "2012-12")
    fit = cli.table("coefficients", *LINE, "--station", MENDED, "--history").iloc[-1]
    assert fit.status == "held"
    assert fit.reason.startswith("implausible: b, what sunshine adds, is")
    assert cli.table("coefficients", *LINE, "--station", MENDED).empty
    assert cli.table("coefficients", *LINE, "--region", "Region 01").n.item() == 5 * 36


def test_the_python_function_gives_what_the_command_gives_for_a_lone_station(cli):
    table = neglected().query("station_id == @MENDED").drop(index=[20])
    cli.register(STATIONS[:1])
    cli.ingest(table)
    cli("run", "--through", LAST)
    found = solarops.series(table, STATIONS.latitude[0])
    assert set(found.source) == {"measured", "adjusted", "missing"}
    pd.testing.assert_frame_equal(
        found, cli.table("series").drop(columns="station_id"), check_dtype=False
    )
