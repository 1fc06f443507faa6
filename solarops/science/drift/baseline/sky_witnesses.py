"""What satellites and a month's own days tell of its cloud, made fit to be witnesses.

A product gives a KT of its own. The days give the month's mean KT over that of its clearest days,
which no calibration changes: to predict by it is to watch the clear-sky envelope. All are natural
logarithms, by station and month, and no month's figures depend on a later month.
"""

from dataclasses import replace

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Bools, Floats
from solarops.science.drift.baseline import cycles, robust
from solarops.science.drift.baseline.witness_steps import (
    LEAST_MONTHS,
    USUAL_SD,
    Steadied,
    anomaly_of,
    steadied,
)
from solarops.science.panel import Panel

# The inputs that `added_to` gives a panel. First two predictors of ln KT, each at a level of its
# own that holds for the whole record; and the variance that each leaves behind where it is missing.
BY_PRODUCTS, BY_DAYS, UNWITNESSED = "by_products", "by_days", "unwitnessed_variance"
# Then the site's true mean ln KT by the products, how many they are and their variance about it;
# and the same mean by the clearest days, with its variance.
LEVELS = ("products_level", "products", "products_variance", "days_level", "days_variance")
# Before a product's name: what no calibration has yet taken in of that product's steps.
UNLEARNT = "unlearnt:"

# KT = a + b·s, halfway between FAO-56's line and Rietveld's.
LINE_A, LINE_B = 0.215, 0.56
# How much of each predictor's anomaly shows in ln KT, at the stations of docs/drift-method.md.
PRODUCTS_SHARE, DAYS_SHARE = 0.7, 1.0
# KT of a clear sky is 0.75 + 2·10⁻⁵·z, with z in metres (FAO-56, eq. 37). At eleven sound stations
# the clearest days of the clearest season lie this far under it.
_CLEAR_SKY_KT, _CLEAR_SKY_KT_A_METRE, _UNDER_CLEAR_SKY = 0.75, 2e-5, 0.07
# Standard deviations: haze can keep a sound site further under it, but nothing lifts one far above.
_DULLER_SD, _BRIGHTER_SD = 0.05, 0.03
# Their clearest season lies at most this far above their mean. More is a tilted sensor's doing.
_MOST_CLEAREST_SEASON = 0.12
# Under this KT on its clearest days, a sensor is too dead to tell of cloud.
_LEAST_CLEAREST_KT = 0.05
# A station's fits take in half of a product's step in this many of its own months, and the
# region's in this many of any station's: see `regression.fit_windows`.
_OWN_HALF_LIFE_MONTHS, _POOLED_HALF_LIFE_MONTHS = 6, 36


def log_line(panel: Panel) -> Floats:
    """ln KT by the published line; NaN where sunshine is missing, or is no measurement."""
    line = np.log(LINE_A + LINE_B * panel.inputs[v.RELATIVE_SUNSHINE])
    return np.where(panel.sunshine_from_radiation[:, None], np.nan, line)


def _height_m(panel: Panel) -> Floats:
    return np.full(len(panel.latitude), np.nan) if panel.elevation_m is None else panel.elevation_m


def clearest_kt(panel: Panel) -> Floats:
    """By station: what a sound sensor's clearest days reach in their clearest season."""
    clear_sky = _CLEAR_SKY_KT + _CLEAR_SKY_KT_A_METRE * robust.filled(_height_m(panel))
    return clear_sky * np.exp(-_UNDER_CLEAR_SKY)


def log_of(clearness: Floats, least: float = 0.0) -> Floats:
    return np.log(np.where(clearness > least, clearness, np.nan))


def added_to(panel: Panel) -> Panel:
    blank = np.full(panel.inputs[v.CLEARNESS].shape, np.nan)
    found = dict.fromkeys((BY_PRODUCTS, BY_DAYS, *LEVELS), blank)
    unwitnessed = np.zeros(blank.shape)
    for name, share, hear in (
        (BY_PRODUCTS, PRODUCTS_SHARE, _hear_products),
        (BY_DAYS, DAYS_SHARE, _hear_days),
    ):
        if heard := hear(panel):
            anomaly, inputs = heard
            found |= inputs
            lost = np.isnan(found[name]) & _has_begun(anomaly)
            unwitnessed += lost * share**2 * cycles.variance_so_far(anomaly, USUAL_SD)
    return replace(panel, inputs={**panel.inputs, **found, UNWITNESSED: unwitnessed})


