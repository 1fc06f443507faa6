"""How plausible each account's sound level is, by published relations and by the region.

Four marks of a site are weighed, all in natural logarithms: KT against the published sunshine
line, KT against what its climate suggests, and the two terms of its annual cycle. Each is taken
to be a world mean, plus a part that the region shares, plus the station's own. The clearest days
and the references have their say in the first mark, or in the second where there is no sunshine.
"""

from typing import NamedTuple

import numpy as np

from solarops.science.arrays import Bools, Floats
from solarops.science.drift.baseline import robust
from solarops.science.drift.detect.level.accounts import Accounts, project
from solarops.science.drift.detect.level.witnesses import U, Unknown, mean_range_term

BY_SUNSHINE, BY_CLIMATE, COS, SIN = range(4)
# One standard deviation of the two parts, as found between and within the regions of
# docs/drift-method.md. The annual cycle is wider here, since the filter holds it in as well.
_REGIONS_SD = np.array([0.04, 0.08, 0.2, 0.2])
_OWN_SD = np.array([0.04, 0.06, 0.06, 0.06])
# Mean ln KT = constant + Σ factor · (mean ln dT, mean RH from 0 to 1, (latitude / 50°)²), then how
# much wider the parts are; with both variables, with dT alone, and with neither. Fitted on those
# same stations: left out by region, the standard errors are 0.09, 0.11 and 0.11.
_CLIMATE_RELATIONS = np.array(
    [
        [-0.57, 0.115, -0.49, -0.17, 1.0],
        [-1.50, 0.373, 0.0, -0.125, 1.25],
        [-0.65, 0.0, 0.0, -0.245, 1.7],
    ]
)
SUNSHINE_LINE_LEVEL = -0.015
# One standard deviation of a site's true mean ln KT about a product's, at 35 African stations.
_PRODUCT_SD = 0.11
# Student's t: a mountain top or a city can be far from the rest and still be sound.
_FREEDOM = 8


def _sums(*groups: tuple[Unknown, ...]) -> Floats:
    return np.array([[one in group for one in Unknown] for group in groups], float)


_MARKS = 4
_SUMS = _sums(
    (U.LEVEL,),
    (U.LEVEL, U.WEATHER_LEVEL),
    (U.COS, U.WEATHER_COS),
    (U.SIN, U.WEATHER_SIN),
    # These are no marks, but what the marks tell of them is wanted.
    (U.LEVEL, U.WEATHER_LEVEL),
    (U.GAIN,),
    (U.RECORDER,),
)


class Expected(NamedTuple):
    """By station and mark: the factor on each unknown, and what their sum should be."""

    terms: Floats
    mean: Floats
    variance: Floats


class Weighed(NamedTuple):
    expected: Expected
    # By station and account: the gain, then the recorder's error; each a mean and a standard error.
    errors: Floats
    # What the plausible level adds to the likeliest account's own idea of a sound reading.
    lift: Floats


def weigh(
    accounts: Accounts,
    climate: Floats,
    latitude: Floats,
    has_had_sunshine: Bools,
    expected: Expected | None = None,
) -> Weighed:
    """Set the accounts' plausibility, by what is `expected` or else by one another.

    A level that a person has vouched for is as plausible as can be, and tells the others nothing.
    """
    terms = np.tile(_SUMS, (len(latitude), 1, 1))
    terms[:, BY_CLIMATE, U.BY_RANGE] = mean_range_term(climate)
    terms[:, BY_CLIMATE, U.BEFORE_THERMOMETERS] = np.isnan(climate[:, 0])
    # Haze lowers KT against both the sunshine and the climate, and must not count twice. So where
    # there is sunshine, it is the sunshine that is held against the climate.
    terms[:, BY_CLIMATE, U.LEVEL] = ~has_had_sunshine
    means, covariance = project(accounts, terms)
    if expected is None:
        marks = means[:_MARKS], covariance[range(_MARKS), range(_MARKS)]
        expected = Expected(
            terms[:, :_MARKS],
            *_expect(accounts, *marks, *_world(climate, latitude, has_had_sunshine)),
        )
    unweighed, total = means[_MARKS].copy(), np.zeros(accounts.log_weight.shape)
    judged = ~accounts.vouched_for
    for mark in range(_MARKS):
        variance = covariance[mark, mark] * judged + expected.variance[:, mark, None]
        surprise = (expected.mean[:, mark, None] - means[mark]) * judged
        total -= np.log(variance * (1 + surprise**2 / variance / _FREEDOM) ** (_FREEDOM + 1)) / 2
        gain = covariance[mark] * judged / variance
        means += gain * surprise
        covariance[mark + 1 :] -= gain[mark + 1 :, None] * covariance[mark]
    accounts.log_plausibility = total - total.max(1, keepdims=True)
    spreads = np.sqrt(np.maximum(covariance[[-2, -1], [-2, -1]], 1e-12))
    lifts = (means[_MARKS] - unweighed)[np.arange(len(total)), accounts.probability.argmax(1)]
    return Weighed(expected, np.array([means[-2:], spreads]).transpose(2, 3, 1, 0), lifts)


