"""No look-ahead, the same answer however it is reached, and awkward simulated records."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from solarops import variables as v
from solarops.science.drift import MonitorPolicy, watch
from solarops.science.drift.episodes import Answer
from tests.science.drift.simulated import START, cut, network, scaled

POLICY = MonitorPolicy(15, unanswered_months=12, mbe_limit_mj_m2_day=1, rmse_limit_mj_m2_day=1.5)
CHARTS = ("expected_mj_m2_day", "error_pct", "neighbours_pct", "spread_pct", "fault_probability")


def eventful(seed, latitude=45.0):
    """Steps, noise, gaps, vanishing variables and answers, all at random."""
    rng, panel, answers = np.random.default_rng(seed), network(5, 10, seed, latitude), []
    for number in range(10):
        row, first, months = rng.integers(5), rng.integers(120), rng.integers(1, 40)
        rows = slice(None) if number == 0 else row
        panel = scaled(panel, rows, rng.choice([0.7, 0.92, 1.1]), first, first + months)
        variable = rng.choice([v.RADIATION, v.SUNSHINE, v.TMAX, v.TMIN])
        gap = rng.integers(120)
        panel = scaled(panel, rng.integers(5), np.nan, gap, gap + rng.integers(25), variable)
        verdict = str(rng.choice(["acknowledged", "sensor-fault", "new-normal"]))
        begins, ends = int(START + first), int(START + min(first + months, 119))
        kind = "scatter" if number % 4 == 3 else "bias"
        effective = min(ends + int(rng.integers(20)), START + 119)
        answers.append(Answer(number, f"S{row:02}", kind, verdict, begins, ends, effective))
    return scaled(panel, 1, rng.uniform(0.75, 1.25, 30), 70, 100), answers


def history(episodes, month):
    return [
        (
            one.station_id,
            one.kind,
            one.onset_month,
            [s for s in one.transitions if s.month <= month],
        )
        for one in episodes
        if one.raised_month <= month
    ]


def assert_same_episodes(found, expected):
    assert len(found) == len(expected)
    for one, other in zip(found, expected, strict=True):
        assert one.transitions == other.transitions
        fields = [asdict(episode) | {"transitions": None} for episode in (one, other)]
        assert fields[0] == pytest.approx(fields[1], abs=1e-9)


@pytest.mark.parametrize(("seed", "latitude"), [(0, 45.0), (1, 8.0), (2, 74.0)])
def test_a_shorter_record_and_a_resumed_one_agree_with_one_replay(seed, latitude):
    panel, answers = eventful(seed, latitude)
    whole = watch(panel, POLICY, answers)
    keys = [(one.station_id, one.raised_month, one.kind) for one in whole.episodes]
    assert keys == sorted(set(keys))
    assert len(keys) > 5
    snapshot, start = None, 0
    for end in (10, 36, 37, 61, 80, 81, 95, 120):
        month = START + end - 1
        known = [answer for answer in answers if answer.effective_month <= month]
        part = watch(cut(panel, end), POLICY, known, snapshot, keep=[month])
        assert history(part.episodes, month) == history(whole.episodes, month)
        for name in CHARTS:
            expected = getattr(whole, name)[:, start:end]
            np.testing.assert_allclose(getattr(part, name)[:, start:], expected, atol=1e-9)
        snapshot, start = part.snapshots[month], end
    assert_same_episodes(part.episodes, whole.episodes)
    assert part.standings == whole.standings
    pd.testing.assert_frame_equal(pd.DataFrame(part.record), pd.DataFrame(whole.record))


def test_leading_blank_months_and_an_empty_station_change_nothing():
    panel = scaled(eventful(3)[0], 4, np.nan)
    for variable in v.VARIABLES:
        panel = scaled(panel, slice(None), np.nan, 0, 17, variable)
    fewer = replace(
        cut(panel, None, 17),
        station_ids=panel.station_ids[:4],
        latitude=panel.latitude[:4],
        longitude=panel.longitude[:4],
        sunshine_from_radiation=panel.sunshine_from_radiation[:4],
        inputs={name: values[:4, 17:] for name, values in panel.inputs.items()},
    )
    expected = watch(fewer, POLICY).episodes
    assert expected
    assert_same_episodes(watch(panel, POLICY).episodes, expected)


def test_monitoring_starts_with_the_twelfth_usable_month_whenever_the_record_begins():
    panel = network(stations=12, years=5)
    for row in range(12):
        panel = scaled(panel, row, np.nan, 0, row)
    judged = ~np.isnan(watch(panel, MonitorPolicy()).error_pct)
    unjudged = judged.argmax(1) - np.arange(12)
    assert (unjudged.min(), unjudged.max()) == (11, 11)


def test_a_month_is_predicted_without_its_own_measurement():
    panel = network(years=6)
    plain, spoilt = (watch(one, MonitorPolicy()) for one in (panel, scaled(panel, 0, 0.5, 60, 61)))
    assert spoilt.expected_mj_m2_day[0, 60] == plain.expected_mj_m2_day[0, 60]
    measured = panel.inputs[v.RADIATION][0, 60] / 2
    assert spoilt.error_pct[0, 60] == pytest.approx(
        100 - 100 * measured / plain.expected_mj_m2_day[0, 60]
    )


def test_one_month_of_one_station_is_not_yet_monitored():
    result = watch(cut(network(stations=1), 1), MonitorPolicy(), keep=[START])
    assert (result.episodes, list(result.snapshots)) == ([], [START])
    assert np.isnan(result.expected_mj_m2_day).all()


def test_the_baseline_outlasts_a_gap_of_fifteen_years():
    panel = scaled(scaled(network(2, 22), 0, np.nan, 60, 240), 0, 0.85, 240)
    (alert,) = watch(panel, MonitorPolicy()).episodes
    assert alert.onset_month == START + 240


def test_a_snapshot_grows_by_a_few_bytes_a_month_and_fits_only_its_own_stations():
    early, late = START + 59, START + 239
    snapshots = watch(network(3, 20), MonitorPolicy(0.2), keep=[early, late]).snapshots
    assert len(snapshots[late]) < len(snapshots[early]) + 3 * 180 * 40
    with pytest.raises(ValueError, match="other stations"):
        watch(network(4, 20), MonitorPolicy(), resume=snapshots[early])