def _hear_products(panel: Panel) -> tuple[Floats, dict[str, Floats]] | None:
    """Their anomalies are averaged, each by how closely it has followed the station."""
    if not panel.references:
        return None
    products = np.array([*map(log_of, panel.reference_clearness().values())])
    season, measured = cycles.season(panel), log_of(panel.inputs[v.CLEARNESS])
    ground = np.array([measured, log_line(panel)])
    heard = [
        steadied(one, np.concatenate([ground, np.delete(products, at, 0)]), season)
        for at, one in enumerate(products)
    ]
    anomalies, levels = np.array([(one.anomaly, one.level) for one in heard]).swapaxes(0, 1)
    # From one month to the next, so that a fault of the station's counts against no product.
    misses = np.diff(anomalies - anomaly_of(measured, season), prepend=np.nan)
    weights = cycles.variance_so_far(misses, USUAL_SD) ** -2
    anomaly = _mean(anomalies, weights)
    # The first product to cover a station lends its scale, so no other moves it by coming or going.
    first = _has_begun(products).sum(-1).argmax(0), np.arange(len(season))
    first_cycle = np.array([one.first_cycle for one in heard])[first]
    is_young = ((~np.isnan(products[first])).cumsum(-1) < LEAST_MONTHS) & ~_has_begun(anomaly)
    level = _mean(levels, 1.0)
    return anomaly, {
        BY_PRODUCTS: np.where(is_young, products[first], first_cycle + anomaly),
        "products_level": level,
        "products": (~np.isnan(levels)).sum(0).astype(float),
        "products_variance": _mean((levels - level) ** 2, 1.0),
        **{
            UNLEARNT + name: _unlearnt(one, ~np.isnan(measured))
            for name, one in zip(panel.references, heard, strict=True)
        },
    }


def _unlearnt(product: Steadied, measured: Bools) -> Floats:
    half_lives = measured / _OWN_HALF_LIFE_MONTHS + measured.any(0) / _POOLED_HALF_LIFE_MONTHS
    left = np.broadcast_to(product.suspected, measured.shape)
    for size in product.steps:
        since = half_lives * (size != 0)
        left = left + size * 0.5 ** (since.cumsum(1) - since)
    return left


def _has_begun(values: Floats) -> Bools:
    return np.logical_or.accumulate(~np.isnan(values), -1)


def _hear_days(panel: Panel) -> tuple[Floats, dict[str, Floats]] | None:
    clearest = log_of(panel.inputs[v.CLEAREST_DAYS], _LEAST_CLEAREST_KT)
    cloudiness = log_of(panel.inputs[v.CLEARNESS]) - clearest
    if not len(rows := np.flatnonzero(~np.isnan(cloudiness).all(1))):
        return None
    season = cycles.season(panel)
    anomaly, level, first_cycle = found = np.full((3, *cloudiness.shape), np.nan)
    for row in rows[:, None]:
        alone = steadied(cloudiness[row], np.empty((0, 1, len(panel.months))), season[row])
        found[:, row] = alone.anomaly, alone.level, alone.first_cycle
    cycle = cycles.so_far(clearest, season, least=LEAST_MONTHS)
    best_season = (cycle[..., 1:] @ cycles.harmonics(np.arange(12))[:, 1:].T).max(-1)
    sound = np.log(clearest_kt(panel))[:, None] - np.minimum(best_season, _MOST_CLEAREST_SEASON)
    # At an unknown height, a bright sky may be a mountain's.
    is_brighter = (cycle[..., 0] > sound) & ~np.isnan(_height_m(panel))[:, None]
    variance = np.where(is_brighter, _BRIGHTER_SD, _DULLER_SD) ** 2
    variance[np.isnan(sound)] = np.nan
    is_young = (~np.isnan(cloudiness)).cumsum(-1) < LEAST_MONTHS
    by_days = np.where(is_young, cloudiness, first_cycle + anomaly)
    return anomaly, {BY_DAYS: by_days, "days_level": level + sound, "days_variance": variance}


def _mean(values: Floats, weights: Floats | float) -> Floats:
    """Over the first axis; NaN where there is nothing."""
    mean = robust.mean(
        np.moveaxis(values, 0, -1), np.moveaxis(np.broadcast_to(weights, values.shape), 0, -1)
    )
    return np.where(np.isnan(values).all(0), np.nan, mean)
