"""Which level is true, on simulated networks: what is raised, and what the record then says."""

import numpy as np
import pytest
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from solarops import variables as v
from solarops.science.drift import MonitorPolicy, watch
from solarops.science.drift.baseline import sky_witnesses
from solarops.science.drift.detect.level import accounts as filtering
from solarops.science.drift.detect.level import conditions, witnesses
from tests.science.drift.simulated import START, network, scaled

SOUND = network(stations=4, years=10)
TILT = 0.95 + 0.2 * np.cos(np.arange(120) * np.pi / 6)


def watched(panel):
    return watch(panel, MonitorPolicy())


def told(result):
    return [(one.kind, one.direction, one.transitions[-1].state) for one in result.episodes]


def record_error(result, truth=SOUND):
    """The root mean square of the changed months' errors, and the share inside their intervals."""
    record = result.record
    true = truth.inputs[v.RADIATION][record["station"], record["month"] - START]
    inside = (record["low_mj_m2_day"] <= true) & (true <= record["high_mj_m2_day"])
    return np.sqrt(np.mean((record[v.RADIATION] / true - 1) ** 2)), inside.mean()


@pytest.mark.parametrize("stations", [1, 4])
def test_a_sensor_wrong_from_the_start_is_a_level_alert_in_its_twelfth_month(stations):
    truth = network(stations, years=10)
    result = watched(scaled(truth, 0, 0.7))
    (alert,) = result.episodes
    assert told(result) == [("level", "reads-low", "open")]
    assert (alert.onset_month, alert.raised_month) == (START, START + 11)
    assert alert.size_low_pct < 30 < alert.size_high_pct
    assert len(result.record["month"]) == 120
    assert record_error(result, truth)[0] < 0.05


def test_a_repair_closes_the_alert_raises_none_and_tells_how_large_the_fault_was():
    result = watched(scaled(SOUND, 0, 0.8, 0, 50))
    assert told(result) == [("level", "reads-low", "recovered")]
    assert result.episodes[0].transitions[-1].last_month == START + 49
    assert result.record["month"].tolist() == list(range(START, START + 50))
    assert set(result.record["source"]) == {"adjusted"}
    error, covered = record_error(result)
    assert error < 0.02
    assert covered > 0.9


def test_a_new_sensor_may_differ_from_the_old_by_a_few_percent():
    result = watched(scaled(scaled(SOUND, 0, 0.75, 40, 70), 0, 1.04, 70))
    assert told(result) == [("bias", "reads-low", "recovered")]
    assert result.record["month"].max() == START + 69


@pytest.mark.parametrize(("first", "kind"), [(0, "level"), (60, "bias")])
def test_a_tilted_sensor_is_a_seasonal_fault(first, kind):
    result = watched(scaled(SOUND, 0, TILT[first:], first))
    assert (kind, "seasonal", "open") in told(result)
    assert result.episodes[-1].size_pct == pytest.approx(25, abs=5)
    assert record_error(result)[0] < 0.04


def test_a_decay_is_taken_out_of_the_record_from_where_it_matters():
    result = watched(scaled(SOUND, 0, 1 - 0.05 * np.arange(1, 73) / 12, 48))
    assert told(result) == [("bias", "reads-low", "open")]
    assert result.record["factor"][-1] == pytest.approx(1 / 0.7, rel=0.04)
    assert record_error(result)[0] < 0.03


def test_a_gross_step_under_an_open_scatter_alert_is_raised_in_its_second_month():
    noisy = scaled(SOUND, 0, 1 + 0.12 * np.tile([1, -1, 0.3, -0.8, 1.2, -0.7], 10), 60)
    scatter, step = watched(scaled(noisy, 0, 0.35, 80)).episodes
    assert (scatter.kind, len(scatter.transitions)) == ("scatter", 1)
    assert (step.kind, step.raised_month) == ("bias", START + 81)
    assert step.size_pct == pytest.approx(65, abs=3)
    assert scatter.size_high_pct <= 100


@pytest.mark.parametrize("gain", [0, 1 / 3.6])
def test_a_dead_sensor_is_estimated_and_not_scaled_up(gain):
    result = watched(scaled(SOUND, 0, gain, 60, 90))
    assert set(result.record["source"]) == {"estimated"}
    error, covered = record_error(result)
    assert error < 0.04
    assert covered > 0.8


def test_a_lone_wild_month_is_replaced_and_kept_from_the_fits():
    result = watched(scaled(SOUND, 0, 0.5, 60, 61))
    assert (result.episodes, result.record["month"].tolist()) == ([], [START + 60])
    assert result.standings[0][-1].bad_radiation == ((START + 60, START + 60),)


@pytest.mark.parametrize("gain", [0, 0.7])
def test_a_faulty_sunshine_recorder_leaves_the_radiation_standing(gain):
    result = watched(scaled(SOUND, 0, gain, 60, variable=v.SUNSHINE))
    assert [one.cause for one in result.episodes] == ["sunshine-recorder"]
    assert result.standings[0][-1].recorder_only
    assert not len(result.record["month"])


