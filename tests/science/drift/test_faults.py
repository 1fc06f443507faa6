"""Planted faults in simulated networks: what is raised, when, and what it says."""

import numpy as np
import pytest

from solarops import variables as v
from solarops.science.drift import MonitorPolicy, watch
from tests.science.drift.simulated import START, network, scaled

ONSET = 126
EVERY = slice(None)


def episodes(panel, **policy):
    return watch(panel, MonitorPolicy(**policy)).episodes


def states(episode):
    return [step.state for step in episode.transitions]


def test_a_healthy_tropical_network_is_quiet():
    assert episodes(network(stations=12, years=20)) == []


@pytest.mark.parametrize(("factor", "direction"), [(0.88, "reads-low"), (1.12, "reads-high")])
def test_a_step_is_one_bias_alert_with_its_onset_size_and_cause(factor, direction):
    (alert,) = episodes(scaled(network(years=12), 0, factor, ONSET))
    assert (alert.station_id, alert.kind, alert.direction) == ("S00", "bias", direction)
    assert alert.onset_month == START + ONSET
    assert alert.raised_month <= START + ONSET + 3
    assert alert.size_low_pct < 100 * (1 - factor) < alert.size_high_pct
    assert alert.size_high_pct - alert.size_low_pct < 12
    assert alert.cause == "pyranometer"
    # 12% of about 17 MJ/m²/day is 2.
    assert alert.mbe_after == pytest.approx(17 * (1 - factor), abs=0.5)
    assert abs(alert.mbe_before) < 0.4
    assert alert.rmse_before < 1 < alert.rmse_after


@pytest.mark.parametrize("factor", [0.0, 0.5, 1.6])
def test_a_gross_step_is_raised_in_its_second_month_and_is_not_scatter(factor):
    (alert,) = episodes(scaled(network(years=12), 0, factor, ONSET))
    assert (alert.kind, alert.raised_month) == ("bias", START + ONSET + 1)


def test_a_lone_wild_month_is_no_alert():
    assert episodes(scaled(network(years=12), 0, 0.5, ONSET, ONSET + 1)) == []


def test_a_faulty_sunshine_recorder_is_named():
    (alert,) = episodes(scaled(network(years=12), 0, 0.8, ONSET, variable=v.SUNSHINE))
    assert (alert.cause, alert.direction) == ("sunshine-recorder", "reads-high")
    assert "the radiation stands" in alert.evidence


@pytest.mark.parametrize("yearly", [0.04, 0.15])
def test_a_ramp_is_one_alert(yearly):
    ramp = 1 - yearly * np.arange(1, 37) / 12
    found = episodes(scaled(network(years=13), 0, ramp, 120))
    assert [(one.kind, states(one)) for one in found] == [("bias", ["open"])]


def test_a_very_slow_drift_does_not_drag_the_baseline_along():
    creep = 1 - 0.004 * np.arange(240) / 12
    found = episodes(scaled(network(years=30), 0, creep, 120))
    assert found
    assert {(one.station_id, one.direction) for one in found} == {("S00", "reads-low")}


def test_added_noise_is_a_scatter_alert_that_recovers_when_it_stops():
    noise = 1 + 0.12 * np.tile([1, -1, 0.3, -0.8, 1.2, -0.7], 3)
    (alert,) = episodes(scaled(network(), 0, noise, ONSET, ONSET + 18), unanswered_months=36)
    assert (alert.kind, alert.direction, alert.cause) == ("scatter", "noisier", "pyranometer")
    # The planted noise has a root mean square of 10.4%, on top of the station's own 2.7%.
    assert alert.size_low_pct < 10.7 < alert.size_high_pct
    assert states(alert) == ["open", "recovered"]
    assert START + ONSET + 16 <= alert.transitions[-1].last_month < START + ONSET + 24


def test_improvement_never_alerts():
    before, after = network(noise=0.06), network(noise=0.01)
    quieter = after.inputs[v.RADIATION] / before.inputs[v.RADIATION]
    found = episodes(scaled(before, EVERY, quieter[:, ONSET:], ONSET))
    assert [one for one in found if one.raised_month >= START + ONSET] == []


