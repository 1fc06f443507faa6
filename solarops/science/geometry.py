"""Extraterrestrial radiation H0 (MJ/m²/day) and day length N (h). Latitudes are in degrees."""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solarops import months as calendar
from solarops.science.arrays import Floats

Method = Literal["cooper", "spencer", "fao56", "characteristic-day"]

EARTH_RADIUS_KM = 6371.0
# 1367 W/m², as in the Iseyin and Jos papers, over the 86,400 seconds of a day.
SOLAR_CONSTANT_MJ_M2_DAY = 1367 * 86400 / 1e6
# FAO-56 rounds it to 0.0820 MJ/m²/min, and its worked examples need that.
_FAO56_SOLAR_CONSTANT_MJ_M2_DAY = 0.0820 * 1440
# The day of the year whose H0 is nearest its month's mean, as listed in the Jos paper.
_CHARACTERISTIC_DAYS = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344])
# Any such pair of years would do: only the lengths of their months are used.
_COMMON_AND_LEAP_YEAR = np.arange(2003 * 12, 2005 * 12)


class Sun(NamedTuple):
    extraterrestrial_mj_m2_day: Floats
    day_length_h: Floats


def declination_cooper(day: Floats) -> Floats:
    """δ = 23.45° · sin(2π(284 + day)/365), in radians (Jos paper, eq. 5; Cooper's, by pvlib)."""
    return np.radians(23.45) * np.sin(2 * np.pi * (284 + day) / 365)


def declination_fao56(day: Floats) -> Floats:
    """δ = 0.409 · sin(2π·day/365 − 1.39), in radians (FAO-56, equation 24)."""
    return 0.409 * np.sin(2 * np.pi * day / 365 - 1.39)


def declination_spencer(day: Floats) -> Floats:
    """Spencer's (1971) series in γ = 2π(day − 1)/365, in radians, as in the Iseyin paper, eq. 5.

    δ = 0.006918 − 0.399912 cos γ + 0.070257 sin γ − 0.006758 cos 2γ + 0.000907 sin 2γ
        − 0.002697 cos 3γ + 0.00148 sin 3γ
    """
    return _fourier(
        day, 0.006918, (-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148)
    )


def eccentricity_cosine(day: Floats) -> Floats:
    """E0 = 1 + 0.033 · cos(2π·day/365) (Jos paper, eq. 4; FAO-56, equation 23). No unit."""
    return 1 + 0.033 * np.cos(2 * np.pi * day / 365)


def eccentricity_spencer(day: Floats) -> Floats:
    """E0 = 1.000110 + 0.034221 cos γ + 0.001280 sin γ + 0.000719 cos 2γ + 0.000077 sin 2γ.

    Spencer's (1971) series, without a unit. The Iseyin paper, eq. 4, misprints 0.001280.
    """
    return _fourier(day, 1.000110, (0.034221, 0.001280), (0.000719, 0.000077))


def _fourier(day: Floats, constant: float, *cosine_and_sine: tuple[float, float]) -> Floats:
    angle = 2 * np.pi * (day - 1) / 365
    total = np.full_like(angle, constant)
    for order, (cosine, sine) in enumerate(cosine_and_sine, 1):
        total = total + cosine * np.cos(order * angle) + sine * np.sin(order * angle)
    return total


def daily(latitude: ArrayLike, day_of_year: ArrayLike, method: Method = "cooper") -> Sun:
    """H0 in MJ/m²/day and N in hours, for one day (Iseyin paper, eqs. 3, 6 and 7).

    H0 = G·E0/π · (cos φ cos δ sin ω + ω sin φ sin δ) and N = 24ω/π, where G is the solar constant
    over a day, φ the latitude, and ω = arccos(−tan φ tan δ) the sunset hour angle in radians.
    """
    day, phi = np.asarray(day_of_year, float), np.radians(np.asarray(latitude, float))
    if method == "spencer":
        delta, top = declination_spencer(day), SOLAR_CONSTANT_MJ_M2_DAY * eccentricity_spencer(day)
    elif method == "fao56":
        delta, top = (
            declination_fao56(day),
            _FAO56_SOLAR_CONSTANT_MJ_M2_DAY * eccentricity_cosine(day),
        )
    else:
        delta, top = declination_cooper(day), SOLAR_CONSTANT_MJ_M2_DAY * eccentricity_cosine(day)
    # Clipping gives polar night (ω = 0) and polar day (ω = π).
    sunset = np.arccos(np.clip(-np.tan(phi) * np.tan(delta), -1, 1))
    shape = np.cos(phi) * np.cos(delta) * np.sin(sunset) + sunset * np.sin(phi) * np.sin(delta)
    return Sun(np.maximum(top / np.pi * shape, 0), 24 / np.pi * sunset)


def monthly(latitude: ArrayLike, months: ArrayLike, method: Method = "cooper") -> Sun:
    """Means over each month's actual days. The arguments broadcast against each other."""
    latitude, months = np.asarray(latitude, float), np.asarray(months, np.int64)
    distinct, which = np.unique(latitude, return_inverse=True)
    tables = np.array([_monthly_table(float(one), method) for one in distinct]).reshape(-1, 2, 24)
    leap = calendar.days_in(months // 12 * 12 + 1) == 29
    which, slot = which.reshape(latitude.shape), months % 12 + 12 * leap
    return Sun(tables[which, 0, slot], tables[which, 1, slot])


@lru_cache(maxsize=4096)
def _monthly_table(latitude: float, method: Method) -> Floats:
    """H0 and N for the 12 months of a common year, then of a leap year."""
    if method == "characteristic-day":
        return np.array(daily(latitude, np.tile(_CHARACTERISTIC_DAYS, 2)))
    lengths = calendar.days_in(_COMMON_AND_LEAP_YEAR)
    days = np.concatenate([np.arange(1, 366), np.arange(1, 367)])
    sums = np.add.reduceat(np.array(daily(latitude, days, method)), lengths.cumsum() - lengths, 1)
    return sums / lengths
