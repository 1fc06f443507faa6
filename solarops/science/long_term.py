"""Long-term means of a monthly record, their intervals, and the year that nine in ten exceed.

Arrays are stations by years by calendar months, in MJ/m²/day, and NaN where nothing is known.
"""

from typing import NamedTuple

import numpy as np
import scipy.special

from solarops.science.arrays import Floats, Ints, ratio
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY
from solarops.science.regression.estimates import CONFIDENCE
from solarops.science.regression.least_squares import t_critical

# February has its share of the leap days, so that totals do not depend on the years chosen.
DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
# Fewer years say too little of their own spread: with four, its 90% limits are fivefold apart.
LEAST_YEARS = 5
# A shorter record has probably not seen one year of the kind that comes once in ten.
LEAST_P90_YEARS = 10
# A year counts towards the P90 if its known months usually bring this much of a year's radiation.
# That allows a gap of about two months, which overstates the year's spread by about a tenth.
_LEAST_KNOWN_SHARE = 0.8
# A step or a trend makes all years look alike to their neighbours. They still count as this many.
_LEAST_INDEPENDENT_YEARS = 3
_EXCEEDED = 0.9
# So that one steady record in a hundred is called unsteady.
_SURE_OF_CHANGE = 0.99
_Z = scipy.special.ndtri(0.5 + CONFIDENCE / 2)


class Record(NamedTuple):
    radiation: Floats
    # Half the width of each value's own 90% interval; zero for a measurement.
    margin: Floats


class Normal(NamedTuple):
    """By station, and for `monthly` by calendar month. Too few years give NaN."""

    years: Ints
    mean: Floats
    # Half the width of the mean's 90% interval, and the part that the values' own intervals bring.
    margin: Floats
    own_margin: Floats
    # The standard deviation from one year to another.
    spread: Floats


class WholeYears(NamedTuple):
    """By station: the years that were whole enough, their standard deviation, and the P90."""

    years: Ints
    spread: Floats
    p90: Floats
    # The later half's mean less the earlier half's; NaN where chance could explain it.
    change: Floats


def with_polar_night(record: Record, extraterrestrial: Floats) -> Record:
    """A dark month needs no report: H = H0/2 ± H0/2, in each year that has any value."""
    unknown = np.isnan(record.radiation)
    dark = unknown & ~unknown.all(2, keepdims=True) & (extraterrestrial < POLAR_NIGHT_MJ_M2_DAY)
    return Record(*(np.where(dark, extraterrestrial / 2, values) for values in record))


def monthly(record: Record) -> Normal:
    """Each calendar month's mean over its n years, ± √((t·s/√n′)² + u²), in MJ/m²/day.

    s is the years' standard deviation and n′ their effective number. u is the mean of the values'
    own margins: one factor or one fit is behind a whole spell, so their errors are added as if
    they all went the same way.
    """
    years = np.count_nonzero(~np.isnan(record.radiation), 1)
    enough = np.where(years >= LEAST_YEARS, years, np.nan)
    mean, own = (np.nansum(values, 1) / enough for values in record)
    departures = record.radiation - mean[:, None]
    spread = np.sqrt(np.nansum(departures**2, 1) / (enough - 1))
    weather = _margin_of_mean(spread / np.sqrt(enough), departures, enough)
    return Normal(years, mean, np.hypot(weather, own), own, spread)


def yearly(record: Record, months: Normal) -> tuple[Normal, WholeYears]:
    """The mean of the twelve monthly means, weighted by their days, so gaps favour no season.

    Its variance is Σ_y (Σ_m w_m·d_ym / √(n_m·(n_m − 1)))², for weights w and departures d from the
    monthly means. That keeps what the months of one year share, and is s²/n if all are whole.
    """
    weights = DAYS / DAYS.sum()
    mean, own = months.mean @ weights, months.own_margin @ weights
    years = months.years.min(1)
    departures = (record.radiation - months.mean[:, None]) * weights
    pairs = np.sqrt(months.years * (months.years - 1.0))
    parts = np.nansum(ratio(departures, pairs[:, None]), 2)
    error = np.sqrt((parts**2).sum(1))
    weather = _margin_of_mean(error, parts, np.where(np.isnan(mean), np.nan, months.years.mean(1)))

    known = ratio(~np.isnan(departures) * months.mean[:, None] @ weights, mean[:, None])
    whole = np.nansum(departures, 2) / np.where(known >= _LEAST_KNOWN_SHARE, known, np.nan)
    whole_years = _of_whole_years(mean, own, whole)
    return Normal(years, mean, np.hypot(weather, own), own, whole_years.spread), whole_years


def _of_whole_years(mean: Floats, own_margin: Floats, departures: Floats) -> WholeYears:
    """P90 = mean − √(t²·s²·(1 + 1/n′) + (z·σ)²), in MJ/m²/day: a normal law's prediction limit.

    t and z are the one-sided 90% points of Student's law for n − 1 degrees of freedom and of the
    normal law, and σ is the standard deviation behind the values' own margin.
    """
    years = np.count_nonzero(~np.isnan(departures), 1)
    enough = np.where(years >= LEAST_P90_YEARS, years, np.nan)
    spread = np.sqrt(np.nansum(departures**2, 1) / (enough - 1))
    weather = spread * np.sqrt(1 + 1 / _effective_years(departures, enough))
    weather *= t_critical(enough - 1, 2 * _EXCEEDED - 1)
    own = scipy.special.ndtri(_EXCEEDED) * own_margin / _Z
    p90 = np.maximum(mean - np.hypot(weather, own), 0)
    return WholeYears(years, spread, p90, _change(departures, enough))


def _change(departures: Floats, years: Floats) -> Floats:
    """Student's test of two means: Δ counts if |Δ| > t·s·√(1/n₁ + 1/n₂), with s within halves."""
    known = ~np.isnan(departures)
    later = known.cumsum(1) > years[:, None] // 2
    halves = np.where([~later, later], departures, np.nan)
    counts = np.array([years // 2, years - years // 2])
    means = np.nansum(halves, 2) / counts
    variance = np.nansum((halves - means[..., None]) ** 2, (0, 2)) / (years - 2)
    limit = t_critical(years - 2, _SURE_OF_CHANGE) * np.sqrt(variance * (1 / counts).sum(0))
    change = means[1] - means[0]
    return np.where(np.abs(change) > limit, change, np.nan)


def _margin_of_mean(standard_error: Floats, departures: Floats, years: Floats) -> Floats:
    """t·SE·√(n/n′), where SE is for n independent years and t has n′ − 1 degrees of freedom."""
    effective = _effective_years(departures, years)
    return t_critical(effective - 1, CONFIDENCE) * standard_error * np.sqrt(years / effective)


def _effective_years(departures: Floats, years: Floats) -> Floats:
    """n′ = n·(1 − r)/(1 + r): what n years are worth if each is correlated by r with the last.

    Dull and bright years come in runs. The variance of a long mean grows by the sum of the
    correlations at all lags, which for r^|lag| is (1 + r)/(1 − r). A negative r counts as 0.
    """
    together = np.nansum(departures[:, 1:] * departures[:, :-1], 1)
    r = np.fmax(ratio(together, np.nansum(departures**2, 1)), 0)
    return np.maximum(years * (1 - r) / (1 + r), _LEAST_INDEPENDENT_YEARS)
