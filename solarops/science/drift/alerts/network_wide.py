"""Shifts that many stations share: seen in the region's median, or as alerts that coincide."""

from typing import NamedTuple

import numpy as np

from solarops import months as calendar
from solarops.science.drift.alerts.cause import SHARED
from solarops.science.drift.alerts.closing import accept
from solarops.science.drift.alerts.describe import describe_change, percent
from solarops.science.drift.baseline.yearly_fit import ALONE, LEAST_NETWORK
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case

# A shared shift up to this size is accepted; a larger one waits for a person.
TOLERATED_PCT = 10.0
# A shift this many times the others' is a fault of its own.
_MOST_OF_TYPICAL = 2.5
# An alert this much older than a shift of the median can still be its first sign.
_EARLY_MONTHS = 12
# A station's part in a shift of the median is at least this much of it.
_LEAST_PART = 0.4
# And at most this much of it, give or take this many standard errors.
_MOST_PART, _EXCESS_SCORE = 1.3, 3.0


class Coincidence(NamedTuple):
    """The fewest stations, and share of those reporting, with onsets so close and of such size."""

    min_stations: int
    min_share: float
    within_months: int
    min_size_pct: float
    # Where faults are common, faults that begin years apart have nothing to do with each other.
    of_faults: bool = True


# The closer the onsets and the larger the steps, the fewer of them are beyond coincidence.
_PATTERNS = (
    Coincidence(min_stations=2, min_share=0.15, within_months=0, min_size_pct=TOLERATED_PCT),
    Coincidence(min_stations=LEAST_NETWORK, min_share=0.3, within_months=2, min_size_pct=0),
    Coincidence(min_stations=4, min_share=0.5, within_months=30, min_size_pct=0, of_faults=False),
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
    cases = [case for row in sharing if (case := _case_in(region, row, onset, group))]
    _join(region, cases, group, abs(percent(shift)) <= TOLERATED_PCT)
    region.state.network.level_from = onset
    region.forget_errors()


def _case_in(region: Region, row: int, onset: int, group: str) -> Case | None:
    """The station's open alert, or a new one if its own part in the shift is beyond doubt."""
    if cases := region.state.open_cases(row, "bias"):
        return cases[0]
    case = region.open_case(row, "bias", onset)
    case.episode.group = group
    if describe_change(region, case, region.month):
        return case
    region.state.cases.remove(case)
    return None


def _shares(region: Region, row: int, onset: int, shift: float) -> bool:
    """A station with a fault of its own, earlier or on top, keeps or gets an alert of its own."""
    cases = region.state.open_cases(row, "bias")
    if region.doubts[row, -1] or any(
        case.fault or case.episode.group or case.onset < onset - _EARLY_MONTHS for case in cases
    ):
        return False
    own, variance = region.series(row, ALONE).mean(onset, region.month)
    if len(cases) > 1 or not np.isfinite(variance) or own * shift < _LEAST_PART * shift**2:
        return False
    _, net_variance = region.series(row).mean(onset, region.month)
    return abs(own) < _MOST_PART * abs(shift) + _EXCESS_SCORE * np.sqrt(net_variance)


def link(region: Region, case: Case, reporting: int) -> None:
    """Group a new alert with those of other stations that moved the same way, if they are many."""
    alike = [
        other
        for other in region.state.cases
        if other.episode.kind == "bias"
        and other.episode.direction == case.episode.direction
        and not other.is_over
    ]
    for pattern in _PATTERNS:
        members = {
            other.row: other
            for other in alike
            if (pattern.of_faults or not (other.fault or region.doubts[other.row, -1]))
            and abs(other.onset - case.onset) <= pattern.within_months
            and _size(other) > pattern.min_size_pct
        }
        if members.get(case.row) is not case:
            continue
        groups = [other.episode.group for other in members.values() if other.episode.group]
        typical = float(np.median([_size(other) for other in members.values()]))
        if len(members) < max(pattern.min_stations, pattern.min_share * reporting) or (
            _size(case) > _MOST_OF_TYPICAL * typical
        ):
            continue
        onset = min(other.onset for other in members.values())
        group = groups[-1] if groups else _group(onset, case.episode.direction == "reads-low")
        joining = [
            one
            for one in members.values()
            if one.state in ("open", "unverified") and not one.episode.group
        ]
        _join(region, joining, group, typical <= TOLERATED_PCT)
        return


def _size(case: Case) -> float:
    return abs(case.episode.size_pct or 0)


def accept_if_small(region: Region, case: Case) -> bool:
    """Close a shared shift that looked large at first, once it is fairly surely tolerable."""
    size, variance = region.series(case.row, ALONE).mean(case.onset, region.month)
    if abs(percent(size)) + 100 * np.sqrt(variance) > TOLERATED_PCT:
        return False
    accept(region, case, "network-wide")
    return True


def _group(onset: int, reads_low: bool) -> str:
    return f"{calendar.label(onset)}-{'low' if reads_low else 'high'}"


def _join(region: Region, cases: list[Case], group: str, tolerated: bool) -> None:
    for case in cases:
        case.episode.group = group
    for case in cases:
        case.episode.cause, case.episode.evidence = SHARED
        if case.fault or region.doubts[case.row, -1]:
            continue
        if case.state == "open":
            describe_change(region, case, region.month)
        alone = region.steps(case.row) in ([], [case.onset])
        if tolerated and alone and _size(case) <= TOLERATED_PCT:
            accept(region, case, "network-wide")
