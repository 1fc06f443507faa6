"""A quick look at all stations and months at once, to spare most of them the full tests."""

from functools import cache
from typing import NamedTuple

import numpy as np

from solarops.science.arrays import Bools, Floats
from solarops.science.drift.baseline import noise, robust
from solarops.science.drift.baseline.residuals import BEST_VIEW, Errors
from solarops.science.drift.baseline.yearly_fit import NET
from solarops.science.drift.detect import scatter
from solarops.science.drift.policy import MonitorPolicy

_SPANS = np.array([2, 4, 8, 16, 32])


def _shifted(values: Floats, variance: Floats, wander: Floats, threshold: float) -> Bools:
    """Months of the last twelve whose latest errors, over some span, lean well to one side."""
    weights = ~np.isnan(values) / (variance + wander)
    boxes = _boxes(values.shape[-1])
    shape = (*values.shape[:-1], len(_SPANS), 12)
    total = np.maximum(weights @ boxes, 1e-9).reshape(shape)
    means = ((robust.filled(values) * weights) @ boxes).reshape(shape) / total
    slow = noise.variance_of_mean(0, wander[..., None, -12:], _SPANS[:, None])
    # A log Bayes factor is about half a squared score; this lets by far less than that.
    return (means**2 / (1 / total + slow)).max(-2) > 0.9 * threshold


def _scattered(values: Floats, variance: Floats, wander: Floats, threshold: float) -> Bools:
    """Months of the last twelve in which a CUSUM of the squared errors is near the threshold."""
    sums = robust.filled(scatter.evidence(values**2 / (variance + wander))).cumsum(-1)
    lowest = np.minimum(np.minimum.accumulate(sums, -1), 0)
    return (sums - lowest)[..., -12:] > threshold - 3


@cache
def _boxes(months: int) -> Floats:
    ages = np.arange(months - 12, months) - np.arange(months)[:, None, None]
    return ((ages >= 0) & (ages < _SPANS[:, None])).reshape(months, -1).astype(float)


class Outlook(NamedTuple):
    """The last axis is the twelve months of the year."""

    # Expected radiation, error, neighbours' share and spread, each by station.
    charts: Floats
    counted: Bools
    shifted: Bools
    scattered: Bools
    network_shifted: Bools


def outlook(errors: Errors, policy: MonitorPolicy) -> Outlook:
    values = errors.values(slice(None), BEST_VIEW, NET)
    usual = errors.variance[NET, :, BEST_VIEW], errors.wander[NET, :, BEST_VIEW]
    own, shared = errors.own[:, BEST_VIEW], errors.shared[:, BEST_VIEW]
    expected = errors.expected_mj_m2_day[:, BEST_VIEW]
    error = 100 * (1 - errors.measured_mj_m2_day / np.maximum(expected, 1e-9))
    around = np.where(errors.has_neighbours[:, BEST_VIEW], -100 * np.expm1(-shared), np.nan)
    charts = np.stack([expected, error, around, 100 * np.sqrt(sum(usual))])
    network = np.zeros(12, bool)
    if errors.network is not None:
        spread_out = np.full((3, len(errors.months)), [[np.nan], [1], [0]])
        series = errors.network
        spread_out[:, series.months - errors.months[0]] = (
            series.values,
            series.variance,
            series.wander,
        )
        network = _shifted(spread_out[0], spread_out[1], spread_out[2], policy.network_threshold)
    return Outlook(
        np.where(np.isnan(own), np.nan, charts)[..., -12:],
        ~np.isnan(values[:, -12:]),
        _shifted(values, *usual, policy.bias_threshold),
        _scattered(values, *usual, policy.scatter_threshold),
        network,
    )
