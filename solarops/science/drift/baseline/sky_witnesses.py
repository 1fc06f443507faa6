"""What satellites and a month's own days tell of its cloud, made fit to be witnesses.

A product gives a KT of its own. The days give the month's mean KT over that of its clearest days,
which no calibration changes: to predict by it is to watch the clear-sky envelope. Either can step
by itself, as when a satellite is replaced or a logger begins to lose days. It is then set aside
for a year, in which its level is learnt anew. All are natural logarithms, by station and month,
and no month's figures depend on a later month.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Bools, Floats
from solarops.science.drift.baseline import cycles, noise, robust
from solarops.science.panel import Panel

# The inputs that `added_to` gives a panel. First two predictors of ln KT, each at a level of its
# own that holds for the whole record; and the variance that each leaves behind where it is missing.
BY_PRODUCTS, BY_DAYS, UNWITNESSED = "by_products", "by_days", "unwitnessed_variance"
# Then the site's true mean ln KT by the products, how many they are and their variance about it;
# and the same mean by the clearest days, with its variance.
LEVELS = ("products_level", "products", "products_variance", "days_level", "days_variance")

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
# A witness is heard once every season has been seen.
_LEAST_MONTHS = 12
# The monthly spread of an anomaly, until a station has shown its own.
_USUAL_SD = 0.1
# A step is looked for in the means of so many latest months, of whose variance this share wanders.
_SPANS, _WANDERING = (1, 2, 4, 8, 16), 0.2
# Weather has its freak months: none counts for more than this many standard deviations.
_MOST_SCORE = 2.5
# It must show against this share of all that the witness can be held against.
_NEARLY_ALL = 0.7
# In standard errors: against one or two things, and against very many.
_SCORE_OF_FEW, _SCORE_OF_MANY = 3.4, 0.6
# At this share of that score it is passed over for the month, which costs little.
_SUSPECT = 0.55
_IS_MEAN = np.arange(5) == 0


class _Steadied(NamedTuple):
    anomaly: Floats
    # The mean since its last step, and the cycle that it had before its first.
    level: Floats
    first_cycle: Floats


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
            lost = np.isnan(found[name]) & np.logical_or.accumulate(~np.isnan(anomaly), 1)
            unwitnessed += lost * share**2 * cycles.variance_so_far(anomaly, _USUAL_SD)
    return replace(panel, inputs={**panel.inputs, **found, UNWITNESSED: unwitnessed})


def _hear_products(panel: Panel) -> tuple[Floats, dict[str, Floats]] | None:
    """Their anomalies are averaged, each by how closely it has followed the station."""
    if not panel.references:
        return None
    products = np.array([*map(log_of, panel.reference_clearness().values())])
    season, measured = cycles.season(panel), log_of(panel.inputs[v.CLEARNESS])
    ground = np.array([measured, log_line(panel)])
    anomalies, levels, first_cycles = map(
        np.array,
        zip(
            *(
                _steadied(one, np.concatenate([ground, np.delete(products, at, 0)]), season)
                for at, one in enumerate(products)
            ),
            strict=True,
        ),
    )
    # From one month to the next, so that a fault of the station's counts against no product.
    misses = np.diff(anomalies - _anomaly(measured, season), prepend=np.nan)
    weights = cycles.variance_so_far(misses, _USUAL_SD) ** -2
    anomaly = _mean(anomalies, weights)
    # The first product to cover a station lends its scale, so no other moves it by coming or going.
    first = (~np.isnan(products)).cumsum(-1).astype(bool).sum(-1).argmax(0), np.arange(len(season))
    is_young = (~np.isnan(products[first])).cumsum(-1) < _LEAST_MONTHS
    is_young &= np.isnan(anomaly) & ~np.logical_or.accumulate(~np.isnan(anomaly), 1)
    level = _mean(levels, 1.0)
    return anomaly, {
        BY_PRODUCTS: np.where(is_young, products[first], first_cycles[first] + anomaly),
        "products_level": level,
        "products": (~np.isnan(levels)).sum(0).astype(float),
        "products_variance": _mean((levels - level) ** 2, 1.0),
    }


def _hear_days(panel: Panel) -> tuple[Floats, dict[str, Floats]] | None:
    clearest = log_of(panel.inputs[v.CLEAREST_DAYS], _LEAST_CLEAREST_KT)
    cloudiness = log_of(panel.inputs[v.CLEARNESS]) - clearest
    if not len(rows := np.flatnonzero(~np.isnan(cloudiness).all(1))):
        return None
    season = cycles.season(panel)
    anomaly, level, first_cycle = found = np.full((3, *cloudiness.shape), np.nan)
    for row in rows[:, None]:
        found[:, row] = _steadied(cloudiness[row], np.empty((0, 1, len(panel.months))), season[row])
    cycle = cycles.so_far(clearest, season, least=_LEAST_MONTHS)
    best_season = (cycle[..., 1:] @ cycles.harmonics(np.arange(12))[:, 1:].T).max(-1)
    sound = np.log(clearest_kt(panel))[:, None] - np.minimum(best_season, _MOST_CLEAREST_SEASON)
    # At an unknown height, a bright sky may be a mountain's.
    is_brighter = (cycle[..., 0] > sound) & ~np.isnan(_height_m(panel))[:, None]
    variance = np.where(is_brighter, _BRIGHTER_SD, _DULLER_SD) ** 2 + 0 * sound
    is_young = (~np.isnan(cloudiness)).cumsum(-1) < _LEAST_MONTHS
    by_days = np.where(is_young, cloudiness, first_cycle + anomaly)
    return anomaly, {BY_DAYS: by_days, "days_level": level + sound, "days_variance": variance}


def _mean(values: Floats, weights: Floats | float) -> Floats:
    """Over the first axis; NaN where there is nothing."""
    mean = robust.mean(np.moveaxis(values, 0, -1), np.moveaxis(weights + 0 * values, 0, -1))
    return np.where(np.isnan(values).all(0), np.nan, mean)


def _anomaly(values: Floats, season: Floats) -> Floats:
    return values - np.vecdot(cycles.so_far(values, season, least=_LEAST_MONTHS), season)


def _steadied(values: Floats, others: Floats, season: Floats) -> _Steadied:
    """A witness at some stations, begun anew at each step that it takes at all of them."""
    found, months = np.full((3, *values.shape), np.nan), np.arange(values.shape[1])
    start, spreads, shape = 0, None, np.full((len(values), 1, season.shape[-1]), np.nan)
    while start < len(months):
        own = np.where(months >= start, values, np.nan)
        # A step moves the level. The seasons stay as they were, if they were known by then.
        terms = season * (np.isnan(shape) | _IS_MEAN)
        shape = robust.filled(shape) * ~_IS_MEAN
        cycle = shape + cycles.so_far(own - np.vecdot(shape, season), terms, least=1)
        known = (~np.isnan(own)).cumsum(1) >= _LEAST_MONTHS
        anomaly = np.where(known, own - np.vecdot(cycle, season), np.nan)
        apart = np.array([_anomaly(own - other, season) for other in others])
        against = np.concatenate([apart.reshape(-1, len(months)), anomaly])
        # The whole record so far tells the noise better than the months since a step.
        if spreads is None:
            spreads = np.sqrt(cycles.variance_so_far(against, _USUAL_SD))
        suspect, stepped = _steps(against / spreads, len(values))
        end = int(stepped.argmax()) if stepped.any() else len(months)
        found[0, :, start:end] = np.where(suspect, np.nan, anomaly)[:, start:end]
        found[1, :, start:end] = np.where(known, cycle[..., 0], np.nan)[:, start:end]
        # A station that the witness reaches only later has its first cycle then.
        is_first = np.isnan(values[:, :start]).all(1)
        then = cycle[is_first][:, np.minimum(months, end - 1)]
        found[2, is_first] = np.vecdot(then, season[is_first])
        start, shape = end, np.where(known[..., None], cycle, np.nan)[:, end - 1 : end]
    return _Steadied(*found)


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
    needed = _SCORE_OF_MANY + (_SCORE_OF_FEW - _SCORE_OF_MANY) / np.sqrt(np.maximum(count - 1, 1))
    return has_company & (best > _SUSPECT * needed), best > needed
