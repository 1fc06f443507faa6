"""People's answers, matched to episodes by station, kind and months."""

from collections.abc import Sequence

from solarops.science.drift.closing import close
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case
from solarops.science.episodes import Answer

_UNREPORTED = "A person answered for these months, although no alert now covers them."


def apply(region: Region, answers: Sequence[Answer]) -> None:
    due, region.state.waiting = [*region.state.waiting, *answers], []
    for answer in due:
        row = region.panel.station_ids.index(answer.station_id)
        case = _match(region, row, answer)
        if answer.verdict == "acknowledged":
            if case:
                case.episode.answer_id = answer.answer_id
            continue
        if not case and region.state.raised_now(row, answer.kind):
            region.state.waiting.append(answer)
            continue
        unreported = case is None
        case = case or region.open_case(row, answer.kind, min(answer.first_month, region.month))
        case.episode.answer_id = answer.answer_id
        case.first_month = min(case.onset, answer.first_month)
        close(region, case, answer.verdict, answer.last_month)
        if unreported:
            case.episode.evidence = f"{_UNREPORTED} {case.episode.evidence}".strip()
        region.forget_errors()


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
