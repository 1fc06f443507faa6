"""Growth in the errors' spread, told apart from a step and from a lone outlier.

A step makes many large errors but one large jump; an outlier makes two large jumps but one large
error. Only added noise makes many of both, so the evidence is the lesser of the two.
"""

from collections.abc import Sequence

import numpy as np

from solarops.science.arrays import Floats
from solarops.science.drift.detect.steps import NO_CHANGE, Change, Recovery, Series

# The spread to test for, as a multiple of the usual; errors are taken to follow Student's t.
_GROWTH = 3.0
_DEGREES_OF_FREEDOM = 8
# No single month can raise an alert, however wild: its evidence is capped, and a run is needed.
_MOST_EVIDENCE_A_MONTH = 3.2
_LEAST_MONTHS = 3
# The median of χ² with one degree of freedom.
_MEDIAN_SQUARE = 0.455


def evidence(squared_scores: Floats) -> Floats:
    """Each month's log likelihood ratio for a tripled spread, under Student's t."""
    scaled = squared_scores / _DEGREES_OF_FREEDOM
    ratio = (_DEGREES_OF_FREEDOM + 1) / 2 * np.log((1 + scaled) / (1 + scaled / _GROWTH**2))
    return np.minimum(ratio - np.log(_GROWTH), _MOST_EVIDENCE_A_MONTH)


def _middle(ordered: Floats) -> float:
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def centred(series: Series, through: int, steps: Sequence[int]) -> Floats:
    """The errors, less the level of each open bias episode."""
    values = series.values[: series.count(through)].copy()
    ends = [*(onset - 1 for onset in steps), through][1:]
    for onset, end in zip(steps, ends, strict=True):
        part = np.sort(values[series.between(onset, end)])
        if part.size:
            values[series.between(onset, end)] -= _middle(part)
    return values


def _scores(series: Series, through: int, steps: Sequence[int]) -> Floats:
    """The squares of the standardised errors, and of the standardised jumps between them."""
    values = centred(series, through, steps)
    variance, wander = series.variance[: len(values)], series.wander[: len(values)]
    before = np.maximum(np.arange(len(values)) - 1, 0)
    jumps = (values - values[before]) ** 2 / (variance + variance[before])
    return np.stack([values**2 / (variance + wander), jumps])


def change(series: Series, through: int, after: int, steps: Sequence[int]) -> Change:
    first = series.count(after)
    if series.count(through) - first < _LEAST_MONTHS:
        return NO_CHANGE
    monthly = evidence(_scores(series, through, steps)[:, first:])
    since = monthly[:, ::-1].cumsum(1)[:, ::-1][:, : 1 - _LEAST_MONTHS]
    onset = int(series.months[first + since.sum(0).argmax()])
    return Change(float(np.logaddexp.reduce(since, 1).min()), onset)


def recovery(series: Series, through: int, onset: int, steps: Sequence[int]) -> Recovery:
    first = series.count(onset)
    # Either measure may show that the noise has gone: a step that stays spoils the other.
    monthly = evidence(_scores(series, through, steps)[:, first:])
    if not monthly.size:
        return Recovery(-np.inf, through, 0)
    since = -monthly[:, ::-1].cumsum(1)[:, ::-1]
    measure, good = np.unravel_index(since.argmax(), since.shape)
    last_bad = max(int(series.months[first + good - 1]), onset) if first + good else onset
    return Recovery(float(since[measure, good]), last_bad, monthly.shape[1] - int(good))


def added_variance(series: Series, onset: int, through: int, steps: Sequence[int]) -> float:
    part = series.between(onset, through)
    excess = centred(series, through, steps)[part] ** 2 - (series.variance + series.wander)[part]
    return max(float(excess.mean()), 0.0) if excess.size else 0.0


def unrest(series: Series, onset: int, through: int) -> float:
    """Added variance that shows in the jumps since `onset`, whatever the level has done."""
    part = series.between(onset, through)
    jumps = np.sort(np.diff(series.values[part]) ** 2) / 2
    if not jumps.size:
        return 0.0
    typical = _middle(jumps) / _MEDIAN_SQUARE
    return max(float(min(typical, jumps.mean()) - 2 * series.variance[part].mean()), 0.0)
