"""Small statistics along the last axis that skip NaN and never warn about an empty row."""

from functools import cache

import numpy as np

from solarops.science.arrays import Bools, Floats

_MAD_TO_SD = 1.4826


def filled(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0, values)


def mean(values: Floats, weights: Floats | Bools | float = 1.0) -> Floats:
    """The weighted mean; 0 where there is nothing to average."""
    present = np.where(np.isnan(values), 0, weights)
    return (filled(values) * present).sum(-1) / np.maximum(present.sum(-1), 1e-300)


def median(values: Floats) -> Floats:
    """NaN where there are no values."""
    absent, length = np.isnan(values), values.shape[-1]
    count = (length - absent.sum(-1)).ravel()
    ordered = np.sort(np.ascontiguousarray(values), -1).ravel()
    starts = np.arange(0, ordered.size, length)
    middle = ordered[starts + np.maximum(count - 1, 0) // 2] + ordered[starts + count // 2]
    return (middle / 2).reshape(values.shape[:-1])


def spread(values: Floats, least: float) -> Floats:
    """One standard deviation about zero, from the median absolute value."""
    return np.fmax(_MAD_TO_SD * median(np.abs(values)), least)


@cache
def fading(months: int, memory: float) -> Floats:
    """Multiplying by this matrix sums each month with those before it, by powers of `memory`."""
    ages = np.arange(months) - np.arange(months)[:, None]
    return np.triu(memory ** np.abs(ages))
