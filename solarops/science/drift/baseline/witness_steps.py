"""Finds the steps that a witness takes by itself, at all of its stations at once.

A satellite is replaced, or a logger begins to lose days. The witness is then set aside for a year,
in which its level is learnt anew. Arrays are natural logarithms, by station and month, and no
month's figures depend on a later month.
"""

from typing import NamedTuple

import numpy as np

from solarops.science.arrays import Bools, Floats
from solarops.science.drift.baseline import cycles, noise, robust

# A witness is heard once every season has been seen.
LEAST_MONTHS = 12
# The monthly spread of an anomaly, until a station has shown its own.
USUAL_SD = 0.1
# A step is looked for in the means of so many latest months, of whose variance this share wanders.
_SPANS, _WANDERING = (1, 2, 4, 8, 16), 0.2
# Weather has its freak months: none counts for more than this many standard deviations.
_MOST_SCORE = 2.5
# It must show against this share of all that the witness can be held against.
_NEARLY_ALL = 0.7
# In standard errors: against one or two things, and against very many.
_SCORE_OF_FEW, _SCORE_OF_MANY = 3.4, 0.6
# At this share of that score it is passed over for the month, which costs little.
_SUSPECT, _COMPANY_MONTHS = 0.55, 3
# So it is in a month of half or double the usual, which is a change of unit and not weather.
_GROSS = np.log(2)
_IS_MEAN = np.arange(5) == 0


class Steadied(NamedTuple):
    # NaN while it is set aside.
    anomaly: Floats
    # The mean since its last step, and the cycle that it had before its first.
    level: Floats
    first_cycle: Floats
    # By month: the size of each step as it was known then, and of one that was only suspected.
    steps: list[Floats]
    suspected: Floats


def anomaly_of(values: Floats, season: Floats) -> Floats:
    return values - np.vecdot(cycles.so_far(values, season, least=LEAST_MONTHS), season)


def steadied(values: Floats, others: Floats, season: Floats) -> Steadied:
    """A witness at some stations, begun anew at each step. `others` are what it is held against."""
    heard, level, first_cycle = np.full((3, *values.shape), np.nan)
    months = np.arange(values.shape[1])
    steps, suspected = [], np.zeros(len(months))
    start, spreads, before = 0, None, np.full((len(values), 1, season.shape[-1]), np.nan)
    while start < len(months):
        own = np.where(months >= start, values, np.nan)
        # A step moves the level. The seasons stay as they were, if they were known by then.
        terms, shape = season * (np.isnan(before) | _IS_MEAN), robust.filled(before) * ~_IS_MEAN
        cycle = shape + cycles.so_far(own - np.vecdot(shape, season), terms, least=1)
        known = (~np.isnan(own)).cumsum(1) >= LEAST_MONTHS
        anomaly = np.where(known, own - np.vecdot(cycle, season), np.nan)
        apart = np.array([anomaly_of(own - other, season) for other in others])
        against = np.concatenate([apart.reshape(-1, len(months)), anomaly])
        # The whole record so far tells the noise better than the months since a step.
        if spreads is None:
            spreads = np.sqrt(cycles.variance_so_far(against, USUAL_SD))
        suspect, stepped = _steps(against / spreads, len(values))
        suspect |= np.abs(_typical(anomaly)) > _GROSS
        end = int(stepped.argmax()) if stepped.any() else len(months)

        heard[:, start:end] = np.where(suspect, np.nan, anomaly)[:, start:end]
        level[:, start:end] = np.where(known, cycle[..., 0], np.nan)[:, start:end]
        suspected[start:end] = (suspect * _typical(anomaly))[start:end]
        until_then = cycle[:, np.minimum(months, end - 1)]
        if start:
            steps.append(_typical(until_then[..., 0] - before[..., 0]))
        # A station that the witness reaches only later has its first cycle then.
        is_first = np.isnan(values[:, :start]).all(1)
        first_cycle[is_first] = np.vecdot(until_then, season)[is_first]
        start, before = end, np.where(known[..., None], cycle, np.nan)[:, end - 1 : end]
    return Steadied(heard, level, first_cycle, steps, suspected)


def _typical(values: Floats) -> Floats:
    """By month: the stations' median, or zero."""
    return robust.filled(robust.median(values.T))


def _steps(against: Floats, stations: int) -> tuple[Bools, Bools]:
    """The months in which a witness may have moved from nearly all else, and surely has.

    `against` has the anomalies of its differences from each other thing at each station, and then
    its own, in standard deviations. Its own count only where there are fewer than two of the rest.
    """
    present, months = ~np.isnan(against), np.arange(against.shape[1])
    sums = robust.filled(against.clip(-_MOST_SCORE, _MOST_SCORE)).cumsum(1)
    counts, has_company = present.cumsum(1), present[:-stations].sum(0) >= 2
    present[-stations:] &= ~has_company
    count, best = present.sum(0), np.zeros(len(months))
    weakest = np.floor((1 - _NEARLY_ALL) * count + 1e-9).astype(int)
    for span in _SPANS:
        before = np.maximum(months - span, 0)
        n = np.maximum(counts - counts[:, before], 1)
        usual = noise.variance_of_mean(1 - _WANDERING, _WANDERING, n)
        scores = np.where(present, (sums - sums[:, before]) / n / np.sqrt(usual), np.nan)
        for side in (scores, -scores):
            best = np.fmax(best, np.sort(side, 0)[weakest, months])
    # Its own anomalies are all the same weather, so many stations tell no more than one.
    independent = np.where(has_company, count - 1, 1)
    needed = _SCORE_OF_MANY + (_SCORE_OF_FEW - _SCORE_OF_MANY) / np.sqrt(independent)
    # A suspicion does not lapse because the stations that raised it miss a month or two.
    had_company = np.convolve(has_company, np.ones(_COMPANY_MONTHS))[: len(months)] > 0
    return had_company & (best > _SUSPECT * needed), best > needed
