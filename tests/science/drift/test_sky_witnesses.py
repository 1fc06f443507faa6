"""References and the clearest days as witnesses, at simulated stations with radiation alone."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from solarops import variables as v
from solarops.science.drift import MonitorPolicy, watch
from solarops.science.panel import with_geometry
from solarops.science.regression.fit_status import FitPolicy
from solarops.science.replay import replay
from tests.science.drift.simulated import START, cut, network, scaled


def automatic(stations, products=(), clearest=None, years=7, bias=1.0):
    """Products follow the truth to 3%, and the clearest days keep to their KT within 2%."""
    truth, rng = network(stations, years), np.random.default_rng(5)
    radiation = truth.inputs[v.RADIATION]
    values = {v.RADIATION: radiation}
    if clearest:
        values[v.CLEAREST_DAYS] = clearest * rng.normal(1, 0.02, radiation.shape)
    return replace(
        truth,
        elevation_m=np.zeros(stations),
        inputs=with_geometry(values, truth.latitude[:, None], truth.months),
        references={
            one: bias * radiation * rng.normal(1, 0.03, radiation.shape) for one in products
        },
    )


def with_step(panel, product, factor, first):
    values = panel.references[product].copy()
    values[:, first:] *= factor
    return replace(panel, references={**panel.references, product: values})


def watched(panel, **more):
    return watch(panel, MonitorPolicy(), **more)


@pytest.mark.parametrize(
    ("witness", "panel"),
    [("reference sat", automatic(1, ["sat"])), ("its clearest days", automatic(1, clearest=0.7))],
)
def test_a_witness_finds_a_step_that_is_missed_without_it(witness, panel):
    (alert,) = watched(cut(scaled(panel, 0, 1.12, 66), 72)).episodes
    assert alert.size_low_pct < -12 < alert.size_high_pct
    said = int(alert.evidence.split(f"% high by {witness}")[0][-2:])
    assert said == pytest.approx(12, abs=3)
    assert not watched(cut(scaled(automatic(1), 0, 1.12, 66), 72)).episodes


@pytest.mark.parametrize(("stations", "products"), [(5, "a"), (1, "ab")])
@pytest.mark.parametrize("factor", [0.8, 1.12])
def test_a_jump_that_a_product_makes_everywhere_is_the_products(stations, products, factor):
    result = watched(with_step(automatic(stations, products), "a", factor, 52))
    assert (result.episodes, len(result.record["month"])) == ([], 0)


def test_a_product_is_a_witness_again_a_year_after_its_jump():
    panel = with_step(automatic(5, "a", years=8), "a", 1.2, 52)
    (alert,) = watched(scaled(panel, 0, 0.88, 84)).episodes
    assert alert.station_id == "S00"
    assert START + 84 < alert.raised_month < START + 90


def test_a_fault_at_every_station_is_not_put_down_to_the_products():
    episodes = watched(scaled(automatic(4, "ab"), slice(None), 0.75, 60)).episodes
    assert [(one.direction, len(one.transitions)) for one in episodes] == [("reads-low", 1)] * 4


@pytest.mark.parametrize("bias", [0.55, 1.45])
def test_one_product_convicts_no_station_from_the_start(bias):
    assert not watched(automatic(1, "a", years=4, bias=bias)).episodes


def test_two_products_that_agree_do_convict():
    low = {one: scaled(automatic(1, one, years=4), 0, 0.68) for one in ("a", "ab")}
    assert not watched(low["a"]).episodes
    (alert,) = watched(low["ab"]).episodes
    assert (alert.kind, alert.direction) == ("level", "reads-low")
    assert re.search(r"3[1-3]% low by reference a; 3[1-3]% low by reference b", alert.evidence)


def test_the_clearest_days_tell_an_implausible_level_and_allow_for_height():
    (alert,) = watched(scaled(automatic(1, clearest=0.7, years=3), 0, 0.72)).episodes
    assert (alert.kind, alert.raised_month) == ("level", START + 11)
    assert alert.size_low_pct < 28 < alert.size_high_pct
    # FAO-56's clear sky is 0.75 at the sea and 0.84 at 4,500 m.
    bright = scaled(automatic(1, clearest=0.7, years=3), 0, 1.25)
    assert [one.direction for one in watched(bright).episodes] == ["reads-high"]
    assert not watched(replace(bright, elevation_m=np.array([4500.0]))).episodes


def test_lost_days_are_not_hidden_by_a_steady_envelope():
    panel = automatic(1, clearest=0.7)
    halved = scaled(panel, 0, 0.6, 60)
    halved.inputs[v.CLEAREST_DAYS] = panel.inputs[v.CLEAREST_DAYS]
    alert, *_ = watched(halved).episodes
    assert alert.direction == "reads-low"
    assert alert.raised_month <= START + 66


def test_a_witness_that_ends_raises_nothing():
    panel = with_step(automatic(1, "a", clearest=0.7), "a", np.nan, 50)
    assert not watched(scaled(panel, 0, np.nan, 50, variable=v.CLEAREST_DAYS)).episodes


def test_no_month_is_judged_by_a_later_month_of_a_witness():
    panel = scaled(with_step(automatic(3, "ab", 0.7, years=6), "a", 1.2, 40), 0, 0.8, 55)
    panel.references["b"][:, :45] = np.nan
    whole = watched(panel)
    shorter = replace(cut(panel, 44), references={"a": panel.references["a"][:, :44]})
    early = watched(shorter, keep={START + 43})
    np.testing.assert_allclose(early.error_pct, whole.error_pct[:, :44], atol=1e-8)
    resumed = watched(panel, resume=early.snapshots[START + 43])
    np.testing.assert_allclose(resumed.error_pct[:, 44:], whole.error_pct[:, 44:], atol=1e-8)
    assert [one.evidence for one in resumed.episodes] == [whole.episodes[0].evidence]


@pytest.mark.parametrize("panel", [automatic(1), automatic(1, "a"), network(1, 7), network(1, 3)])
def test_the_smallest_fault_is_found_within_a_year_and_a_third_of_it_is_not(panel):
    months = len(panel.months) - 12
    (stated,) = watched(cut(panel, months)).witnessed["smallest_fault_pct"]
    assert watched(scaled(panel, 0, 1 - stated / 100, months)).episodes
    assert not watched(scaled(panel, 0, 1 - stated / 300, months)).episodes


def test_an_alert_at_a_station_that_has_fallen_silent_keeps_its_witnesses():
    result = watched(scaled(scaled(automatic(2, "a", years=9), 0, 0.8, 60), 0, np.nan, 72))
    (alert,) = result.episodes
    assert re.search(r"(1[89]|2[0-2])% low by reference a", alert.evidence)
    assert result.witnessed["witnesses"][0] == "reference a, neighbours"
    assert np.isnan(result.witnessed["smallest_fault_pct"][0])


def test_a_station_without_radiation_has_no_witnesses():
    result = watched(scaled(automatic(2, "a", years=2), 0, np.nan))
    assert result.witnessed["witnesses"].tolist() == ["none", "reference a"]


def test_a_scatter_alert_says_how_far_the_months_stray_from_each_witness():
    noise = np.resize([1.15, 0.85], 18)
    (alert,) = watched(scaled(automatic(1, "a"), 0, noise, 66)).episodes
    found = re.search(r"(\d+)% from reference a \((\d+)% before", alert.evidence)
    assert [*map(int, found.groups())] == pytest.approx([15, 3], abs=1.5)


def test_a_step_that_only_one_product_shows_is_not_blamed_on_the_pyranometer():
    panel = automatic(1, "a")
    weather = {name: network(1, 7).inputs[name] for name in (v.TMAX, v.TMIN)}
    panel = replace(panel, inputs=panel.inputs | weather)
    (alert,) = watched(with_step(panel, "a", 1.18, 60)).episodes
    assert (alert.cause, alert.evidence[:25]) == ("unclear", "Only reference a shows it")
    (alert,) = watched(scaled(panel, 0, 0.85, 60)).episodes
    assert alert.cause == "pyranometer"


def estimated(panel, truth, first):
    """From a month on: the mean of estimate / truth, and the share inside the interval."""
    rows = pd.DataFrame(replay(panel, [], FitPolicy(), MonitorPolicy()).estimates)
    rows = rows[rows.month >= START + first]
    true = truth.inputs[v.RADIATION][rows.station, rows.month - START]
    inside = (rows.low_mj_m2_day <= true) & (true <= rows.high_mj_m2_day)
    return (rows.estimate_mj_m2_day / true).mean(), inside.mean()


@pytest.mark.parametrize("products", ["a", "ab"])
def test_a_products_jump_moves_estimates_to_another_or_widens_their_interval(products):
    truth = automatic(4, products)
    seen = scaled(with_step(truth, "a", 0.65, 60), slice(None), np.nan, 54)
    level, covered = estimated(seen, truth, 62)
    assert covered > 0.85
    assert (abs(level - 1) < 0.03) == (products == "ab")


def test_a_calibration_that_has_not_seen_the_seasons_leaves_the_product_as_it_is():
    rows = pd.DataFrame(
        replay(automatic(8, "a", years=1), [], FitPolicy(), MonitorPolicy()).estimates
    )
    assert rows.query("model != 'raw:a'").month.min() == START + 9


def test_a_gross_jump_widens_a_lone_stations_interval_from_its_first_month():
    truth = cut(automatic(1, "a"), 63)
    assert estimated(scaled(with_step(truth, "a", 1 / 3.6, 60), 0, np.nan, 54), truth, 60)[1] == 1
