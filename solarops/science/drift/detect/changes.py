"""The sensitive tests of one station: has a small change begun, and has an open one ended?

They see that the errors changed, not which side of the change is right: `level` judges that.
"""

from typing import NamedTuple

import numpy as np

from solarops.science.drift.baseline.yearly_fit import ALONE, NET
from solarops.science.drift.detect import scatter
from solarops.science.drift.detect.steps import Change, Recovery, Series
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case

# Log Bayes factors: to call a change over, to prefer a new change to a recovery, to pass over a
# spell that ended before it was found, and to call added scatter over.
_RECOVERED, _RATHER_NEW, _PASSED, _SCATTER_RECOVERED = 4.0, 3.0, 2.0, 3.5
# A change is over once no more than this share of it is left, for this many months.
_LEFT_OVER, _GOOD_MONTHS = 0.25, 3
# An episode whose size is within one standard error of zero after this long has faded.
_FADED_MONTHS = 6
# A real fault is never quite constant: this share of its size is added to the noise.
_FAULT_UNREST = 0.15
# The station's own error must show this much of a change seen against its neighbours.
_OWN_PART = 0.3
# A change is a ramp if it has gone on growing by this many standard errors.
_RAMP_SCORE = 2.5
# A baseline of fewer months than this needs up to this much more evidence.
_MATURE_MONTHS, _YOUTH_EVIDENCE = 96, 2.0


class Began(NamedTuple):
    onset_month: int


class Ended(NamedTuple):
    cases: list[Case]
    last_bad_month: int


def shift(
    region: Region, row: int, against: int, onset: int, end: int, start: int = 0
) -> tuple[float, float]:
    """The mean error from `onset` (or a later `start`) less the level before, and its variance."""
    series = region.series(row, against)
    size, variance = series.mean(max(onset, start), end)
    earlier = [step for step in region.steps(row) if step < onset]
    if earlier or region.errors.level_is_young[row]:
        level, level_variance = series.mean(max(earlier, default=0), onset - 1)
        if np.isfinite(level_variance):
            return size - level, variance + level_variance
    return size, variance + region.errors.level_variance[row]


def trend(region: Region, case: Case, through: int) -> int:
    """1 if the errors have gone on rising since the onset, −1 if falling, and else 0."""
    series = region.series(case.row, ALONE)
    score = series.slope_score(case.onset, through) if series.has(through) else 0.0
    return int(np.sign(score)) * (abs(score) > _RAMP_SCORE)


def in_bias(region: Region, row: int) -> Began | Ended | None:
    cases, month = region.state.open_cases(row, "bias"), region.month
    series, onsets = _under_open_episodes(region, row), [case.onset for case in cases]
    after = region.state.accounted_through(row, "bias")
    change = series.change(month, after, onsets)
    if cases:
        recoveries = [series.recovery(month, onsets[i:], onsets[:i]) for i in range(len(cases))]
        first = int(np.argmax([recovery.evidence for recovery in recoveries]))
        recovery = recoveries[first]
        if _is_over(region, cases[first], recovery):
            return Ended(cases[first:], recovery.last_bad_month)
        if change.normal_evidence < recovery.evidence + _RATHER_NEW:
            return None
    if change.evidence > region.policy.bias_threshold:
        # A spell that is already over needs no technician, and must not mask what follows it.
        passed = series.recovery(month, [change.onset_month], onsets)
        if passed.evidence > _PASSED:
            after = passed.last_bad_month
            change = series.change(month, after, onsets)
    convincing = _convincing(region, row, series, change, after, onsets)
    return Began(change.onset_month) if convincing else None


def _is_over(region: Region, case: Case, recovery: Recovery) -> bool:
    if recovery.good_months < _GOOD_MONTHS:
        return False
    row, month, last_bad = case.row, region.month, recovery.last_bad_month
    if recovery.evidence > _RECOVERED:
        # Better is not enough: the errors must be back at the level they had before.
        bad, _ = shift(region, row, NET, case.onset, last_bad)
        good, variance = shift(region, row, NET, case.onset, month, last_bad + 1)
        return abs(good) < max(np.sqrt(variance), _LEFT_OVER * abs(bad))
    # An alert at a plain limit need not be significant, so it cannot fade.
    if case.by_limit or len(region.steps(row)) > 1:
        return False
    size, variance = shift(region, row, NET, case.onset, month)
    return month >= case.episode.raised_month + _FADED_MONTHS and size**2 < variance


def _under_open_bias(region: Region, row: int) -> Series:
    series = region.series(row)
    for onset in region.steps(row)[:1]:
        size, _ = series.mean(onset, region.month)
        return series.disturbed(onset, (_FAULT_UNREST * size) ** 2)
    return series


def _under_open_episodes(region: Region, row: int) -> Series:
    series = _under_open_bias(region, row)
    for case in region.state.open_cases(row, "scatter")[:1]:
        added = scatter.added_variance(series, case.onset, region.month, region.steps(row))
        return series.disturbed(case.onset, added)
    return series


def _convincing(
    region: Region, row: int, series: Series, change: Change, after: int, onsets: list[int]
) -> bool:
    # A short baseline has not yet seen how much the station's years differ.
    # Nor has a level that is being learnt from a mended sensor.
    baseline = region.state.baseline
    was_mended = any(case.was_mended for case in region.state.of_station(row))
    fitted = (baseline.level_months if was_mended else baseline.fitted_months)[row].max()
    youth = max(1 - fitted / _MATURE_MONTHS, 0)
    threshold, month = region.policy.bias_threshold + _YOUTH_EVIDENCE * youth, region.month
    if change.evidence <= threshold:
        return False
    # Noise that happens to lean one way is not a bias.
    unrest = scatter.unrest(series, change.onset_month, month)
    noisy = series.disturbed(change.onset_month, unrest)
    if unrest and noisy.change(month, after, onsets).evidence <= threshold:
        return False
    # Nor is a return to the baseline, or standing still while the neighbours move.
    net, _ = shift(region, row, NET, change.onset_month, month)
    own, _ = region.series(row, ALONE).step(change.onset_month, month, onsets)
    return min(net * change.size, own * change.size) > _OWN_PART * change.size**2


def in_scatter(region: Region, row: int) -> Began | Ended | None:
    cases, month = region.state.open_cases(row, "scatter"), region.month
    series, steps = _under_open_bias(region, row), region.steps(row)
    after = region.state.accounted_through(row, "scatter")
    if cases:
        recovery = scatter.recovery(series, month, cases[0].onset, steps)
        if recovery.evidence > _SCATTER_RECOVERED and not cases[0].by_limit:
            return Ended(cases, recovery.last_bad_month)
        # Further growth is measured against the episode's first year.
        after = max(after, cases[-1].onset + 11)
        if month <= after:
            return None
        added = scatter.added_variance(series, cases[-1].onset, after, steps)
        series = series.disturbed(cases[-1].onset, added)
    change = scatter.change(series, month, after, steps)
    return Began(change.onset_month) if change.evidence > region.policy.scatter_threshold else None
