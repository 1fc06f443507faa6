"""People's answers, matched to episodes by station, kind and months."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from solarops.science.drift.alerts import closing
from solarops.science.drift.alerts.describe import gain_of
from solarops.science.drift.episodes import Answer, Instrument, Transition
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case

# A change this close to the end of a reported fault, and the other way, is its repair.
_NEAR_MONTHS = 2
_INSTRUMENTS: dict[str, Instrument] = {one: one for one in get_args(Instrument)}


def apply(region: Region, answers: Sequence[Answer]) -> None:
    due, region.state.waiting = [*region.state.waiting, *answers], []
    for answer in due:
        row = region.panel.station_ids.index(answer.station_id)
        case = _match(region, row, answer)
        if answer.verdict == "acknowledged":
            if case:
                case.episode.answer_id = answer.answer_id
        elif case or not region.state.raised_now(row, answer.kind):
            _close(region, case or _unreported(region, row, answer), answer)
        else:
            region.state.waiting.append(answer)


def _match(region: Region, row: int, answer: Answer) -> Case | None:
    overlapping = [
        case
        for case in region.state.of_station(row, answer.kind)
        if case.onset <= answer.last_month
        and (case.state == "open" or case.last_month >= answer.first_month)
    ]
    return min(
        overlapping,
        key=lambda case: (abs(case.onset - answer.first_month), -case.episode.raised_month),
        default=None,
    )


def _unreported(region: Region, row: int, answer: Answer) -> Case:
    case = region.open_case(row, answer.kind, min(answer.first_month, region.month))
    case.episode.evidence = "A person answered for these months, although no alert now covers them."
    return case


def _close(region: Region, case: Case, answer: Answer) -> None:
    state = region.state
    # The judge does not hear of a change that has passed, so no other month can be judged anew.
    has_passed = answer.verdict == "new-normal" and _has_passed(region, case, answer)
    if not has_passed:
        _set_aside_earlier_answer(region, case)
    case.episode.answer_id = answer.answer_id
    case.first_month = min(case.onset, answer.first_month)
    if has_passed:
        closing.vouch_for(region, case, _own_last_month(region, case, answer))
        return
    close_as = _as_sensor_fault if answer.verdict == "sensor-fault" else _as_new_normal
    state.heard.append(close_as(region, case, replace(answer, first_month=case.first_month)))
    region.judge.hear_answers(state.heard, case.row)
    region.forget_errors()


def _set_aside_earlier_answer(region: Region, case: Case) -> None:
    """A new answer replaces the old, and the alerts that were closed along with this one reopen."""
    state, station = region.state, region.panel.station_ids[case.row]
    own = [one for one in state.heard if one.station_id == station and _is_for(case, one)]
    if not own or case.episode.answer_id is None:
        return
    state.heard.remove(own[-1])
    for other in state.of_station(case.row):
        if other is not case and other.episode.answer_id == own[-1].answer_id:
            other.episode.answer_id, other.restart_month = None, None
            other.episode.transitions.append(Transition(region.month, "open"))


def _is_for(case: Case, heard: Answer) -> bool:
    """It was given to this alert, and not to another that closed this one too."""
    return heard.first_month == case.first_month and case.is_about(heard.kind)


def _as_sensor_fault(region: Region, case: Case, answer: Answer) -> Answer:
    state, row, blamed = region.state, case.row, case.episode.cause
    instrument = answer.instrument or _INSTRUMENTS.get(blamed)
    was_the_normal = case.restart_month is not None
    # One repair ends every fault that the instrument had by then.
    mended = [case] + [
        one
        for one in state.open_cases(row)
        if one is not case
        and one.episode.raised_month <= answer.last_month
        and one.is_of_recorder == (instrument == "sunshine-recorder")
    ]
    closing.end(region, mended, "sensor-fault", answer.last_month)
    for one in mended:
        one.episode.answer_id, one.instrument = answer.answer_id, instrument
    # Only a change that was measured from the faulty level can be the way back from it.
    for later in state.of_station(row, "bias") if was_the_normal else ():
        left = abs(gain_of(later) + gain_of(case))
        undoes = left < abs(gain_of(case)) / 2 and later.episode.answer_id is None
        is_then = abs(later.onset - answer.last_month - 1) <= _NEAR_MONTHS
        if undoes and is_then and later.state in ("open", "unverified"):
            closing.clear_as_repair(region, later)
    if answer.instrument:
        case.episode.cause = answer.instrument
        case.episode.evidence = (
            case.episode.evidence
            if answer.instrument == blamed
            else "A person found which instrument it was."
        )
    if answer.last_month + 1 >= max(state.restarts[row], default=0):
        closing.restart_level(region, row, answer.last_month + 1)
    return replace(answer, instrument=instrument)


def _later_cases(region: Region, case: Case) -> list[Case]:
    later = (one for one in region.state.of_station(case.row) if one.onset > case.onset)
    return sorted(later, key=lambda one: one.onset)


def _is_rest_of(case: Case, last_month: int, later: Case) -> bool:
    """It was raised because an earlier answer ended this change too soon."""
    is_alike = later.episode.direction == case.episode.direction
    return later.onset == last_month + 1 and later.state == "open" and is_alike


def _has_passed(region: Region, case: Case, answer: Answer) -> bool:
    later = _later_cases(region, case)
    if any(_is_rest_of(case, answer.last_month, one) for one in later):
        return False
    # Where a recomputation has taken the alert away, the answer's months alone tell.
    was_ended = case.is_over or case.episode.direction is None
    ended_earlier = answer.last_month < min(answer.effective_month, region.month)
    # A shift that became the normal long ago may have been left without an alert.
    closed_for = region.month - (case.episode.closed_month or region.month)
    is_old = bool(later) or closed_for > region.policy.unanswered_months
    was_left = case.restart_month is not None and is_old
    return case.state == "recovered" or case.cleared or was_left or (was_ended and ended_earlier)


def _own_last_month(region: Region, case: Case, answer: Answer) -> int:
    """Data that came later may show that it was over before an answer to the open alert."""
    if case.is_over:
        return min(answer.last_month, case.last_month)
    doubted = region.doubted_months(case.row).tolist()
    since = [one for one in doubted if one > case.episode.raised_month and one - 1 not in doubted]
    later = [*since, *(one.onset for one in _later_cases(region, case))]
    return min([answer.last_month, *(onset - 1 for onset in later)])


def _as_new_normal(region: Region, case: Case, answer: Answer) -> Answer:
    """The answer vouches for this change alone, and not for any that came after it."""
    last = answer.last_month
    for later in _later_cases(region, case):
        if _is_rest_of(case, last, later):
            later.episode.answer_id, last = answer.answer_id, region.month
            closing.accept(region, later, "new-normal", last)
        else:
            last = min(last, later.onset - 1)
    doubted = region.doubted_months(case.row)
    if not case.fault and case.state != "sensor-fault":
        # A fault that began since may have no alert yet.
        last = min([last, *(doubted[doubted > case.episode.raised_month][:1] - 1).tolist()])
    overrules = bool(case.fault) or bool(((doubted >= case.first_month) & (doubted <= last)).any())
    closing.accept(region, case, "new-normal", answer.last_month)
    return replace(answer, last_month=last, overrules=overrules)
