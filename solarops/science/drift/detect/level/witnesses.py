"""What the other instruments say of a month's radiation, as three linear equations.

The witnesses form a chain, each link checked against the one before it. All are in natural
logarithms, so 0.01 is one percent:

    RANGE      ln dT − its seasonal cycle = range level
    SUNSHINE   ln(a + b·s)                = weather terms + recorder's error
    RADIATION  ln KT − ln(a + b·s)        = site terms + pyranometer's gain − recorder's error

The weather terms take in what the satellites say. In a month without sunshine the last two are
added up, and ln KT is weather + site terms + gain, helped by the month's own days. A faulty
pyranometer moves the last equation alone, a faulty recorder the last two in opposite directions,
and a changed thermometer the first two.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Bools, Floats
from solarops.science.drift.baseline import cycles, robust
from solarops.science.drift.baseline import sky_witnesses as sky
from solarops.science.drift.baseline.predictors import LEAST_CLEARNESS, LEAST_RANGE_C
from solarops.science.panel import Panel

RANGE, SUNSHINE, RADIATION = range(3)
CLIMATE_FIGURES = 3 + len(sky.LEVELS)


class Unknown(IntEnum):
    # The instrument's present condition. A change of condition draws these anew.
    GAIN = 0
    GAIN_A_MONTH = 1
    TILT_COS = 2
    TILT_SIN = 3
    RECORDER = 4
    # Site terms: how a sound pyranometer here departs from the published line.
    LEVEL = 5
    SLOPE = 6
    COS = 7
    SIN = 8
    WANDER = 9
    SHARING = 10
    # Weather terms: what the line would give, had the sunshine been guessed from the weather.
    WEATHER_LEVEL = 11
    WEATHER_COS = 12
    WEATHER_SIN = 13
    WEATHER_COS2 = 14
    WEATHER_SIN2 = 15
    BY_RANGE = 16
    BY_HUMIDITY = 17
    BY_CLOUD = 18
    BY_PRODUCTS = 19
    BY_DAYS = 20
    BEFORE_THERMOMETERS = 21
    WEATHER_WANDER = 22
    WEATHER_SHARING = 23
    RANGE_LEVEL = 24


U = Unknown
OF_CONDITION = slice(U.GAIN, U.LEVEL)
OF_WEATHER = slice(U.WEATHER_LEVEL, U.RANGE_LEVEL)
WANDERS = [U.WANDER, U.WEATHER_WANDER]
SHARINGS = [U.SHARING, U.WEATHER_SHARING]

# Mean and standard deviation before a station's first month. The spreads are those between the
# stations of docs/drift-method.md. The levels are left wide: `plausibility` judges them.
_BEFOREHAND = {
    U.LEVEL: (0.0, 0.5),
    U.SLOPE: (0.0, 0.15),
    U.COS: (-0.015, 0.035),
    U.SIN: (0.0, 0.025),
    U.WANDER: (0.0, 0.017),
    U.SHARING: (0.8, 0.25),
    U.WEATHER_LEVEL: (-0.7, 0.5),
    U.WEATHER_COS: (0.01, 0.06),
    U.WEATHER_SIN: (-0.015, 0.04),
    U.WEATHER_COS2: (0.0, 0.03),
    U.WEATHER_SIN2: (0.0, 0.03),
    # Hargreaves and Samani's √dT.
    U.BY_RANGE: (0.5, 0.2),
    U.BY_HUMIDITY: (-0.5, 0.5),
    U.BY_CLOUD: (-0.6, 0.4),
    U.BY_PRODUCTS: (sky.PRODUCTS_SHARE, 0.25),
    U.BY_DAYS: (sky.DAYS_SHARE, 0.25),
    U.BEFORE_THERMOMETERS: (0.0, 0.2),
    U.WEATHER_WANDER: (0.0, 0.03),
    U.WEATHER_SHARING: (0.7, 0.25),
    U.RANGE_LEVEL: (0.0, 0.5),
}
PRIOR_MEAN, PRIOR_SD = np.array([_BEFOREHAND.get(one, (0.0, 0.0)) for one in Unknown]).T

# Terms are centred on an ordinary month, so that the levels mean something.
_ORDINARY_KT, _ORDINARY_RANGE_C, _ORDINARY_H0 = 0.48, 9.0, 30.0
# Errors grow under a low sun: in Switzerland they are twice as large in winter as in summer.
_LOW_SUN_EXPONENT = 0.7
# Below this H0, in MJ/m²/day, KT says more about the horizon than about the instrument.
LEAST_H0 = 3.0


class Testimony(NamedTuple):
    """By station and month, then by equation. No month's figures depend on a later month."""

    # Whether the month has radiation that can be judged.
    measured: Bools
    present: Bools
    left_sides: Floats
    # The factor on each unknown. Those that depend on what is believed are set by `complete`.
    terms: Floats
    # How this month's noise compares with an ordinary month's, as a variance.
    noisiness: Floats
    # The variance that the weather's guess has on top, for want of a witness that it relies on.
    unwitnessed: Floats
    log_line: Floats
    # The station's climate so far, NaN where unknown: mean ln dT and relative humidity (0 to 1),
    # the mean of `log_line`, and the `sky_witnesses.LEVELS`.
    climate: Floats

    def at(self, *place: Any) -> "Testimony":
        return Testimony._make(part[place] for part in self)


