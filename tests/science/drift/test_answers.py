"""The table of states, on a simulated station that reads 15% low from a known month."""

from dataclasses import replace

import numpy as np
import pytest

from solarops import variables as v
from solarops.science.drift import MonitorPolicy, watch
from solarops.science.drift.episodes import Answer, Transition, Visit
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


@pytest.mark.parametrize("answers", [(), (answer("acknowledged", 5),)])
def test_a_fault_never_expires(answers):
    result = replay(*answers)
    (alert,) = result.episodes
    assert (len(alert.transitions), alert.answer_id) == (1, len(answers) or None)
    assert mean_error_pct(result, 60, 92) == pytest.approx(15, abs=2.5)
    assert result.fault_probability[0, -1] > 0.95


def test_a_plausible_shift_becomes_the_normal_unless_someone_is_looking_into_it():
    panel, policy = scaled(network(stations=4), 0, 0.945, 100), MonitorPolicy(unanswered_months=18)
    result = watch(panel, policy)
    (alert,) = result.episodes
    assert alert.transitions[1:] == [Transition(alert.raised_month + 18, "unverified")]
    assert mean_error_pct(result, 40, 80) == pytest.approx(0, abs=2)
    assert not len(result.record["month"])
    seen = answer("acknowledged", alert.raised_month - ONSET)
    (alert,) = watch(panel, policy, [seen]).episodes
    assert len(alert.transitions) == 1


@pytest.mark.parametrize("end", [124, 132])
def test_a_return_from_an_unconfirmed_shift_closes_it_and_raises_nothing(end):
    (alert,) = watch(scaled(network(stations=4), 0, 0.945, 100, end), MonitorPolicy()).episodes
    assert [step.state for step in alert.transitions] == ["open", "unverified", "recovered"]


def test_a_person_can_call_a_plausible_shift_a_fault():
    panel = scaled(network(stations=4), 0, 0.945, 100, 130)
    result = watch(panel, MonitorPolicy(), [answer("sensor-fault", 40, last=29)])
    assert set(result.record["month"]) == set(range(ONSET, ONSET + 30))
    assert np.median(result.record["factor"]) == pytest.approx(1 / 0.945, abs=0.02)


def test_a_person_can_vouch_for_an_implausible_level():
    panel = scaled(network(stations=4, years=6), 0, 0.7)
    vouched = Answer(1, "S00", "level", "new-normal", START, START + 20, START + 20)
    result = watch(panel, MonitorPolicy(), [vouched])
    (alert,) = result.episodes
    assert (alert.kind, alert.transitions[-1].state) == ("level", "new-normal")
    assert not len(result.record["month"])


def test_a_logged_recalibration_tells_which_side_of_a_step_is_right():
    """Nine percent low from the start is plausible, until the step at a visit says otherwise."""
    panel = scaled(network(stations=4, years=8), 0, 0.86, 0, 30)
    panel = scaled(panel, 0, 1.06)
    unlogged, logged = (
        watch(panel, MonitorPolicy(), visits=visits).fault_probability[0, 31:].max()
        for visits in ((), [Visit("S00", START + 30)])
    )
    assert logged < 0.5 * unlogged


def test_the_new_normal_moves_the_baseline_from_the_next_month():
    result = replay(answer("new-normal", 6))
    (alert,) = result.episodes
    assert alert.transitions[1:] == [Transition(ONSET + 6, "new-normal", ONSET + 6)]
    assert not len(result.record["month"])
    assert mean_error_pct(result, 7, 19) == pytest.approx(0, abs=2.5)


def test_a_mended_sensor_fault_keeps_the_old_baseline():
    (alert,) = replay(answer("sensor-fault", 7), lasts=8).episodes
    assert alert.transitions[1:] == [Transition(ONSET + 7, "sensor-fault", ONSET + 7)]


def test_a_sensor_still_faulty_after_its_answer_alerts_again():
    _, again = replay(answer("sensor-fault", 7)).episodes
    assert again.onset_month == ONSET + 8
    assert again.raised_month <= ONSET + 11


def test_a_late_sensor_fault_keeps_the_old_baseline():
    result = replay(answer("sensor-fault", 49), lasts=50)
    (alert,) = result.episodes
    assert [step.state for step in alert.transitions] == ["open", "sensor-fault"]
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


def months_changed(result):
    return set(result.record["month"] - ONSET)


