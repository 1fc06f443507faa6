"""Closing an episode, and what each way of closing does to the station's baseline."""

import numpy as np

from solarops.science.drift import robust, scatter
from solarops.science.drift.baseline import ALONE
from solarops.science.drift.describe import describe
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case
from solarops.science.episodes import RESTARTING_STATES, AlertState, Transition

# After a ramp the new level is that of its last months, not its average.
_RAMP_SCORE, _RAMP_END_MONTHS = 2.0, 6
_RESTARTED = {
    "bias": (
        "first_judged",
        "fitted_months",
        "coefficients",
        "climate",
        "level_from",
        "level_months",
        "usual_brightness",
        "neighbours_level",
    ),
    "scatter": ("noise_coefficients", "wander", "noise_from", "added_variance"),
}


def close(region: Region, case: Case, state: AlertState, last_month: int | None = None) -> None:
    """The caller forgets the region's errors, so that one month's closings all see the same."""
    was_open, was_restarted = case.state == "open", case.state in RESTARTING_STATES
    if was_open:
        describe(region, case, region.month if last_month is None else last_month)
    if state in RESTARTING_STATES and not was_restarted:
        _restart(region, case)
    case.episode.transitions.append(Transition(region.month, state, last_month))
    if state not in RESTARTING_STATES:
        if was_restarted:
            _revert(region, case)
        return
    # A change on top of earlier ones cannot become the normal without them.
    for earlier in region.state.open_cases(case.row, case.episode.kind):
        if earlier.onset < case.onset:
            close(region, earlier, state, case.onset - 1)


def recover(region: Region, cases: list[Case], last_bad_month: int) -> None:
    """All are described before any is closed, as each is measured from the one before it."""
    for case in cases:
        describe(region, case, max(last_bad_month, case.onset))
    for case in cases:
        last_month = max(last_bad_month, case.onset)
        case.episode.transitions.append(Transition(region.month, "recovered", last_month))


def _later_restarts(region: Region, case: Case) -> list[Case]:
    others = region.state.of_station(case.row, case.episode.kind)
    later = [other for other in others if other.replaced and other.onset > case.onset]
    return sorted(later, key=lambda other: other.onset)


def _restart(region: Region, case: Case) -> None:
    case.restart_month = case.onset
    later = _later_restarts(region, case)
    if later:
        case.replaced = later[0].replaced
        return
    arrays = region.state.baseline.arrays()
    case.replaced = {
        name: arrays[name][case.row].tolist() for name in _RESTARTED[case.episode.kind]
    }
    following = region.state.open_cases(case.row, case.episode.kind)
    end = min((other.onset - 1 for other in following if other.onset > case.onset), default=None)
    move = _move_level if case.episode.kind == "bias" else _widen_noise
    move(region, case, region.month if end is None else end)


def _move_level(region: Region, case: Case, end: int) -> None:
    baseline, errors, row = region.state.baseline, region.errors, case.row
    series = region.series(row, ALONE)
    seen = series.months[series.between(case.onset, end)]
    start = case.onset
    if len(seen) > _RAMP_END_MONTHS and abs(series.slope_score(start, end)) > _RAMP_SCORE:
        start = int(seen[-_RAMP_END_MONTHS])
    sound = errors.counted[row] | (case.state != "open")
    own = np.where(
        sound & (errors.months >= start) & (errors.months <= end), errors.own[row], np.nan
    )
    shifts, months = robust.median(own), (own == own).sum(-1)
    # A view with no months since then follows the other.
    shifts = np.where(months[:2] > 0, shifts[:2], robust.filled(shifts[2]))
    case.restart_month = baseline.level_from[row] = start
    baseline.coefficients[row, :, 0] -= shifts
    baseline.usual_brightness[row] -= shifts
    baseline.level_months[row] = months[:2]
    baseline.neighbours_level[row] = 0


def _widen_noise(region: Region, case: Case, end: int) -> None:
    series, baseline = region.series(case.row), region.state.baseline
    added = scatter.added_variance(series, case.onset, end, region.steps(case.row))
    baseline.added_variance[case.row] += added
    baseline.noise_from[case.row] = case.onset


def _revert(region: Region, case: Case) -> None:
    """Bring the old baseline back, unless a later restart has replaced it again."""
    later = _later_restarts(region, case)
    if later:
        later[0].replaced = case.replaced
    else:
        arrays = region.state.baseline.arrays()
        for name, values in (case.replaced or {}).items():
            arrays[name][case.row] = values
    case.restart_month = case.replaced = None