def test_a_pyranometer_can_fail_while_the_recorder_is_faulty():
    result = watched(scaled(scaled(SOUND, 0, 0.6, 50, variable=v.SUNSHINE), 0, 0.6, 90))
    recorder, pyranometer = result.episodes
    assert (recorder.cause, len(recorder.transitions)) == ("sunshine-recorder", 1)
    assert pyranometer.size_pct == pytest.approx(40, abs=4)
    assert record_error(result)[0] < 0.04


def test_mending_the_pyranometer_does_not_mend_the_recorder():
    result = watched(scaled(scaled(SOUND, 0, 0.7, 50, variable=v.SUNSHINE), 0, 0.7, 70, 91))
    recorder, pyranometer = result.episodes
    assert (recorder.cause, len(recorder.transitions)) == ("sunshine-recorder", 1)
    assert pyranometer.transitions[-1].last_month == START + 90
    assert result.record["month"].tolist() == list(range(START + 70, START + 91))
    assert result.standings[0][-1].recorder_only


def test_a_changed_thermometer_leaves_the_radiation_standing():
    without_sunshine = scaled(SOUND, 0, np.nan, variable=v.SUNSHINE)
    result = watched(scaled(without_sunshine, 0, 1.12, 60, variable=v.TMIN))
    assert {one.cause for one in result.episodes} <= {"unclear"}
    assert not len(result.record["month"])


@pytest.mark.parametrize(
    "air", [np.r_[np.ones(60), np.full(4, 0.9), np.ones(56)], 1 - 0.001 * np.arange(120)]
)
def test_real_dust_and_dimming_are_not_adjusted_away(air):
    result = watched(scaled(SOUND, slice(None), air))
    assert not len(result.record["month"])
    assert {one.cause for one in result.episodes} == {"network-wide"}


@pytest.mark.parametrize("stations", [2, 3, 4, 6])
def test_one_fault_raises_nothing_at_healthy_neighbours(stations):
    for seed in range(3):
        healthy = network(stations, years=6, seed=seed)
        anyway = {one.station_id for one in watched(healthy).episodes}
        faulty = scaled(healthy, 0, (0.8, 1.2)[seed % 2], 44 + 3 * seed)
        assert {one.station_id for one in watched(faulty).episodes} == anyway | {"S00"}


def test_no_alert_has_an_interval_across_zero():
    panel = scaled(scaled(network(8, 12, seed=2), slice(0, 7), 0.96, 100), 7, 0.99, 100)
    episodes = watch(panel, MonitorPolicy(30)).episodes
    assert len(episodes) > 3
    assert all(one.size_low_pct * one.size_high_pct > 0 for one in episodes)


def test_neighbours_are_charted_only_where_they_have_data():
    result = watched(scaled(network(stations=2, years=6), 1, np.nan, 50, 60))
    assert np.isnan(result.neighbours_pct[0, 50:60]).all()
    assert not np.isnan(result.neighbours_pct[0, 60:]).any()


def test_one_account_is_statsmodels_kalman_filter(monkeypatch):
    """With normal errors, fixed noise and no events, the beam holds one ordinary filter."""
    monkeypatch.setattr(filtering, "_FREEDOM", 1e12)
    monkeypatch.setattr(filtering, "_learn_noise", lambda *_: None)
    monkeypatch.setattr(conditions, "OFFSET_UNREST", 0)
    panel = network(stations=1, years=3)
    said, accounts = (
        witnesses.testimony(sky_witnesses.added_to(panel)),
        filtering.Accounts.blank(1, 36),
    )
    sound = conditions.EVENTS.index(conditions.MENDED)
    for at in range(36):
        chances = np.full((len(conditions.EVENTS), 1, filtering.KEPT), filtering.IMPOSSIBLE)
        chances[0 if at else sound] = 0
        month = said.at(slice(None), at)
        filtering.hear(accounts, month, month.terms, chances, START + at, at)

    size = len(witnesses.Unknown)
    theirs = KalmanFilter(k_endog=3, k_states=size)
    theirs.bind(np.where(said.present[0], said.left_sides[0], np.nan))
    theirs["design"], theirs["transition"] = said.terms[0].transpose(1, 2, 0), np.eye(size)
    noise = filtering.noise_variances(said, filtering.USUAL_NOISE_SD)[0]
    theirs["obs_cov"] = np.eye(3)[..., None] * noise.T
    spread = witnesses.PRIOR_SD + conditions.DRAWN_SD[sound]
    theirs.initialize_known(witnesses.PRIOR_MEAN, np.diag(spread**2))
    filtered, best = theirs.filter(), accounts.log_weight[0].argmax()
    np.testing.assert_allclose(
        accounts.unknowns[0, best], filtered.filtered_state[:, -1], atol=1e-8
    )
    np.testing.assert_allclose(
        accounts.covariance[0, best], filtered.filtered_state_cov[..., -1], atol=1e-10
    )
