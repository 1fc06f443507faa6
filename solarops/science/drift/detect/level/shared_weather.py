"""The part of a month's error that a station's sound neighbours have too, such as dust or haze."""

import numpy as np

from solarops.science.arrays import Floats, Ints
from solarops.science.drift.baseline import neighbours, robust
from solarops.science.drift.detect.level.accounts import Accounts
from solarops.science.drift.detect.level.conditions import Codes, Condition
from solarops.science.drift.detect.level.witnesses import RADIATION, SUNSHINE, Testimony
from solarops.science.panel import Panel

# Neighbours share their weather over about this distance; the farthest still count a little.
_WEATHER_REACH_KM, _LEAST_NEARNESS = 300.0, 0.15
# Dust or haze moves a whole region by up to this much. More is a fault that they share.
_MOST_SHARED = 0.10
# A neighbour's error counts for nothing at this many standard deviations from the others'.
_STRAY_SD = 4.5
# One lone neighbour's error is partly its own, so this much weight goes to zero.
_WEIGHT_OF_ZERO = 0.4
# A median of fewer neighbours could be one faulty neighbour's.
_LEAST_FOR_MEDIAN = 3
# A new station's level is hardly known: it counts half after this many months.
_NEWCOMER_MONTHS = 3


class Neighbourhood:
    def __init__(self, panel: Panel) -> None:
        self._panel, self._reporting = panel, np.zeros(len(panel.station_ids), bool)

    def shared(
        self, rows: Ints, said: Testimony, errors: Floats, accounts: Accounts, condition: Codes
    ) -> Floats:
        """For the stations in `rows`: the error against sunshine, and against the weather alone.

        Each is Σw·e / (Σw + a little), over the neighbours' `errors` e. The weight w is nearness,
        times the probability of being sound, times Tukey's biweight about the neighbours' median.
        """
        if len(rows) == 1:
            return np.zeros((1, 2))
        sound = np.vecdot(accounts.probability, condition == Condition.SOUND)
        sound *= accounts.months_judged / (accounts.months_judged + _NEWCOMER_MONTHS)
        # One more, absent row stands for "no neighbour".
        values, weights, variances = np.zeros((3, len(self._reporting) + 1, 2))
        values[rows] = _both_ways(errors * said.present)
        weights[rows] = np.column_stack([sound * said.present[:, SUNSHINE], sound])
        variances[rows] = _both_ways(accounts.noise_sd**2 * said.noisiness)
        near, nearness = self._nearest(rows)
        values, weights, variances = (
            one[near].swapaxes(1, 2) for one in (values, weights, variances)
        )
        counted = weights > 0.5
        centre = robust.median(np.where(counted, values, np.nan)).clip(-_MOST_SHARED, _MOST_SHARED)
        centre = np.where(counted.sum(-1) >= _LEAST_FOR_MEDIAN, centre, 0)
        stray = (values - centre[..., None]) ** 2 / np.maximum(variances, 1e-18) / _STRAY_SD**2
        weights = weights * np.maximum(1 - stray, 0) ** 2 * nearness[:, None]
        return np.vecdot(weights, values) / (weights.sum(-1) + _WEIGHT_OF_ZERO)

    def _nearest(self, rows: Ints) -> tuple[Ints, Floats]:
        """The nearest of these stations to each of them, and how much each counts."""
        reporting = np.isin(np.arange(len(self._reporting)), rows)
        if (reporting != self._reporting).any():
            near, distance_km = neighbours.nearest(self._panel, reporting[:, None])
            nearness = np.exp(-distance_km[rows, 0] / _WEATHER_REACH_KM) + _LEAST_NEARNESS
            self._reporting, self._near = reporting, (near[rows, 0], nearness)
        return self._near


def _both_ways(by_equation: Floats) -> Floats:
    return np.column_stack([by_equation[:, RADIATION], by_equation[:, SUNSHINE:].sum(1)])
