"""A year's errors against the baseline, with the three years before it for context.

Errors are ln(expected) − ln(measured). The whole year is worked out at once for speed, but no
month's figures depend on a later month.
"""

from dataclasses import dataclass, field

import numpy as np

from solarops.science.arrays import Bools, Floats, Ints
from solarops.science.drift.baseline import neighbours, noise, predictors, robust
from solarops.science.drift.baseline.predictors import SUNSHINE_VIEW, WEATHER_VIEW, Readings
from solarops.science.drift.baseline.yearly_fit import (
    ALONE,
    FREE_LEVEL_SD,
    LEAST_MONTHS,
    NET,
    Baseline,
    NetworkBaseline,
    network_median,
)
from solarops.science.drift.detect.steps import Series

# A change that three years have not revealed is too small to matter.
CONTEXT_MONTHS = 36
BEST_VIEW = 2
# A month this many standard deviations off was a blunder.
_WILD_SD = 5
# Where the sky's witnesses are missing, their cloud comes in spells: this much of it is wander too.
_LASTING_CLOUD = 0.5


@dataclass
class Errors:
    """Arrays by station, view and month. The views are the two models', then the better of them."""

    months: Ints
    expected_mj_m2_day: Floats
    measured_mj_m2_day: Floats  # station by month
    own: Floats
    shared: Floats
    has_neighbours: Bools
    # By ALONE or NET first.
    variance: Floats
    wander: Floats
    # Station by month: not from before a restart, nor of an episode that was put aside.
    counted: Bools
    level_variance: Floats
    # A level as young as these months is learnt from them again, so as not to count them twice.
    level_is_young: Bools
    network: Series | None
    _series: dict[tuple[int, int, int], Series] = field(default_factory=dict)

    def values(self, row: int | slice, view: int, against: int) -> Floats:
        own = self.own[row, view]
        return np.where(self.counted[row], own - (against == NET) * self.shared[row, view], np.nan)

    def series(self, row: int, view: int, against: int) -> Series:
        key = row, view, against
        if key not in self._series:
            self._series[key] = Series(
                self.months,
                self.values(row, view, against),
                self.variance[against, row, view],
                self.wander[against, row, view],
                self.level_variance[row],
            )
        return self._series[key]


def measure(
    readings: Readings,
    baseline: Baseline,
    network: NetworkBaseline,
    put_aside: Bools,
    doubted: Bools,
    under_alert: Bools,
) -> Errors:
    months = readings.months
    anomalies = predictors.anomalies(readings, baseline.climate)
    terms = predictors.design(readings, anomalies)
    expected = (baseline.coefficients[..., None, :] @ terms)[..., 0, :]
    own = np.where(baseline.first_judged[..., None] > 0, expected - readings.log_clearness, np.nan)
    # Wild months of the warm-up were left out of the fit, and must not now pass for its level.
    wild = np.abs(own) > _WILD_SD * baseline.scale[..., None]
    own[wild & (months < baseline.first_judged[..., None])] = np.nan
    counted = ~put_aside & (months >= baseline.level_from[:, None])

    sound = np.where((counted & ~doubted & ~under_alert)[:, None], own, np.nan)
    agreed, known = neighbours.consensus(
        sound, baseline.scale, baseline.neighbour_rows, baseline.neighbour_weights
    )
    shared = baseline.sharing[..., None] * known * (agreed - baseline.neighbours_level[..., None])

    brightness = expected - baseline.usual_brightness[..., None]
    shape = noise.variance_terms(readings.season, brightness[:, :, None])
    variance = np.moveaxis(noise.variance(baseline.noise_coefficients, shape), 2, 0)
    wander = np.moveaxis(baseline.wander, 2, 0)[..., None].repeat(len(months), -1)
    for usual in (variance, wander):
        usual[NET] += (1 - known) * (usual[ALONE] - usual[NET])
    slopes = baseline.coefficients[..., -predictors.WEATHER_TERMS :]
    unexplained = (slopes**2 * baseline.weather_variance)[..., None] * np.isnan(anomalies)
    variance += unexplained.sum(2)
    cloud = unexplained[:, :, -predictors.SKY_TERMS :].sum(2)
    wander += _LASTING_CLOUD * cloud
    variance += baseline.added_variance[..., None] * (months >= baseline.noise_from[:, None, None])

    without_sunshine = np.isnan(own[:, SUNSHINE_VIEW : SUNSHINE_VIEW + 1])

    def with_best(values: Floats) -> Floats:
        best = np.where(without_sunshine, values[..., 1:, :], values[..., :1, :])
        return np.concatenate([values, best], -2)

    station = np.arange(len(own))
    view = np.where(baseline.level_months[:, SUNSHINE_VIEW] > 0, SUNSHINE_VIEW, WEATHER_VIEW)
    level_variance = noise.variance_of_mean(
        variance[NET, station, view, :CONTEXT_MONTHS].mean(-1),
        baseline.wander[station, view, NET],
        baseline.level_months[station, view],
    )
    is_young = baseline.level_from >= months[0]
    trusted = np.where((counted & ~doubted)[:, None], own, np.nan)
    shared_cloud = robust.mean(with_best(cloud + 0 * trusted)[:, BEST_VIEW].T)
    return Errors(
        months,
        np.exp(np.minimum(with_best(expected), 1)) * readings.extraterrestrial_mj_m2_day[:, None],
        readings.radiation_mj_m2_day,
        with_best(own),
        with_best(shared),
        with_best(known) > 0,
        with_best(variance),
        with_best(wander),
        counted,
        np.where(is_young, baseline.young_level_sd**2, level_variance),
        is_young,
        _network_series(readings, network, trusted, shared_cloud),
    )


def _network_series(
    readings: Readings, network: NetworkBaseline, own: Floats, cloud: Floats
) -> Series | None:
    """`cloud` is the variance that missing witnesses leave, which a whole region has together."""
    if network.noise_coefficients is None:
        return None
    months = readings.months
    median = np.where(months >= network.level_from, network_median(own), np.nan)
    shape = noise.variance_terms(readings.season, np.zeros(len(months)))
    variance = noise.variance(np.array(network.noise_coefficients), shape)
    learnt_from = min(network.months, months[0] - network.level_from + LEAST_MONTHS)
    level = float(noise.variance_of_mean(robust.mean(variance), network.wander, learnt_from))
    if network.level_from >= months[0]:
        level = FREE_LEVEL_SD**2
    return Series(months, median, variance + cloud, network.wander + _LASTING_CLOUD * cloud, level)
