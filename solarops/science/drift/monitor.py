"""The month-by-month replay: score, judge, expire, then hear the answers."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from solarops.science.arrays import Floats
from solarops.science.drift import answers as answering
from solarops.science.drift import limits, network, station
from solarops.science.drift.closing import close
from solarops.science.drift.describe import describe
from solarops.science.drift.policy import MonitorPolicy
from solarops.science.drift.region import Region
from solarops.science.drift.state import REMEMBERED_MONTHS, MonitorState
from solarops.science.episodes import DRIFT_KINDS, Answer, Episode
from solarops.science.panel import Panel


@dataclass(frozen=True)
class Watch:
    """The arrays are of stations by the panel's months: NaN where not monitored or not replayed."""

    # Every bias and scatter episode of the record, by station, raised month and kind.
    episodes: list[Episode]
    # The state after each month asked for, to resume from.
    snapshots: dict[int, bytes]
    # What the baseline predicted, out of sample.
    expected_mj_m2_day: Floats
    # 100 · (expected − measured) / expected, and the part of it that the neighbours share.
    error_pct: Floats
    neighbours_pct: Floats
    # One standard deviation of the usual difference between those two.
    spread_pct: Floats


def watch(
    panel: Panel,
    policy: MonitorPolicy,
    answers: Sequence[Answer] = (),
    resume: bytes | None = None,
    keep: Collection[int] = (),
) -> Watch:
    """Judge a region's months in order, from the first or from the one after the `resume` snapshot.

    A snapshot fits the same stations, policy, and data and answers up to its month.
    """
    stations = len(panel.station_ids)
    charts = np.full((4, stations, len(panel.months)), np.nan)
    if not charts.size:
        return Watch([], {}, *charts)
    first, last = int(panel.months[0]), int(panel.months[-1])
    due = _by_month(panel, answers)
    state = (
        MonitorState.from_bytes(resume)
        if resume
        else MonitorState.blank(stations, min([first, *due]) - 1)
    )
    if len(state.errors_mj_m2_day) != stations or state.month > last:
        raise ValueError("the snapshot is of other stations, or later than the panel's last month")

    region, snapshots = Region(panel, policy, state), {}
    while region.month < last:
        region.advance()
        if state.baseline.first_judged.any():
            charts[:, :, region.month - first] = _judge(region)
        _expire(region)
        answering.apply(region, due.get(region.month, []))
        if region.month in keep:
            snapshots[region.month] = state.to_bytes()

    for case in state.cases:
        if case.state == "open":
            describe(region, case, last)
    episodes = [case.episode for case in state.cases]
    episodes.sort(key=lambda one: (one.station_id, one.raised_month, one.kind))
    return Watch(episodes, snapshots, *charts)


def _by_month(panel: Panel, answers: Sequence[Answer]) -> dict[int, list[Answer]]:
    due = defaultdict(list)
    for answer in sorted(answers, key=lambda answer: answer.answer_id):
        if answer.kind in DRIFT_KINDS and answer.station_id in panel.station_ids:
            due[answer.effective_month].append(answer)
    return due


def _judge(region: Region) -> Floats:
    """Returns the month's four charted values for each station, as they stood before judging."""
    state, month = region.state, region.month
    charted = region.outlook.charts[..., month % 12]
    state.errors_mj_m2_day[:, month % REMEMBERED_MONTHS] = charted[0] * charted[1] / 100
    rows = np.flatnonzero(region.outlook.counted[:, month % 12]).tolist()
    if region.outlook.network_shifted[month % 12]:
        network.judge_median(region, rows)

    troubled = {(case.row, case.episode.kind) for case in state.cases if case.state == "open"}
    shifted, scattered = region.outlook.shifted, region.outlook.scattered
    # Every station is judged on the same errors, so that their order does not matter.
    changed = False
    for row in rows:
        if shifted[row, month % 12] or (row, "bias") in troubled:
            changed |= station.judge_bias(region, row, len(rows))
    if changed:
        region.forget_errors()
    changed = False
    for row in rows:
        if scattered[row, month % 12] or (row, "scatter") in troubled:
            changed |= station.judge_scatter(region, row)
    if changed:
        region.forget_errors()
    limits.judge(region, rows)
    return charted


def _expire(region: Region) -> None:
    overdue = region.month - region.policy.unanswered_months
    for case in region.state.cases:
        if case.episode.raised_month <= overdue and case.state == "open":
            close(region, case, "unverified")
            region.forget_errors()
