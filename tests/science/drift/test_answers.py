"""The table of states, on a simulated station that reads 15% low from a known month."""

import numpy as np
import pytest

from solarops.science.drift import MonitorPolicy, watch
from solarops.science.drift.episodes import Answer, Transition
from tests.science.drift.simulated import START, network, scaled

ONSET = START + 100


def replay(*answers, lasts=None):
    panel = scaled(network(stations=4), 0, 0.85, 100, lasts and 100 + lasts)
    return watch(panel, MonitorPolicy(), answers)


def answer(verdict, after, last=None, first=0, kind="bias", number=1):
    last = after if last is None else last
    return Answer(number, "S00", kind, verdict, ONSET + first, ONSET + last, ONSET + after)


def mean_error_pct(result, first, end):
    return result.error_pct[0, 100 + first : 100 + end].mean()


def test_an_acknowledged_alert_still_expires_and_the_baseline_moves_without_a_pause():
    result = replay(answer("acknowledged", 5))
    (alert,) = result.episodes
    assert alert.answer_id == 1
    assert alert.transitions[1:] == [Transition(alert.raised_month + 24, "unverified")]
    assert mean_error_pct(result, 12, 24) == pytest.approx(15, abs=2.5)
    assert mean_error_pct(result, 28, 60) == pytest.approx(0, abs=2.5)
    assert not np.isnan(result.error_pct[0, 24:]).any()


def test_the_new_normal_moves_the_baseline_from_the_next_month():
    result = replay(answer("new-normal", 6))
    (alert,) = result.episodes
    assert alert.transitions[1:] == [Transition(ONSET + 6, "new-normal", ONSET + 6)]
    assert mean_error_pct(result, 7, 19) == pytest.approx(0, abs=2.5)


def test_a_mended_sensor_fault_keeps_the_old_baseline():
    (alert,) = replay(answer("sensor-fault", 7), lasts=8).episodes
    assert alert.transitions[1:] == [Transition(ONSET + 7, "sensor-fault", ONSET + 7)]


def test_a_sensor_still_faulty_after_its_answer_alerts_again():
    _, again = replay(answer("sensor-fault", 7)).episodes
    assert again.onset_month == ONSET + 8
    assert again.raised_month <= ONSET + 11


def test_a_late_sensor_fault_brings_the_old_baseline_back():
    result = replay(answer("sensor-fault", 49), lasts=50)
    (alert,) = result.episodes
    assert [step.state for step in alert.transitions] == ["open", "unverified", "sensor-fault"]
    assert mean_error_pct(result, 50, 80) == pytest.approx(0, abs=2.5)


def test_a_recovered_episode_can_still_be_answered():
    (alert,) = replay(answer("sensor-fault", 30, last=7), lasts=8).episodes
    assert [step.state for step in alert.transitions] == ["open", "recovered", "sensor-fault"]


def test_an_answer_finds_its_episode_although_the_onset_has_moved():
    (alert,) = replay(answer("new-normal", 6, first=-2)).episodes
    assert (alert.onset_month, alert.answer_id) == (ONSET, 1)


def test_closing_answers_without_an_episode_make_one_each_in_months_of_their_own():
    answers = [
        answer("sensor-fault", 20, first=0, last=3),
        answer("sensor-fault", 20, first=8, last=9, number=2),
        answer("acknowledged", 30, first=25, number=3),
    ]
    first, second = watch(network(stations=4), MonitorPolicy(), answers).episodes
    assert first.transitions == [
        Transition(ONSET + 20, "open"),
        Transition(ONSET + 20, "sensor-fault", ONSET + 3),
    ]
    assert (second.onset_month, second.raised_month, second.answer_id) == (ONSET + 8, ONSET + 21, 2)


def test_scatter_accepted_as_the_new_normal_stays_quiet():
    noise = 1 + 0.12 * np.tile([1, -1, 0.3, -0.8, 1.2, -0.7], 16)[:92]
    panel = scaled(network(stations=4), 0, noise, 100)
    result = watch(panel, MonitorPolicy(), [answer("new-normal", 12, kind="scatter")])
    (alert,) = result.episodes
    assert (alert.kind, alert.transitions[-1].state) == ("scatter", "new-normal")
    assert result.spread_pct[0, 113:].min() > 2 * result.spread_pct[0, 60:100].max()
