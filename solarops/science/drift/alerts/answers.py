"""People's answers, matched to episodes by station, kind and months."""

from collections.abc import Sequence
from dataclasses import replace

from solarops.science.drift.alerts import closing
from solarops.science.drift.alerts.describe import describe_change
from solarops.science.drift.episodes import Answer
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case

_UNREPORTED = "A person answered for these months, although no alert now covers them."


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
    describe_change(region, case, answer.last_month)
    case.episode.evidence = _UNREPORTED
    return case


def _close(region: Region, case: Case, answer: Answer) -> None:
    state, row, evidence = region.state, case.row, case.episode.evidence
    case.episode.answer_id = answer.answer_id
    case.first_month = min(case.onset, answer.first_month)
    if answer.verdict == "new-normal":
        closing.accept(region, case, "new-normal", answer.last_month)
    else:
        # One repair ends every fault that the instrument had by then.
        others = [
            one
            for one in state.open_cases(row)
            if one is not case and one.episode.raised_month <= answer.last_month
        ]
        for one in others:
            one.episode.answer_id = answer.answer_id
        closing.end(region, [case, *others], "sensor-fault", answer.last_month)
        if answer.last_month + 1 >= max(state.restarts[row], default=0):
            closing.restart_level(region, row, answer.last_month + 1)
    if evidence == _UNREPORTED:
        case.episode.evidence = evidence
    state.heard.append(replace(answer, first_month=case.first_month, cause=case.episode.cause))
    region.judge.hear_answers(state.heard, row)
    region.doubts = region.judge.doubts()
    region.forget_errors()
