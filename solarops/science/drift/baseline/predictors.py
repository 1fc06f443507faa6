"""The two views through which a station's radiation is predicted, and their predictors.

Both predict ln KT, so a calibration fault is the same size in every season. The sunshine view is
the sharp one. The weather view uses no sunshine: it stands in where that is missing, and it tells
a faulty pyranometer from a faulty sunshine recorder.
"""

from typing import NamedTuple

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Floats, Ints
from solarops.science.drift.baseline import sky_witnesses as sky
from solarops.science.drift.baseline.cycles import harmonics
from solarops.science.panel import Panel

SUNSHINE_VIEW, WEATHER_VIEW = 0, 1
SEASON_TERMS, SUNSHINE_TERMS, WEATHER_TERMS = 5, 4, 6
# The last of the weather terms are the `sky_witnesses`.
SKY_TERMS = 2
TERMS = SEASON_TERMS + SUNSHINE_TERMS + WEATHER_TERMS

# What the coefficients are taken to be until the data say otherwise, and how firmly (one SD).
# In order: level and two harmonics, the sunshine terms, the weather anomalies.
PRIOR_MEAN = np.array(
    [
        [0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 0, 0, 0, 0.5, 0, 0, 0, sky.PRODUCTS_SHARE, sky.DAYS_SHARE],
    ]
)
PRIOR_SD = np.array(
    [
        [100, 0.15, 0.15, 0.025, 0.025, 0.5, 0.5, 0.2, 0.2, 0.05, 0.002, 0.1, 0.05, 0.1, 0.03],
        [100, 0.3, 0.3, 0.05, 0.05, 1, 1, 1, 1, 0.4, 0.01, 0.7, 0.7, 0.25, 0.25],
    ]
)
# A dead sensor reports zero, which has no logarithm.
LEAST_CLEARNESS = 0.01
# Nor has a range of zero, in °C.
LEAST_RANGE_C = 0.5


class Readings(NamedTuple):
    """A run of months. Those outside the panel are blank."""

    months: Ints
    season: Floats  # month, term
    log_clearness: Floats  # station, view, month; NaN where the view cannot be used
    sunshine: Floats  # station, month
    weather: Floats  # station, term, month
    extraterrestrial_mj_m2_day: Floats  # station, month
    radiation_mj_m2_day: Floats  # station, month


def read(panel: Panel, first_month: int, last_month: int) -> Readings:
    months = np.arange(first_month, last_month + 1)
    columns = months - panel.months[0]
    inside = (columns >= 0) & (columns < len(panel.months))

    def taken(name: str) -> Floats:
        values = np.full((len(panel.station_ids), len(months)), np.nan)
        values[:, inside] = panel.inputs[name][:, columns[inside]]
        return values

    # The textbook Ångström-Prescott line, as a logarithm that is zero at s = 0.45.
    sunshine = np.log((0.2 + 0.55 * np.clip(taken(v.RELATIVE_SUNSHINE), 0, 1)) / 0.4475)
    sunshine[panel.sunshine_from_radiation] = np.nan
    log_clearness = np.log(np.maximum(taken(v.CLEARNESS), LEAST_CLEARNESS))
    tmax = taken(v.TMAX)
    log_range = np.log(np.maximum(tmax - taken(v.TMIN), LEAST_RANGE_C))
    return Readings(
        months,
        harmonics(months),
        np.stack([log_clearness + 0 * sunshine, log_clearness], 1),
        np.nan_to_num(sunshine),
        np.stack(
            [
                log_range,
                tmax,
                taken(v.HUMIDITY) / 100,
                *map(taken, (v.CLOUD, sky.BY_PRODUCTS, sky.BY_DAYS)),
            ],
            1,
        ),
        taken(v.EXTRATERRESTRIAL),
        taken(v.RADIATION),
    )


def anomalies(readings: Readings, climate: Floats) -> Floats:
    """The weather less its seasonal cycle; NaN where either is unknown."""
    return readings.weather[:, None] - climate @ readings.season.T


def design(readings: Readings, weather_anomalies: Floats) -> Floats:
    """Predictors by station, view, term and month. Missing weather is taken to be seasonal."""
    stations, months = readings.sunshine.shape
    terms = np.zeros((stations, 2, TERMS, months))
    terms[:, :, :SEASON_TERMS] = readings.season.T
    sunshine = terms[:, SUNSHINE_VIEW, SEASON_TERMS:-WEATHER_TERMS]
    sunshine[:, :3] = readings.sunshine[:, None] * readings.season.T[:3]
    sunshine[:, 3] = readings.sunshine**2
    terms[:, :, -WEATHER_TERMS:] = np.where(np.isnan(weather_anomalies), 0, weather_anomalies)
    return terms