def test_confirming_an_old_shift_vouches_for_no_later_fault():
    panel = scaled(scaled(network(stations=4, years=14), 0, 0.94, 100), 0, 0.7, 140)
    result = watch(panel, MonitorPolicy(), [answer("new-normal", 55)])
    assert [one.transitions[-1].state for one in result.episodes] == ["new-normal", "open"]
    assert months_changed(result) == set(range(40, 68))
    assert np.median(result.record["factor"]) == pytest.approx(1 / 0.7, rel=0.06)


def test_confirming_a_repair_does_not_make_the_fault_before_it_the_truth():
    panel = scaled(network(stations=2, years=14), 0, 0.75, 0, 100)
    result = watch(panel, MonitorPolicy(), [answer("new-normal", 50, first=20)])
    assert months_changed(result) == set(range(-100, 0))


def test_a_return_from_a_new_normal_to_a_plausible_level_is_not_adjusted_away():
    assert months_changed(replay(answer("new-normal", 10), lasts=30)) == set()


def test_a_corrected_last_month_replaces_the_first_answer():
    answers = answer("sensor-fault", 40), answer("sensor-fault", 41, last=19, number=2)
    result = replay(*answers, lasts=20)
    assert months_changed(result) == set(range(20))
    assert result.standings[0][-1].bad_radiation == ((ONSET, ONSET + 19),)


def test_a_sensor_fault_changed_to_the_new_normal_takes_its_follow_up_along():
    result = replay(answer("sensor-fault", 10), answer("new-normal", 30, last=10, number=2))
    assert [one.transitions[-1].state for one in result.episodes] == ["new-normal"] * 2
    assert months_changed(result) == set()


@pytest.mark.parametrize("instrument", ["pyranometer", "sunshine-recorder"])
def test_a_sensor_fault_is_of_the_instrument_that_a_person_names(instrument):
    panel = scaled(network(stations=4), 0, 0.9, 100, 130, v.SUNSHINE)
    named = replace(answer("sensor-fault", 29), instrument=instrument)
    result = watch(panel, MonitorPolicy(), [named])
    standing, of_recorder = result.standings[0][-1], instrument == "sunshine-recorder"
    assert result.episodes[0].cause == instrument
    assert (bool(standing.bad_sunshine), bool(standing.bad_radiation)) == (
        of_recorder,
        not of_recorder,
    )
    assert bool(months_changed(result)) != of_recorder


TWO_STEPS = scaled(scaled(network(stations=4, years=12), 0, 0.8, 100), 0, 0.7, 120)


def states(result):
    return [(one.transitions[-1].state, one.answer_id) for one in result.episodes]


def test_a_new_normal_vouches_for_no_earlier_fault_and_can_be_corrected():
    normal = answer("new-normal", 30, first=20)
    result = watch(TWO_STEPS, MonitorPolicy(), [normal])
    assert states(result) == [("recovered", 1), ("new-normal", 1)]
    assert result.record["month"].tolist() == list(range(ONSET, ONSET + 20))
    corrected = [normal, answer("sensor-fault", 43, first=20, number=2)]
    assert states(watch(TWO_STEPS, MonitorPolicy(), corrected)) == [("sensor-fault", 2)] * 2


def test_answering_an_alert_that_closed_with_another_leaves_the_others_answer():
    answers = [answer("sensor-fault", 43, first=20), answer("sensor-fault", 43, 19, number=2)]
    result = watch(TWO_STEPS, MonitorPolicy(), answers)
    assert states(result) == [("sensor-fault", 2), ("sensor-fault", 1)]


def test_a_fault_that_outlasts_an_answer_about_the_wrong_instrument_is_raised_again():
    wrong = replace(answer("sensor-fault", 10), instrument="sunshine-recorder")
    _, again, *_ = watch(
        scaled(network(4, 11, seed=1), 0, 0.8, 100), MonitorPolicy(), [wrong]
    ).episodes
    assert again.raised_month <= ONSET + 16
    assert again.size_pct == pytest.approx(20, abs=5)


def test_correcting_a_new_normal_to_a_fault_clears_the_alert_of_its_repair():
    answers = [answer("new-normal", 10), answer("sensor-fault", 40, 29, number=2)]
    result = watch(scaled(network(4, 14), 0, 0.8, 100, 130), MonitorPolicy(), answers)
    assert states(result) == [("sensor-fault", 2), ("recovered", None)]
    assert "a repair" in result.episodes[1].evidence
    assert result.standings[0][-1].restart == 0


