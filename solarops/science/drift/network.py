"""Shifts that many stations share: seen in the region's median, or as alerts that coincide."""

from typing import NamedTuple

import numpy as np

from solarops import months as calendar
from solarops.science.drift.baseline import ALONE, LEAST_NETWORK
from solarops.science.drift.closing import close
from solarops.science.drift.describe import describe, percent
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case
from solarops.science.episodes import DISCARDING_STATES

# A shared shift up to this size is accepted; a larger one waits for a person.
TOLERATED_PCT = 10.0
_MOST_OF_TYPICAL = 2.5
# An alert this much older than a shift of the median can still be its first sign.
_EARLY_MONTHS = 12
# A station's part in a shift of the median is at least this much of it.
_LEAST_PART = 0.4
_EXCESS_SCORE = 3.0


class _Pattern(NamedTuple):
    """The fewest stations, and share of those reporting, with onsets so close and of such size."""

    stations: int
    share: float
    months: int
    least_pct: float


# The closer the onsets and the larger the steps, the fewer of them are beyond coincidence.
_PATTERNS = (
    _Pattern(2, 0.15, 0, TOLERATED_PCT),
    _Pattern(LEAST_NETWORK, 0.3, 2, 0),
    _Pattern(4, 0.5, 30, 0),
)


def judge_median(region: Region, rows: list[int]) -> None:
    series, month = region.errors.network, region.month
    if series is None or not series.has(month):
        return
    change = series.change(month)
    if change.evidence <= region.policy.network_threshold:
        return
    onset, shift = change.onset_month, series.mean(change.onset_month, month)[0]
    sharing = [row for row in rows if _shares(region, row, onset, shift)]
    if len(sharing) < max(LEAST_NETWORK, len(rows) / 3):
        return
    group = _group(onset, shift > 0)
    cases = [
        (region.state.open_cases(row, "bias") or [region.open_case(row, "bias", onset)])[0]
        for row in sharing
    ]
    _join(region, cases, group, abs(percent(shift)) <= TOLERATED_PCT)
    region.state.network.level_from = onset
    region.forget_errors()


def _shares(region: Region, row: int, onset: int, shift: float) -> bool:
    """A station with a fault of its own, earlier or on top, keeps or gets an alert of its own."""
    cases = region.state.open_cases(row, "bias")
    if any(case.episode.group or case.onset < onset - _EARLY_MONTHS for case in cases):
        return False
    own, variance = region.series(row, ALONE).mean(onset, region.month)
    if len(cases) > 1 or not np.isfinite(variance) or own * shift < _LEAST_PART * shift**2:
        return False
    _, net_variance = region.series(row).mean(onset, region.month)
    return abs(own) < 1.3 * abs(shift) + _EXCESS_SCORE * np.sqrt(net_variance)


def link(region: Region, case: Case, reporting: int) -> None:
    """Group a new alert with those of other stations that moved the same way, if they are many."""
    alike = [
        other
        for other in region.state.cases
        if other.episode.direction == case.episode.direction
        and other.state not in DISCARDING_STATES
    ]
    for pattern in _PATTERNS:
        members = {
            other.row: other
            for other in alike
            if abs(other.onset - case.onset) <= pattern.months and _size(other) > pattern.least_pct
        }
        if members.get(case.row) is not case:
            continue
        groups = [other.episode.group for other in members.values() if other.episode.group]
        typical = float(np.median([_size(other) for other in members.values()]))
        if len(members) < max(pattern.stations, pattern.share * reporting) or (
            _size(case) > _MOST_OF_TYPICAL * typical
        ):
            continue
        onset = min(other.onset for other in members.values())
        group = groups[-1] if groups else _group(onset, case.episode.direction == "reads-low")
        joining = [one for one in members.values() if one.state == "open" and not one.episode.group]
        _join(region, joining, group, typical <= TOLERATED_PCT)
        return


def _size(case: Case) -> float:
    return abs(case.episode.size_pct or 0)


def accept_if_small(region: Region, case: Case) -> bool:
    """Close a shared shift that looked large at first, once it is fairly surely tolerable."""
    size, variance = region.series(case.row, ALONE).mean(case.onset, region.month)
    if abs(percent(size)) + 100 * np.sqrt(variance) > TOLERATED_PCT:
        return False
    close(region, case, "network-wide")
    return True


def _group(onset: int, reads_low: bool) -> str:
    return f"{calendar.label(onset)}-{'low' if reads_low else 'high'}"


def _join(region: Region, cases: list[Case], group: str, tolerated: bool) -> None:
    for case in cases:
        case.episode.group = group
    for case in cases:
        describe(region, case, region.month)
        alone = len(region.steps(case.row)) == 1
        if tolerated and alone and _size(case) <= TOLERATED_PCT:
            close(region, case, "network-wide")
