"""Closing an episode, and what each way of closing does to the station's baseline."""

import numpy as np

from solarops.science.drift.alerts.describe import compare_errors, describe_change
from solarops.science.drift.baseline import robust
from solarops.science.drift.baseline.yearly_fit import ALONE, FREE_LEVEL_SD, MENDED_LEVEL_SD
from solarops.science.drift.detect import changes, scatter
from solarops.science.drift.episodes import AlertState, Transition
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case

# After a ramp the new level is that of its last months, not its average.
_RAMP_END_MONTHS = 6


def end(region: Region, cases: list[Case], state: AlertState, last_month: int) -> None:
    """Close them as faults that are over. The caller forgets the region's errors."""
    # All are described before any is closed, as each is measured from the one before it.
    for case in cases:
        if case.state != "open" or not case.episode.direction:
            continue
        if not case.fault:
            describe_change(region, case, max(last_month, case.onset))
        else:
            compare_errors(region, case, max(last_month, case.onset))
    for case in cases:
        case.restart_month, case.cleared, case.vouched_for = None, False, False
        last = last_month if state == "sensor-fault" else max(last_month, case.onset)
        case.episode.transitions.append(Transition(region.month, state, last))


def clear_as_repair(region: Region, case: Case) -> None:
    clear(region, case, "This was a repair: the months before it were the faulty ones.")


def clear(region: Region, case: Case, because: str) -> None:
    """Close an alert whose months have turned out to be sound."""
    case.cleared, case.fault, case.restart_month = True, None, None
    case.episode.evidence, case.episode.fault_probability = because, None
    case.episode.transitions.append(Transition(region.month, "recovered"))
    region.forget_errors()


def vouch_for(region: Region, case: Case, last_month: int) -> None:
    """A change that has passed was real. The level after it stays the normal."""
    case.vouched_for = True
    last = None if case.cleared else last_month
    case.episode.transitions.append(Transition(region.month, "new-normal", last))


def accept(region: Region, case: Case, state: AlertState, last_month: int | None = None) -> None:
    """Make its readings the normal. The caller forgets the region's errors."""
    if case.restart_month is None:
        case.restart_month = case.onset
        later = [
            one
            for one in region.state.of_station(case.row, case.episode.kind)
            if one.onset > case.onset
        ]
        if not any(one.restart_month for one in later):
            through = min((one.onset - 1 for one in later), default=region.month)
            (_move_level if case.is_about("bias") else _widen_noise)(region, case, through)
    case.fault, case.cleared, case.vouched_for = None, False, False
    case.episode.transitions.append(Transition(region.month, state, last_month))
    # A change on top of earlier ones cannot become the normal while they stay open. Nobody has
    # vouched for the months of an earlier fault, so that just ends.
    for earlier in region.state.open_cases(case.row, case.episode.kind):
        if earlier.onset >= case.onset:
            continue
        if state == "new-normal":
            earlier.episode.answer_id = case.episode.answer_id
        if earlier.fault:
            end(region, [earlier], "recovered", case.onset - 1)
        else:
            accept(region, earlier, state, case.onset - 1)


def restart_level(region: Region, row: int, month: int, within_sd: float = MENDED_LEVEL_SD) -> None:
    """From this month the level is learnt anew: by default near the old, as after a repair."""
    baseline = region.state.baseline
    region.state.restarts[row] = [
        *(one for one in region.state.restarts[row] if one < month),
        month,
    ]
    baseline.level_from[row], baseline.neighbours_level[row] = month, 0
    baseline.young_level_sd[row] = within_sd
    baseline.level_months[row] = np.minimum(baseline.level_months[row], 1)


def _move_level(region: Region, case: Case, through: int) -> None:
    baseline, errors, row = region.state.baseline, region.errors, case.row
    series = region.series(row, ALONE)
    seen = series.months[series.between(case.onset, through)]
    start = case.onset
    if len(seen) > _RAMP_END_MONTHS and changes.trend(region, case, through):
        start = int(seen[-_RAMP_END_MONTHS])
    own = np.where((errors.months >= start) & (errors.months <= through), errors.own[row], np.nan)
    shifts, months = robust.median(own), np.count_nonzero(~np.isnan(own), -1)
    # A view with no months since then follows the other.
    shifts = np.where(months[:2] > 0, shifts[:2], robust.filled(shifts[2]))
    case.restart_month = start
    restart_level(region, row, start, FREE_LEVEL_SD)
    baseline.coefficients[row, :, 0] -= shifts
    baseline.usual_brightness[row] -= shifts
    baseline.level_months[row] = months[:2]


def _widen_noise(region: Region, case: Case, through: int) -> None:
    series, baseline = region.series(case.row), region.state.baseline
    added = scatter.added_variance(series, case.onset, through, region.steps(case.row))
    baseline.added_variance[case.row] += added
    baseline.noise_from[case.row] = case.onset
