"""An agency's plain limits on the MBE and RMSE of the last 12 out-of-sample errors."""

import numpy as np

from solarops.science.drift.alerts import closing
from solarops.science.drift.alerts.describe import describe_limit
from solarops.science.drift.episodes import Kind
from solarops.science.drift.region import Region

_MONTHS = 12
# An alert ends a little below its limit, so that a station at the limit does not flicker.
_RELEASE = 0.8


def judge(region: Region, rows: list[int]) -> None:
    for kind in ("bias", "scatter"):
        limit = region.policy.limit_mj_m2_day(kind)
        for row in rows if limit else []:
            _judge(region, row, kind, limit or 0.0)


def _judge(region: Region, row: int, kind: Kind, limit: float) -> None:
    state = region.state
    still_open = state.open_cases(row, kind)
    if still_open and (not still_open[0].by_limit or still_open[0].fault):
        return
    # Errors that an episode has accounted for do not count a second time.
    closed = [case for case in state.cases if case.row == row and case.state != "open"]
    accounted = [case.last_month for case in closed if case.episode.kind in (kind, "bias", "level")]
    # Nor do those from before the station had a baseline of its own, which are rougher.
    first = max(max(accounted, default=0) + 1, state.baseline.first_judged[row].max())
    months, errors = state.errors_between(row, first, region.month)
    if len(errors) < _MONTHS:
        return
    months, errors = months[-_MONTHS:], errors[-_MONTHS:]
    value = abs(errors.mean()) if kind == "bias" else np.sqrt((errors**2).mean())
    if still_open:
        if value < _RELEASE * limit:
            # These months are within the limit, so the fault ended about where they begin.
            closing.end(region, still_open[:1], "recovered", int(months[0]))
            region.forget_errors()
    # A bias raises the RMSE too, and has its own alert.
    elif value > limit and not state.raised_now(row, kind) and not region.steps(row):
        excess = errors * np.sign(errors.mean()) - limit / 2
        if kind == "scatter":
            excess = errors**2 - limit**2 / 2
        onset = int(months[excess[::-1].cumsum()[::-1].argmax()])
        describe_limit(region, region.open_case(row, kind, onset, by_limit=True), errors.mean())
        region.forget_errors()
