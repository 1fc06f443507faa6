"""The month-by-month replay: judge the levels, test for changes, then hear the answers."""

from collections import defaultdict
from collections.abc import Collection, MutableMapping, Sequence
from dataclasses import dataclass

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Columns, Floats, Shelf
from solarops.science.drift import vigilance
from solarops.science.drift.alerts import answers as answering
from solarops.science.drift.alerts import evidence, lifecycle, network_wide, plain_limits, standing
from solarops.science.drift.baseline import sky_witnesses
from solarops.science.drift.detect.level import hindsight
from solarops.science.drift.episodes import DRIFT_KINDS, Answer, Episode, Kind, Standing, Visit
from solarops.science.drift.policy import MonitorPolicy
from solarops.science.drift.region import Region
from solarops.science.drift.state import REMEMBERED_MONTHS, MonitorState
from solarops.science.panel import Panel

CHARTED = ("expected_mj_m2_day", "error_pct", "neighbours_pct", "spread_pct", "fault_probability")


@dataclass(frozen=True)
class Watch:
    """The arrays are of stations by the panel's months: NaN where not monitored or not replayed."""

    # Every episode of the record, by station, raised month and kind.
    episodes: list[Episode]
    # By station: what was believed of its record, from month to month.
    standings: list[list[Standing]]
    # The months that are not to be published as measured, in hindsight.
    record: Columns
    # Each station's witnesses in the last month, and the smallest fault that they would show.
    witnessed: Columns
    # By product: what no calibration has yet taken in of its own steps, as a logarithm.
    unlearnt_steps: dict[str, Floats]
    # The state after each month asked for, to resume from.
    snapshots: MutableMapping[int, bytes]
    # What a sound instrument was expected to read, out of sample.
    expected_mj_m2_day: Floats
    # 100 · (expected − measured) / expected, and the part of it that the neighbours share.
    error_pct: Floats
    neighbours_pct: Floats
    # One standard deviation of the usual difference between those two.
    spread_pct: Floats
    # That the pyranometer or the sunshine recorder was faulty, by the data up to that month.
    fault_probability: Floats


def watch(
    panel: Panel,
    policy: MonitorPolicy,
    answers: Sequence[Answer] = (),
    resume: bytes | None = None,
    keep: Collection[int] = (),
    visits: Sequence[Visit] = (),
    shelf: Shelf = dict,
) -> Watch:
    """Judge a region's months in order, from the first or from the one after the `resume` snapshot.

    A snapshot fits the same stations and policy, and the same data, answers and visits up to its
    month. It is taken before answers from later than the panel's last month are heard.
    """
    stations, (first, last) = len(panel.station_ids), panel.months[[0, -1]].tolist()
    charts = np.full((len(CHARTED), stations, len(panel.months)), np.nan)
    state = MonitorState.from_bytes(resume) if resume else MonitorState.blank(stations, first)
    if len(state.errors_mj_m2_day) != stations or state.month > last:
        raise ValueError("the snapshot is of other stations, or later than the panel's last month")
    due = defaultdict(list)
    for answer in answers:
        if answer.kind in DRIFT_KINDS and answer.station_id in panel.station_ids:
            due[min(max(answer.effective_month, first), last + 1)].append(answer)

    region, snapshots = Region(sky_witnesses.added_to(panel), policy, state, visits), shelf()
    while region.month < last:
        region.advance()
        if region.judge.measured.any():
            charts[:, :, region.month - first] = _chart(region)
            _judge(region)
        state.errors_mj_m2_day[~region.judge.measured, region.month % REMEMBERED_MONTHS] = np.nan
        answering.apply(region, due[region.month])
        standing.note(region)
        if region.month in keep:
            snapshots[region.month] = state.to_bytes(region.month + 1 - first)
    # The months that these were given in have since been withdrawn. The answers still stand.
    answering.apply(region, [one for one in due[last + 1] if one.first_month <= last])
    standing.note(region)

    episodes = list(evidence.with_witnesses(region))
    episodes.sort(key=lambda one: (one.station_id, one.raised_month, one.kind))
    vouched = np.array([state.vouched_months(row, panel.months) for row in range(stations)])
    record, witnessed = hindsight.record(region.judge, vouched), vigilance.table(region)
    steps = {name: region.panel.inputs[sky_witnesses.UNLEARNT + name] for name in panel.references}
    return Watch(episodes, state.standings, record, witnessed, steps, snapshots, *charts)


def _chart(region: Region) -> Floats:
    """The month's `CHARTED` values: by the baseline, and by the judge where there is none."""
    state, judge, at = region.state, region.judge, region.judge.position
    log_clearness, spread = judge.foretold[..., at]
    expected = np.exp(np.minimum(log_clearness, 0)) * region.panel.inputs[v.EXTRATERRESTRIAL][:, at]
    error = 100 * (1 - region.panel.inputs[v.RADIATION][:, at] / expected)
    charted = np.array([expected, error, np.full_like(error, np.nan), 100 * spread])
    charted[:, state.judgement.accounts.months_judged < lifecycle.FIRST_JUDGED_MONTH] = np.nan
    if state.baseline.first_judged.any():
        by_baseline = region.outlook.charts[..., region.month % 12]
        charted = np.where(np.isnan(by_baseline[0]), charted, by_baseline)
    state.errors_mj_m2_day[:, region.month % REMEMBERED_MONTHS] = charted[0] * charted[1] / 100
    return np.vstack([charted, judge.beliefs.fault_probability + 0 * charted[0]])


def _judge(region: Region) -> None:
    state, within = region.state, region.month % 12
    reporting = np.flatnonzero(region.judge.measured).tolist()
    probability = region.judge.beliefs.fault_probability.tolist()
    alerted = {case.row for case in state.cases if case.state == "open"}
    doubted = region.doubts.max(1)
    for row in reporting:
        if row in alerted or doubted[row]:
            lifecycle.follow_the_judge(region, row, probability[row], len(reporting))

    if state.baseline.first_judged.any():
        counted = [row for row in reporting if region.outlook.counted[row, within]]
        if region.outlook.network_shifted[within]:
            network_wide.judge_median(region, counted)
        _test(region, counted, "bias")
        _test(region, counted, "scatter")
        plain_limits.judge(region, counted)
    for row in sorted(alerted.intersection(reporting)):
        lifecycle.review_shifts(region, row)


def _test(region: Region, rows: list[int], kind: Kind) -> None:
    """Every station is tested on the same errors, so that their order does not matter."""
    suspect = (region.outlook.shifted if kind == "bias" else region.outlook.scattered)[
        :, region.month % 12
    ]
    alerted = {
        case.row for case in region.state.cases if case.state == "open" and case.is_about(kind)
    }
    changed = [
        lifecycle.follow_the_tests(region, row, kind, len(rows))
        for row in rows
        if suspect[row] or row in alerted
    ]
    if any(changed):
        region.forget_errors()