def testimony(panel: Panel, start: int = 0) -> Testimony:
    """For the panel's months from position `start` on. It must have its `sky_witnesses`."""
    given, season = panel.inputs, cycles.season(panel)
    log_range = np.log(np.maximum(given[v.TMAX] - given[v.TMIN], LEAST_RANGE_C) / _ORDINARY_RANGE_C)
    weather = np.stack(
        [
            log_range,
            given[v.HUMIDITY] / 100,
            given[v.CLOUD],
            given[sky.BY_PRODUCTS],
            given[sky.BY_DAYS],
        ]
    )
    cycle = np.stack([cycles.so_far(one, season, start) for one in weather])
    log_line, levels = sky.log_line(panel), np.array([given[name] for name in sky.LEVELS])
    # Only the other witnesses of the level need it.
    wanted = np.where(np.isnan(levels).all((0, 2))[:, None], np.nan, log_line)
    mean_line = cycles.so_far(wanted, season, start, least=12)[..., 0]
    log_line = log_line[:, start:]
    weather, season = weather[..., start:], season[:, start:]
    usual = np.vecdot(cycle, season)

    top = given[v.EXTRATERRESTRIAL][:, start:]
    log_clearness = np.log(np.maximum(given[v.CLEARNESS][:, start:], LEAST_CLEARNESS))
    sunny, measured = ~np.isnan(log_line), ~np.isnan(log_clearness) & (top >= LEAST_H0)

    terms = np.zeros((*top.shape, 3, len(Unknown)))
    ranges, sunshine, radiation = np.moveaxis(terms, -2, 0)
    ranges[..., U.RANGE_LEVEL] = 1
    sunshine[..., U.WEATHER_LEVEL : U.BY_RANGE] = season
    range_or_usual = np.where(np.isnan(weather[0]), usual[0], weather[0])
    sunshine[..., U.BY_RANGE] = robust.filled(range_or_usual)
    sunshine[..., U.BEFORE_THERMOMETERS] = np.isnan(range_or_usual)
    anomalies = np.moveaxis(robust.filled(weather - usual), 0, -1)
    sunshine[..., U.BY_HUMIDITY : U.BY_DAYS] = anomalies[..., 1:-1]
    sunshine[..., U.WEATHER_WANDER] = 1
    radiation[~sunny] = sunshine[~sunny]
    # The days come from the pyranometer, so they must not speak against the sunshine recorder.
    radiation[..., U.BY_DAYS] = anomalies[..., -1] * ~sunny
    radiation[..., [U.GAIN, U.LEVEL, U.WANDER]] = 1
    radiation[..., [U.TILT_COS, U.TILT_SIN]] = radiation[..., [U.COS, U.SIN]] = season[..., 1:3]
    sunshine[..., U.RECORDER], radiation[..., U.RECORDER] = sunny, -1.0 * sunny

    left_sides = np.stack(
        [
            weather[0] - usual[0] + cycle[0, ..., 0],
            log_line,
            log_clearness - robust.filled(log_line),
        ],
        -1,
    )
    present = ~np.isnan(left_sides)
    present[..., RADIATION] = measured
    low_sun = (_ORDINARY_H0 / np.maximum(top, LEAST_H0)) ** _LOW_SUN_EXPONENT
    # Without its chief predictor the weather's guess is about half as good again.
    guesswork = np.where(np.isnan(weather[0]) & ~np.isnan(usual[0]), 2.0, 1.0)
    climate = cycle[0, ..., 0] + np.log(_ORDINARY_RANGE_C), cycle[1, ..., 0]
    return Testimony(
        measured,
        present,
        robust.filled(left_sides),
        terms,
        np.stack([low_sun, low_sun * guesswork, low_sun], -1),
        given[sky.UNWITNESSED][:, start:],
        log_line,
        np.stack([*climate, mean_line, *levels[..., start:]], -1),
    )


def complete(said: Testimony, shared: Floats, unknowns: Floats, knows_slope: Bools) -> Floats:
    """The terms with the neighbours' two `shared` errors, and the line's slope, put in.

    Where sunshine is missing at a station that has had it, the weather's guess stands in for it.
    """
    terms, sunny = said.terms.copy(), said.present[..., SUNSHINE]
    terms[..., SUNSHINE, U.WEATHER_SHARING] = shared[..., 1]
    terms[..., RADIATION, U.WEATHER_SHARING] = shared[..., 1] * ~sunny
    terms[..., RADIATION, U.SHARING] = shared[..., 0] * sunny
    guess = np.vecdot(terms[..., SUNSHINE, OF_WEATHER], unknowns[..., OF_WEATHER])
    brightness = np.where(sunny, said.log_line, guess) - np.log(_ORDINARY_KT)
    terms[..., RADIATION, U.SLOPE] = brightness * (sunny | knows_slope)
    return terms


def lasting(terms: Floats, unknowns: Floats) -> Floats:
    """The right sides of the equations, without the wander and the neighbours' share."""
    unknowns = unknowns.copy()
    unknowns[:, [*WANDERS, *SHARINGS]] = 0
    return np.vecdot(terms, unknowns[:, None])


def mean_range_term(climate: Floats) -> Floats:
    """The factor on BY_RANGE in an average month of this climate."""
    return robust.filled(climate[..., 0] - np.log(_ORDINARY_RANGE_C))
