"""Estimates at stations that lack a pyranometer, sunshine, daylight or enough months."""

import numpy as np
import pandas as pd
import pytest

import solarops
from solarops import months
from solarops.science import geometry
from tests.support.cli import Cli
from tests.support.networks import simulated

STATIONS, TRUTH = simulated(9, "2008-01", "2016-12")
STATIONS.loc[6:, "region"] = ["Alone", "Short", "Constant"]


def polar():
    span = np.arange(months.parse("2010-01"), months.parse("2017-01"))
    rng, (top, hours) = np.random.default_rng(0), geometry.monthly(70, span)
    sunny = rng.uniform(0.1, 0.5, len(span))
    radiation = top * (0.2 + 0.55 * sunny + rng.normal(0, 0.005, len(span)))
    values = {"radiation_mj_m2_day": radiation.round(3), "sunshine_h_day": (sunny * hours).round(3)}
    return pd.DataFrame({"station_id": "POLAR", "month": months.labels(span), **values})


@pytest.fixture(scope="module")
def cli(tmp_path_factory):
    cli, observed = Cli(tmp_path_factory.mktemp("estimates")), TRUTH.copy()
    station, month = observed.station_id, observed.month
    outage = station.isin(["S0001", "S0002"]) & (month >= "2016-01")
    observed.loc[outage | station.isin(["S0000", "S0006"]), "radiation_mj_m2_day"] = None
    observed.loc[(station == "S0002") & (month >= "2016-07"), "sunshine_h_day"] = None
    observed.loc[station == "S0008", "rh_pct"] = 70
    observed.loc[station == "S0008", "tmin_c"] = observed.tmax_c - 10
    cli.register(STATIONS)
    cli.register("station_id,latitude,region\nPOLAR,70,Arctic\n")
    cli.ingest(pd.concat([observed[(station != "S0007") | (month > "2016-02")], polar()]))
    cli("stations", "set", "S0003", "--sunshine-from-radiation")
    cli("run", "--through", "2016-12")
    return cli


def estimates(cli, station, first="2016-01"):
    return cli.table("estimate", "--station", station, "--from", first).merge(TRUTH)


def test_an_outage_is_filled_by_the_best_model_whose_inputs_are_there(cli):
    found = estimates(cli, "S0002")
    assert len(found) == 12
    assert found.model[:6].isin(["seasonal", "seasonal-sunshine"]).all()
    assert not found.model[6:].str.contains("angstrom|sunshine|^seasonal$").any()
    assert (found.estimate_mj_m2_day / found.radiation_mj_m2_day - 1).abs().max() < 0.12


def test_a_station_that_never_measured_gets_its_regions_fit_or_else_fao56(cli):
    pooled = estimates(cli, "S0000", "2012-01")
    assert set(pooled.basis) == {"pooled"}
    assert (
        pooled.radiation_mj_m2_day.between(pooled.low_mj_m2_day, pooled.high_mj_m2_day).mean() > 0.7
    )
    alone = estimates(cli, "S0006")
    top, hours = geometry.monthly(STATIONS.latitude[6], alone.month.map(months.parse))
    assert set(alone.model) == {"fao56"}
    assert alone.estimate_mj_m2_day.tolist() == pytest.approx(
        list(top * (0.25 + 0.5 * alone.sunshine_h_day / hours))
    )


def test_intervals_hold_about_nine_in_ten_and_stay_possible(cli):
    every = cli.table("estimate").merge(cli.table("stations", "list"))
    top, _ = geometry.monthly(every.latitude, every.month.map(months.parse))
    ordered = np.c_[
        np.zeros(len(top)), every[["low_mj_m2_day", "estimate_mj_m2_day", "high_mj_m2_day"]], top
    ]
    assert (np.diff(ordered) >= -1e-12).all()
    own = every[(every.basis == "station") & (every.month > "2012")].merge(TRUTH)
    assert (
        0.85 < own.radiation_mj_m2_day.between(own.low_mj_m2_day, own.high_mj_m2_day).mean() < 0.96
    )