def test_a_repaired_sensor_recovers_and_is_not_a_new_alert():
    (alert,) = episodes(scaled(network(), 0, 0.85, ONSET, ONSET + 10))
    assert states(alert) == ["open", "recovered"]
    assert alert.transitions[-1].last_month == START + ONSET + 9
    assert alert.transitions[-1].month <= START + ONSET + 14


def test_a_second_step_is_a_second_alert_and_one_repair_ends_both():
    panel = scaled(scaled(network(), 0, 0.88, ONSET, ONSET + 18), 0, 0.8, ONSET + 9, ONSET + 18)
    first, second = episodes(panel)
    assert (first.onset_month, second.onset_month) == (START + ONSET, START + ONSET + 9)
    assert (first.size_pct, second.size_pct) == pytest.approx((12, 100 - 88 * 0.8), abs=3)
    assert states(first) == states(second) == ["open", "recovered"]


def test_a_small_shared_shift_is_reported_and_accepted_at_once():
    found = episodes(scaled(network(), EVERY, 0.93, ONSET))
    assert len(found) == 6
    assert len({one.group for one in found} - {None}) == 1
    assert {(one.cause, states(one)[-1]) for one in found} == {("network-wide", "network-wide")}


def test_a_large_shared_shift_stays_open():
    found = episodes(scaled(network(years=12), EVERY, 0.8, ONSET))
    assert [(one.cause, states(one)) for one in found] == [("network-wide", ["open"])] * 6
    assert len({one.group for one in found}) == 1


def test_a_faulty_neighbour_is_not_passed_on():
    found = episodes(scaled(network(stations=2, years=12), 0, 0.7, ONSET))
    assert [one.station_id for one in found] == ["S00"]


@pytest.mark.parametrize("sunshine_ends", [0, 100])
def test_without_sunshine_the_temperatures_serve(sunshine_ends):
    panel = scaled(network(years=12), 0, np.nan, sunshine_ends, variable=v.SUNSHINE)
    (alert,) = episodes(scaled(panel, 0, 0.8, ONSET))
    assert alert.raised_month <= START + ONSET + 5
    assert "20% low by its temperatures" in alert.evidence


def test_sunshine_computed_from_radiation_cannot_hide_a_fault():
    panel = scaled(scaled(network(years=12), 0, 0.8, ONSET), 0, 0.62, ONSET, variable=v.SUNSHINE)
    panel.sunshine_from_radiation[0] = True
    (alert,) = episodes(panel)
    assert alert.cause == "pyranometer"
    assert "computed from its radiation" in alert.evidence


def test_a_plain_mbe_limit_raises_what_is_too_small_to_be_significant():
    panel = scaled(network(stations=1), 0, 0.955, ONSET, ONSET + 16)
    assert episodes(panel, false_alerts_per_100_years=0.2) == []
    (alert,) = episodes(panel, false_alerts_per_100_years=0.2, mbe_limit_mj_m2_day=0.4)
    assert (alert.kind, states(alert)) == ("bias", ["open", "recovered"])
    assert "limit of 0.4" in alert.evidence


def test_a_plain_rmse_limit_raises_scatter_on_the_twelfth_error():
    (alert,) = episodes(
        network(stations=1, years=4), rmse_limit_mj_m2_day=0.1, unanswered_months=24
    )
    assert (alert.kind, alert.raised_month, states(alert)) == ("scatter", START + 35, ["open"])


def test_a_looser_setting_finds_a_smaller_step():
    panel = scaled(network(stations=8, years=12, seed=1), slice(0, 8, 3), 0.96, ONSET)
    strict, loose = (len(episodes(panel, false_alerts_per_100_years=rate)) for rate in (0.2, 30))
    assert strict < loose


@pytest.mark.parametrize(
    "setting",
    [{"false_alerts_per_100_years": 0.1}, {"unanswered_months": 0}, {"mbe_limit_mj_m2_day": 0}],
)
def test_an_impossible_setting_is_refused_by_name(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        MonitorPolicy(**setting)
