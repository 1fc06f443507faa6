"""What a healthy station's errors look like: monthly noise on top of a slow wander.

The noise is independent from month to month, and its variance follows the season and the
cloudiness. The wander (aerosols, dirt, a year's run of weather) is a first-order autoregression.
"""

import numpy as np
from numpy.typing import ArrayLike

from solarops.science.arrays import Floats
from solarops.science.drift.baseline import robust

# The wander's correlation from one month to the next.
PERSISTENCE = 0.8
VARIANCE_TERMS = 4
# Nothing is measured better than this, however smooth a record looks.
LEAST_SD = 0.007
# A good pyranometer's calibration is itself only steady to a percent or two.
_LEAST_WANDER_SD, _MOST_WANDER_SD = 0.015, 0.05
_LAGS = np.arange(1, 7)
# The wander's usual variance as a share of the noise's, and how many months that guess is worth.
_USUAL_WANDER_SHARE, _USUAL_WANDER_MONTHS = 0.25, 150
_SHAPE_PENALTY = np.diag([1e-6, 30, 30, 1.0])
_CLIP_SD = 3.0
_YOUTH_MONTHS = 10


def variance_terms(season: Floats, brightness: Floats) -> Floats:
    """Predictors of the log variance, by term and month: a level, a harmonic and the brightness."""
    terms = np.empty((*brightness.shape[:-1], VARIANCE_TERMS, brightness.shape[-1]))
    terms[..., :3, :] = season.T[:3]
    terms[..., 3, :] = np.clip(brightness, -0.8, 0.6)
    return terms


def variance(coefficients: Floats, terms: Floats) -> Floats:
    return np.maximum(np.exp((coefficients[..., None, :] @ terms)[..., 0, :]), LEAST_SD**2)


def fit(errors: Floats, terms: Floats) -> tuple[Floats, Floats]:
    """The coefficients of the noise's log variance, and the wander's variance, for each row."""
    present = ~np.isnan(errors)
    count = present.sum(-1)
    scale = robust.spread(errors, LEAST_SD)[..., None]
    values = robust.filled(errors)
    quick = values - _surroundings(np.clip(values, -_CLIP_SD * scale, _CLIP_SD * scale), present)

    # Fisher scoring of a gamma regression on the squares, with outliers clipped.
    masked = terms * present[..., None, :]
    inverse = np.linalg.inv(masked @ masked.swapaxes(-1, -2) + _SHAPE_PENALTY)
    coefficients = np.zeros((*errors.shape[:-1], VARIANCE_TERMS))
    coefficients[..., 0] = 2 * np.log(robust.spread(np.where(present, quick, np.nan), LEAST_SD))
    for _ in range(3):
        ratio = np.minimum(quick**2 / variance(coefficients, terms), _CLIP_SD**2)
        slope = masked @ (ratio - 1)[..., None] - (coefficients @ _SHAPE_PENALTY)[..., None]
        coefficients += np.clip((inverse @ slope)[..., 0], -1, 1)
    # A variance from few months is too often too small.
    coefficients[..., 0] += _YOUTH_MONTHS / np.maximum(count, 12)
    monthly = variance(coefficients, terms)

    limit = _CLIP_SD * np.sqrt(np.maximum(monthly, scale**2))
    weights = present / (monthly + scale**2)
    weighted = np.clip(values, -limit, limit) * weights
    products = np.zeros(count.shape)
    pairs = np.full(count.shape, 1e-300)
    for lag, correlation in zip(_LAGS, PERSISTENCE**_LAGS, strict=True):
        products += correlation * np.vecdot(weighted[..., lag:], weighted[..., :-lag])
        pairs += correlation**2 * np.vecdot(weights[..., lag:], weights[..., :-lag])
    # Errors about their own mean hide the part of the wander that the mean took up.
    seen = np.maximum(products / pairs, 0) * (1 + _YOUTH_MONTHS / np.maximum(count, 12))
    usual = _USUAL_WANDER_SHARE * robust.mean(monthly, weights)
    wander = (count * seen + _USUAL_WANDER_MONTHS * usual) / (count + _USUAL_WANDER_MONTHS)
    return coefficients, np.clip(wander, _LEAST_WANDER_SD**2, _MOST_WANDER_SD**2)


def variance_of_mean(monthly: Floats | float, wander: Floats | float, months: ArrayLike) -> Floats:
    """Of the mean of consecutive months: Σ of the autoregression's covariances over n²."""
    n, phi = np.maximum(months, 1), PERSISTENCE
    share = (1 + phi) / (1 - phi) / n - 2 * phi * (1 - phi**n) / (n * (1 - phi)) ** 2
    return monthly / n + wander * share


def _surroundings(values: Floats, present: Floats) -> Floats:
    """Each month's wander, guessed from the months around it and not from itself."""
    months = values.shape[-1]
    earlier = robust.fading(months, 0.75) - np.eye(months)
    kernel, flat = earlier + earlier.T, (-1, months)
    sums, weights = values.reshape(flat) @ kernel, present.reshape(flat) @ kernel
    return (sums / (weights + 1.5)).reshape(values.shape)
