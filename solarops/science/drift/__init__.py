"""The drift monitor: a region's months in, its bias and scatter episodes out."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from solarops import variables as v
from solarops.science.drift.policy import MonitorPolicy
from solarops.science.episodes import Answer, Episode, Transition
from solarops.science.geometry import Floats
from solarops.science.panel import Panel

__all__ = ["MonitorPolicy", "Watch", "watch"]


@dataclass(frozen=True)
class Watch:
    episodes: list[Episode]
    snapshots: dict[int, bytes]
    expected_mj_m2_day: Floats
    error_pct: Floats
    neighbours_pct: Floats
    spread_pct: Floats


def watch(
    panel: Panel,
    policy: MonitorPolicy,
    answers: Sequence[Answer] = (),
    resume: bytes | None = None,
    keep: Collection[int] = (),
) -> Watch:
    """A CUSUM on the errors of each station's first 36 months' fit. Always replays in full."""
    clearness, sunny = panel.inputs[v.CLEARNESS], panel.inputs[v.RELATIVE_SUNSHINE]
    expected, error, spread = (np.full(clearness.shape, np.nan) for _ in range(3))
    limit = np.log(1200 / policy.false_alerts_per_100_years) + 3
    episodes: list[Episode] = []
    for row, station in enumerate(panel.station_ids):
        usable = np.flatnonzero(np.isfinite(clearness[row] + sunny[row]))
        if len(usable) <= 36:
            continue
        angle = 2 * np.pi * panel.months / 12
        design = np.column_stack([np.ones_like(angle), sunny[row], np.cos(angle), np.sin(angle)])
        first, later = usable[:36], usable[36:]
        fitted = design @ np.linalg.lstsq(design[first], clearness[row, first])[0]
        errors = 100 * (1 - clearness[row] / np.maximum(fitted, 0.02))
        expected[row, later] = (fitted * panel.inputs[v.EXTRATERRESTRIAL][row])[later]
        error[row, later], spread[row, later] = errors[later], max(errors[first].std(), 2)
        sums, level, onset, current = np.zeros(2), 0.0, [later[0], later[0]], None
        for column in later:
            month = int(panel.months[column])
            if current is not None:
                closing = [
                    Transition(month, answer.verdict, answer.last_month)
                    for answer in answers
                    if answer.verdict != "acknowledged"
                    and (answer.station_id, answer.kind) == (station, "bias")
                    and current.raised_month <= answer.effective_month <= month
                ]
                if month - current.raised_month >= policy.unanswered_months:
                    closing.append(Transition(month, "unverified"))
                if closing:
                    current.transitions.append(closing[0])
                    level += 0 if closing[0].state == "sensor-fault" else current.size_pct or 0
                    current, sums = None, np.zeros(2)
                continue
            onset = [column if sums[side] == 0 else onset[side] for side in (0, 1)]
            score = (errors[column] - level) / spread[row, column]
            sums = np.maximum(sums + np.array([score, -score]) - 0.75, 0)
            if sums.max() > limit:
                start = onset[int(sums.argmax())]
                size = float(np.nanmean(errors[start : column + 1])) - level
                steps = [Transition(month, "open")]
                current = Episode(station, "bias", int(panel.months[start]), month, steps)
                current.size_pct = size
                current.direction = "reads-low" if size > 0 else "reads-high"
                episodes.append(current)
    episodes.sort(key=lambda one: (one.station_id, one.raised_month, one.kind))
    return Watch(episodes, dict.fromkeys(keep, b""), expected, error, error * 0, spread)
