"""What an estimate can borrow from its neighbours: the same model's errors there in that month.

Haze, dust and thin cloud cover several stations at once. So an estimate is moved by β·x, where x is
a mean of the nearest sound stations' errors, and β is the slope of the station's own past errors
on x. Arrays are by candidate, station and month.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from solarops.science.arrays import Bools, Floats, Ints, ratio
from solarops.science.drift.baseline import neighbours, robust
from solarops.science.panel import Panel
from solarops.science.regression.fit_windows import OFFSET_HALF_LIFE_MONTHS, OFFSET_SHARE

# A neighbour's weight is exp(−distance / reach) + a little, and as much again as two far ones have
# goes to zero. Weights learnt for each pair of stations did no better in Switzerland.
_REACH_KM, _LEAST_WEIGHT, _WEIGHT_OF_ZERO = 100.0, 0.05, 0.1
# How stations go together changes slowly.
_HALF_LIFE_MONTHS = 96
# The slope is drawn towards zero by as much as this many months would.
_CAUTION_MONTHS = 6
# Neighbours are used once, over each season twice, they have left at most this of the variance.
_LEAST_MONTHS, _MOST_LEFT = 24, 0.95
_OFFSET_MEMORY = 0.5 ** (1 / OFFSET_HALF_LIFE_MONTHS)
# Months with neighbours; fading sums of weights, of the neighbours' presence, of x² and x·error,
# and of the squared errors without and with them; the offset gained since the last month scored.
RECORD_FIGURES = 8


class Borrowed(NamedTuple):
    # To be taken from the estimate, in the unit of the errors; zero where neighbours do not help.
    error: Floats
    variance_left: Floats
    # By station, month and rank: the rows of those that were asked, padded with -1.
    asked: Ints
    records: dict[int, Floats]


def borrow(
    panel: Panel,
    errors: Floats,
    pooled: Bools,
    adaptive: Bools,
    record: Floats,
    keep: set[int],
) -> Borrowed:
    """`errors` are of the panel's months, and NaN where a month is not believed sound.

    Only the `adaptive` candidates borrow. The others' errors are mostly of the season and the
    site, which happen to be alike from one month to the next but do not stay so.
    """
    months = panel.months.tolist()
    borrowed, left, records = np.zeros(errors.shape), np.ones(errors.shape), {}
    asked = np.empty((*errors.shape[1:], neighbours.COUNT), np.int64)
    pooled, record = pooled[adaptive], record[:, adaptive]

    @cache
    def nearest(reporting: bytes) -> tuple[Ints, Floats]:
        rows, distance_km = neighbours.nearest(panel, np.frombuffer(reporting, bool)[:, None])
        return rows[:, 0], (np.exp(-distance_km / _REACH_KM) + _LEAST_WEIGHT)[:, 0] * (
            rows[:, 0] >= 0
        )

    for at, month in enumerate(months):
        scored, own = ~np.isnan(errors[adaptive, :, at]), robust.filled(errors[adaptive, :, at])
        asked[:, at], weights = nearest(scored.any(0).tobytes())
        present = np.vecdot(scored[:, asked[:, at]], weights)
        shared = np.vecdot(own[:, asked[:, at]], weights) / (present + _WEIGHT_OF_ZERO)
        presence = present / (present + _WEIGHT_OF_ZERO)
        count, weight, presences, squares, products, without, helped, offset = record
        slope = (
            np.maximum(robust.filled(ratio(products, squares)), 0)
            * weight
            / (weight + _CAUTION_MONTHS)
        )
        helps = (count >= _LEAST_MONTHS) & (helped < _MOST_LEFT * without) & (present > 0)
        borrowed[adaptive, :, at] = helps * slope * (shared + offset)
        # With fewer neighbours than it usually has, less is gained.
        gain = (1 - ratio(helped, without)) * np.minimum(ratio(presence * weight, presences), 1)
        left[adaptive, :, at] = np.where(helps, 1 - gain, 1)

        paired = scored & (present > 0)
        sums = paired * np.array(
            [paired, presence, shared**2, shared * own, own**2, (own - slope * shared) ** 2]
        )
        # A pooled fit has one record for the whole region: the mean over the stations left out.
        stations = paired[pooled].sum(1, keepdims=True)
        sums[:, pooled] = sums[:, pooled].sum(2, keepdims=True) / np.maximum(stations, 1)
        paired[pooled] = stations > 0
        # The neighbours' fits follow a lasting anomaly, which a fit that is not renewed misses.
        offset = _OFFSET_MEMORY * offset + (1 - _OFFSET_MEMORY) * OFFSET_SHARE * shared
        faded = record[1:-1] * np.where(paired, 0.5 ** (1 / _HALF_LIFE_MONTHS), 1) + sums
        record = np.array([count + paired, *faded, offset * ~scored * ~pooled[:, None]])
        if month in keep:
            records[month] = np.zeros((RECORD_FIGURES, *errors.shape[:2]))
            records[month][:, adaptive] = record
    return Borrowed(borrowed, left, asked, records)