def test_an_answer_does_not_take_the_opposite_fault_after_it_for_its_repair():
    panel = scaled(scaled(network(4, 10), 0, 0.8, 100, 110), 0, 1.25, 110)
    *_, later = watch(panel, MonitorPolicy(), [answer("sensor-fault", 19, 9)]).episodes
    assert (later.direction, later.transitions[-1].state) == ("reads-high", "open")


@pytest.mark.parametrize("factor", [0.6, 0.85, 1.4])
@pytest.mark.parametrize("before", [[], ["sensor-fault"], ["new-normal"]])
def test_vouching_for_a_change_that_has_passed_bears_on_its_own_months_alone(factor, before):
    panel = scaled(scaled(network(stations=4), 0, factor, 100, 112), 0, 0.75, 160, 172)
    unanswered = watch(panel, MonitorPolicy())
    assert months_changed(unanswered) == {*range(12), *range(60, 72)}
    verdicts = enumerate([*before, "new-normal"], 1)
    answers = [answer(one, 91, 11, number=n) for n, one in verdicts]
    earlier, result = (watch(panel, MonitorPolicy(), given) for given in (answers[:-1], answers))
    assert months_changed(result) == set(range(60, 72))
    assert result.record["factor"].tolist() == earlier.record["factor"][-12:].tolist()
    standing, alert = result.standings[0][-1], result.episodes[0]
    assert (standing.restart, standing.bad_radiation) == (0, ((ONSET + 60, ONSET + 71),))
    assert alert.transitions[-1] == Transition(ONSET + 91, "new-normal", ONSET + 11)
    assert alert.closed_month == unanswered.episodes[0].closed_month < ONSET + 20


def test_a_passing_change_that_was_vouched_for_is_no_baseline_and_can_be_called_a_fault():
    right = answer("new-normal", 20, last=11)
    result = replay(right, lasts=12)
    assert (len(result.episodes), months_changed(result)) == (1, set())
    assert mean_error_pct(result, 21, 60) == pytest.approx(0, abs=1.5)
    wrong = answer("sensor-fault", 30, last=11, number=2)
    assert months_changed(replay(right, wrong, lasts=12)) == set(range(12))


def test_vouching_for_an_old_shift_leaves_the_months_after_the_next_change_as_they_were():
    panel = scaled(scaled(network(stations=4, years=20), 0, 0.945, 100), 0, 1.15, 150)
    policy = MonitorPolicy(unanswered_months=18)
    before = watch(panel, policy)
    assert before.episodes[0].transitions[1].state == "unverified"
    after = watch(panel, policy, [answer("new-normal", 139, last=139)])
    onset = before.episodes[1].onset_month
    assert after.episodes[0].transitions[-1] == Transition(ONSET + 139, "new-normal", onset - 1)
    assert after.episodes[1:] == before.episodes[1:]
    np.testing.assert_array_equal(after.record["factor"], before.record["factor"])
    np.testing.assert_array_equal(after.fault_probability, before.fault_probability)


def test_vouching_for_one_of_two_faults_that_were_closed_together_does_not_reopen_the_other():
    panel = scaled(scaled(network(stations=4), 0, 0.85, 100, 140), 0, 0.7, 120, 140)
    both = answer("sensor-fault", 39)
    closed = watch(panel, MonitorPolicy(), [both]).episodes
    assert [one.answer_id for one in closed] == [1, 1]
    result = watch(panel, MonitorPolicy(), [both, answer("new-normal", 60, last=19, number=2)])
    assert result.episodes[1:] == closed[1:]
    assert months_changed(result) == set(range(20, 40))


def test_vouching_for_a_shift_of_long_ago_has_no_month_judged_anew():
    panel = scaled(scaled(network(stations=4), 0, 0.945, 100), 0, 0.3, 170, 171)
    policy = MonitorPolicy(unanswered_months=18)
    before, after = (watch(panel, policy, given) for given in ([], [answer("new-normal", 91)]))
    assert after.episodes[0].transitions[-1] == Transition(ONSET + 91, "new-normal", ONSET + 69)
    assert months_changed(after) == months_changed(before) == {70}
    np.testing.assert_array_equal(after.fault_probability, before.fault_probability)