def by_climate(climate: Floats, latitude: Floats) -> tuple[Floats, Floats]:
    """Mean ln KT from mean ln dT and RH, and how much wider than usual its doubt is."""
    relation = _CLIMATE_RELATIONS[np.where(np.isnan(climate[:, 0]), 2, np.isnan(climate[:, 1]))]
    level = relation[:, 0] + relation[:, 3] * (latitude / 50) ** 2
    return level + np.vecdot(relation[:, 1:3], robust.filled(climate[:, :2])), relation[:, 4]


def _world(climate: Floats, latitude: Floats, has_had_sunshine: Bools) -> tuple[Floats, Floats]:
    """By mark and station: what it should be, the region apart, and how much wider its doubt is."""
    world, wider = np.zeros((_MARKS, len(latitude))), np.ones((_MARKS, len(latitude)))
    world[BY_SUNSHINE] = SUNSHINE_LINE_LEVEL
    world[BY_CLIMATE], wider[BY_CLIMATE] = by_climate(climate, latitude)
    mean_line, by_products, products, products_variance, by_days, days_variance = climate[:, 2:].T
    if np.isnan(np.fmax(by_products, by_days)).all():
        return world, wider
    mark = np.where(has_had_sunshine, BY_SUNSHINE, BY_CLIMATE), np.arange(len(latitude))
    usual = (_REGIONS_SD**2 + _OWN_SD**2)[mark[0]]
    mean, variance = world[mark], usual * wider[mark] ** 2
    origin = np.where(has_had_sunshine, mean_line, 0)

    def heard(level: Floats, doubt: Floats) -> tuple[Floats, Floats]:
        """How far the level moves the mean, and the share of the variance that it explains."""
        weight = robust.filled(variance / (variance + doubt) + 0 * (level - origin))
        return weight * robust.filled(level - origin - mean), weight

    move, weight = heard(by_days, days_variance)
    mean, variance = mean + move, variance * (1 - weight)
    # One product can acquit, but not convict: it narrows nothing, and the doubt grows by as much
    # as it moves the mean. Several that agree are believed further.
    move, weight = heard(by_products, _PRODUCT_SD**2 + products_variance)
    variance = variance * (1 - weight * (products > 1)) + (move / np.fmax(products, 1)) ** 2
    world[mark], wider[mark] = mean + move, np.sqrt(variance / usual)
    return world, wider


def _expect(
    accounts: Accounts, marks: Floats, variances: Floats, world: Floats, wider: Floats
) -> tuple[Floats, Floats]:
    """Mean and variance of each station's marks, given the other stations': a normal hierarchy."""
    own = (_OWN_SD[:, None] * wider) ** 2
    speaks = (accounts.months_judged > 0)[:, None] & ~accounts.vouched_for
    weights = accounts.probability * speaks / (own[..., None] + variances)
    precision, pull = weights.sum(-1), np.vecdot(weights, marks - world[..., None])
    others = precision.sum(1, keepdims=True) - precision + (_REGIONS_SD[:, None] * wider) ** -2
    mean = world + (pull.sum(1, keepdims=True) - pull) / others
    return mean.T, (own + 1 / others).T