def test_filling_gaps_keeps_measurements_and_says_which_is_which(cli):
    filled = cli.table("estimate", "--fill-gaps", "--station", "S0001", "--from", "2015-01")
    assert filled.source.tolist() == ["measured"] * 12 + ["estimated"] * 12
    measured = TRUTH.query("station_id == 'S0001' and '2015-01' <= month <= '2015-12'")
    expected = [*measured.radiation_mj_m2_day, *estimates(cli, "S0001").estimate_mj_m2_day]
    assert filled.radiation_mj_m2_day.tolist() == expected


def test_no_fit_has_a_stored_reason_and_the_others_go_on(cli):
    reasons = cli.table("coefficients", "--skipped").groupby(["station_id", "model"]).reason.last()
    assert reasons["S0007", "angstrom-prescott"] == "too few months: 10 of the 24 needed"
    for model in ("humidity", "temperature-range", "multivariate"):
        assert reasons["S0008", model] == "a predictor is constant or collinear"
    fitted = cli.table("coefficients").groupby("station_id").model.apply(set)
    assert "S0007" not in fitted
    assert "angstrom-prescott" in fitted["S0008"]
    assert "humidity" not in fitted["S0008"]


def test_polar_night_is_left_out_with_a_reason_and_no_alert(cli):
    own = "--station", "POLAR", "--model", "angstrom-prescott"
    assert cli.table("coefficients", "--skipped", *own).reason.iloc[-1].startswith("polar night")
    fit = cli.table("coefficients", *own).iloc[0]
    assert (fit.a, fit.b) == pytest.approx((0.2, 0.55), abs=0.01)
    assert cli.table("metrics", *own)[["mbe", "rmse", "mpe"]].notna().all(axis=None)
    assert cli.table("estimate", *own[:2], "--from", "2016-12").estimate_mj_m2_day.item() == 0
    assert cli.table("alerts", "--all", *own[:2]).empty


def test_no_accuracy_is_claimed_from_sunshine_that_is_computed_from_radiation(cli):
    notes = cli.table("compare", "--station", "S0003").set_index("model").note
    assert "computed from its radiation" in notes["angstrom-prescott"]
    assert pd.isna(notes["tmax"])
    assert cli.table("compare", "--station", "S0004").note.isna().all()


def test_sky_classes_follow_the_limits_in_the_settings(cli):
    own = TRUTH.query("station_id == 'S0004' and month.str.endswith('-08')")
    top, _ = geometry.monthly(STATIONS.latitude[4], own.month.map(months.parse))
    august = cli.table("sky", "--station", "S0004").set_index("month").loc[8]
    assert august.clearness_index == pytest.approx((own.radiation_mj_m2_day / top).mean())
    assert august.sky_class == "partly-cloudy"
    limits = cli.write("other.toml", "[sky]\ncloudy_up_to_kt = 0.6")
    assert cli.table("sky", "--station", "S0004", "--config", limits).sky_class[7] == "cloudy"


def test_the_python_interface():
    own = TRUTH[TRUTH.station_id == "S0004"]
    table = own.iloc[:, 2:].set_index(pd.PeriodIndex(own.month, freq="M"))
    hidden = table.radiation_mj_m2_day.iloc[-1]
    table.iloc[-1, 0] = 208
    with pytest.warns(UserWarning, match="2016-12.*W/m²"):
        last = solarops.estimate(table, STATIONS.latitude[4]).iloc[-1]
    assert (last.month, last.fit_month) == ("2016-12", "2016-11")
    assert last.estimate_mj_m2_day == pytest.approx(hidden, rel=0.08)
    fits = solarops.fit(own, STATIONS.latitude[4])
    assert fits.status.value_counts().to_dict() == {"fitted": 15, "fixed": 5}
    with pytest.raises(solarops.SolaropsError, match="latitude"):
        solarops.fit(own)
