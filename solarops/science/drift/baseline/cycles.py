"""A variable's seasonal cycle as it was known in each month, so that no month sees a later one."""

import numpy as np

from solarops.science.arrays import Floats, Ints
from solarops.science.drift.baseline import robust
from solarops.science.panel import Panel

# A variable's seasonal cycle is well known once it has been seen this often.
KNOWN_MONTHS = 18
# Holds the harmonics of a patchy record near zero; the mean is free.
PENALTY = np.diag([1e-9, 0.1, 0.1, 1, 1])


def harmonics(months: Floats | Ints) -> Floats:
    """1, cos θ, sin θ, cos 2θ and sin 2θ along a new last axis, where θ = 2π·months/12."""
    angle = 2 * np.pi * (months % 12) / 12
    waves = [wave(order * angle) for order in (1, 2) for wave in (np.cos, np.sin)]
    return np.stack([np.ones_like(angle), *waves], -1)


def season(panel: Panel) -> Floats:
    """The harmonics by station and month, turned half a year in the south."""
    return harmonics(panel.months + 0.5 + 6 * (panel.latitude[:, None] < 0))


def so_far(values: Floats, terms: Floats, start: int = 0, least: int = KNOWN_MONTHS) -> Floats:
    """The factors on the `terms`, fitted for each month from `start` on those up to it.

    They are NaN while there are fewer than `least` values.
    """
    present = ~np.isnan(values)
    cycle = np.full(terms[:, start:].shape, np.nan)
    known = present.cumsum(1)[:, start:] >= least
    if known.any():
        left = terms * present[..., None]
        right = np.concatenate([terms, robust.filled(values)[..., None]], -1)
        sums = (left[:, start:, :, None] * right[:, start:, None]).cumsum(1)
        sums = (sums + (left[:, :start].swapaxes(1, 2) @ right[:, :start])[:, None])[known]
        cycle[known] = np.linalg.solve(sums[..., :-1] + PENALTY, sums[..., -1:])[..., 0]
    return cycle


def variance_so_far(anomalies: Floats, guess_sd: float, guess_months: int = 6) -> Floats:
    """The mean square of the months before each, begun with a guess that is worth a few months."""
    squares, present = robust.filled(anomalies**2), ~np.isnan(anomalies)
    total = guess_months * guess_sd**2 + squares.cumsum(-1) - squares
    return total / (guess_months + present.cumsum(-1) - present)
