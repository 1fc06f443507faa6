"""One station's month: have its open episodes ended, and has a new one begun?"""

import numpy as np

from solarops.science.drift import network, scatter
from solarops.science.drift.baseline import ALONE, NET
from solarops.science.drift.closing import recover
from solarops.science.drift.describe import describe, shift
from solarops.science.drift.region import Region
from solarops.science.drift.series import Change, Recovery, Series
from solarops.science.drift.state import Case

# Log Bayes factors: to call a fault over, and to prefer a new change to a recovery.
_RECOVERED, _RATHER_NEW, _PASSED = 4.0, 3.0, 2.0
_LEFT_OVER = 0.25
_SCATTER_RECOVERED = 3.5
_GOOD_MONTHS = 3
# An episode whose size is within one standard error of zero after this long has faded.
_FADED_MONTHS = 6
# A real fault is never quite constant: this share of its size is added to the noise.
_FAULT_UNREST = 0.15
# The station's own error must show this much of a change seen against its neighbours.
_OWN_PART = 0.3
_MATURE_MONTHS, _YOUTH_EVIDENCE = 96, 2.0


def judge_bias(region: Region, row: int, reporting: int) -> bool:
    """True if an episode began or ended."""
    cases, month = region.state.open_cases(row, "bias"), region.month
    if region.state.raised_now(row, "bias"):
        return False
    if len(cases) == 1 and cases[0].episode.group and network.accept_if_small(region, cases[0]):
        return True
    series, onsets = _under_open_episodes(region, row), [case.onset for case in cases]
    after = region.state.accounted_through(row, "bias")
    change = series.change(month, after, onsets)
    if cases:
        recoveries = [series.recovery(month, onsets[i:], onsets[:i]) for i in range(len(cases))]
        first = int(np.argmax([recovery.evidence for recovery in recoveries]))
        recovery = recoveries[first]
        if _is_over(region, cases[first], recovery):
            recover(region, cases[first:], recovery.last_bad_month)
            return True
        if change.normal_evidence < recovery.evidence + _RATHER_NEW:
            return False
    if change.evidence > region.policy.bias_threshold:
        # A spell that is already over needs no technician, and must not mask what follows it.
        passed = series.recovery(month, [change.onset_month], onsets)
        if passed.evidence > _PASSED:
            after = passed.last_bad_month
            change = series.change(month, after, onsets)
    if not _convincing(region, row, series, change, after, onsets):
        return False
    case = region.open_case(row, "bias", change.onset_month)
    describe(region, case, month)
    network.link(region, case, reporting)
    return True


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
    fitted = region.state.baseline.fitted_months[row].max()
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


def judge_scatter(region: Region, row: int) -> bool:
    """True if an episode began or ended."""
    cases, month = region.state.open_cases(row, "scatter"), region.month
    series, steps = _under_open_bias(region, row), region.steps(row)
    after = region.state.accounted_through(row, "scatter")
    if cases:
        recovery = scatter.recovery(series, month, cases[0].onset, steps)
        if recovery.evidence > _SCATTER_RECOVERED and not cases[0].by_limit:
            recover(region, cases, recovery.last_bad_month)
            return True
        # Further growth is measured against the episode's first year.
        after = max(after, cases[-1].onset + 11)
        if month <= after:
            return False
        added = scatter.added_variance(series, cases[-1].onset, after, steps)
        series = series.disturbed(cases[-1].onset, added)
    change = scatter.change(series, month, after, steps)
    if change.evidence <= region.policy.scatter_threshold:
        return False
    describe(region, region.open_case(row, "scatter", change.onset_month), month)
    return True
