"""A day's value from its hourly or finer intervals, and the rule for those that are missing.

`samples` has a row for each local day and a column for each of its equal intervals, NaN where
missing. Amounts are rates in the day's unit: an hour of 500 W/m² is 43.2 MJ/m²/day, and an hour of
full sun is 24 h/day. So a day's total is the mean of its row.

Night is told from the day's own values, not from the station's place. A logger's clock may be an
hour or two off solar time, and a day is then the same whenever its station is registered.
"""

from collections.abc import Sequence
from math import lcm
from typing import NamedTuple

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.science.arrays import Bools, Floats, ratio

MJ_M2_DAY_PER_W_M2 = 0.0864
FULL_SUN_H_DAY = 24
# The sun is up between these hours everywhere but in a polar winter, so no blank here is night.
_MIDDAY_HOURS = (9, 15)
# A day that is stored as measured should be that to within a good pyranometer's own error.
MOST_FILLED_SHARE = 0.05
# Across a longer time, the values on either side say little of the sky.
_MOST_DAYLIGHT_HOURS_FILLED = 3
# Of the other variables: a longer gap could hide the day's extreme, or tilt its mean.
_MOST_HOURS_MISSING, _MOST_HOURS_MISSING_IN_A_ROW = 6, 3
# The air seldom warms or cools faster than this.
_MOST_C_AN_HOUR = 4
# A pyranometer's zero offset stays under this; a reading above it is light.
_DARK = 20 * MJ_M2_DAY_PER_W_M2
# The night's readings scatter about their offset by so much.
_OFFSET_NOISE = 2 * MJ_M2_DAY_PER_W_M2
_DEEP_NIGHT_HOURS = 2
# G = peak · sin(πt/12 h) rises at dawn by π/12 of its peak in an hour. A dull noon does not make
# the dawn slower, so the peak is taken as at least 400 W/m².
_DAWN_RISE_PER_HOUR, _LEAST_PEAK = np.pi / 12, 400 * MJ_M2_DAY_PER_W_M2
# A sunshine table that spans half the day has its dawn and dusk, however sunny its ends are.
_DAYLIGHT_SPAN_HOURS = 12
# Winter's days are as long as this up to 55° of latitude.
_SHORTEST_SPAN_HOURS = 7
# By most clocks, noon falls between these. They run ahead of the sun more often than behind it.
_NOON_HOURS = (11, 13.5)


class DayValues(NamedTuple):
    # NaN where too much is missing.
    values: Floats
    # Whether nothing but night was missing.
    complete: Bools
    # Of radiation, the share that was filled in; of sunshine, that of a day of twelve hours.
    filled_share: Floats
    # Whether something of the day's start or end was missing, as at the end of a download.
    ragged: Bools
    # By how much the day's value could differ, had nothing been missing.
    leeway: Floats


class _Neighbours(NamedTuple):
    """For each interval, the nearest value on one side and the hours to it; NaN where none."""

    values: Floats
    hours: Floats


def day_values(variable: str, samples: Floats) -> DayValues:
    if variable in (v.RADIATION, v.SUNSHINE):
        return _of_daylight(variable, np.maximum(samples, 0))
    missing, hours_each = np.isnan(samples), 24 / samples.shape[1]
    since_start = np.arange(1, samples.shape[1] + 1) * hours_each
    longest_gap = np.fmin(_before(samples).hours, since_start).max(axis=1)
    # An hour counts if it has any value: a logger may read one sensor less often than another.
    enough = missing.reshape(len(samples), 24, -1).all(axis=2).sum(axis=1) <= _MOST_HOURS_MISSING
    enough &= _within(longest_gap, _MOST_HOURS_MISSING_IN_A_ROW)
    values = np.full(len(samples), np.nan)
    statistic = {v.TMAX: np.nanmax, v.TMIN: np.nanmin}.get(variable, np.nanmean)
    values[enough] = statistic(samples[enough], axis=1)
    ragged, leeway = missing[:, 0] | missing[:, -1], _leeway(variable, samples, values)
    return DayValues(values, missing.sum(axis=1) == 0, np.zeros(len(samples)), ragged, leeway)


def _leeway(variable: str, samples: Floats, values: Floats) -> Floats:
    missing = np.isnan(samples)
    if variable not in (v.TMAX, v.TMIN):
        # A gap could hold nothing, or as much again as the day's largest.
        return missing.mean(axis=1) * np.fmax.reduce(np.abs(samples), axis=1)
    sign = 1 if variable == v.TMAX else -1
    reach = np.fmin(
        *(
            sign * side.values + _MOST_C_AN_HOUR * np.maximum(side.hours, 1)
            for side in (_before(samples), _after(samples))
        )
    )
    hidden = np.fmax.reduce(np.where(missing, reach, -np.inf), axis=1)
    return np.maximum(hidden - sign * values, 0)


def from_parts(parts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The last of each day's parts, with the `value` and other `DayValues` they give.

    `parts` has the `keys` of a day, `variable` and `samples`. Where they overlap, the later wins.
    Day 0 is a month that came in dekads: it has a sample for each day, and needs them all.
    """
    samples = parts["samples"].tolist()
    days = list(parts.groupby([*keys, "variable"], sort=False).indices.values())
    made = parts.iloc[[at[-1] for at in days]].reset_index(drop=True)
    whole = [_overlaid([samples[one] for one in at]) for at in days]
    values, filled = np.full(len(made), np.nan), np.zeros(len(made))
    ragged, leeway = np.zeros(len(made), bool), np.zeros(len(made))
    alike = made.groupby(["variable", made["day"] == 0, np.array(list(map(len, whole)))]).indices
    for (variable, is_month, _), at in alike.items():
        grid = np.array([whole[one] for one in at])
        if is_month:
            values[at] = grid.mean(axis=1)
        else:
            values[at], _, filled[at], ragged[at], leeway[at] = day_values(variable, grid)
    made = made.assign(value=values, filled_share=filled, ragged=ragged, leeway=leeway)
    return made.dropna(subset="value")


def _overlaid(parts: Sequence[Floats]) -> Floats:
    day = np.full(lcm(*map(len, parts)), np.nan)
    for part in parts:
        finer = np.repeat(part, len(day) // len(part))
        day = np.where(np.isnan(finer), day, finer)
    return day


def middle_hours(intervals: int) -> Floats:
    return (np.arange(intervals) + 0.5) * 24 / intervals


def _of_daylight(variable: str, samples: Floats) -> DayValues:
    hours, hours_each = middle_hours(samples.shape[1]), 24 / samples.shape[1]
    morning, evening = hours < _MIDDAY_HOURS[0], hours > _MIDDAY_HOURS[1]
    if variable == v.RADIATION:
        samples = _without_offset(samples, hours, morning, evening)
    missing = np.isnan(samples)
    before, after = _before(samples), _after(samples)
    with np.errstate(invalid="ignore"):
        share = before.hours / (before.hours + after.hours)
    between = before.values + share * (after.values - before.values)
    twilight = _twilight_radiation if variable == v.RADIATION else _twilight_sunshine
    dawn, dusk = twilight(samples, before, after), twilight(samples, after, before)
    fill = np.where(morning & ~np.isnan(dawn), dawn, between)
    fill = np.where(evening & ~np.isnan(dusk), dusk, fill)
    night = (fill == 0) & (morning | evening)
    filled_hours = (missing & ~night).sum(axis=1) * hours_each
    beyond = np.isnan(between) | (np.fmin(before.values, after.values) == 0)
    ragged = (missing & ~night & beyond).sum(axis=1) > 0
    if variable == v.SUNSHINE:
        # A sunless last hour may be cloud, with more sun to come after the download ended.
        ragged |= missing[:, 0] != missing[:, -1]
    # A blank that nothing could fill makes the mean NaN.
    values = np.where(missing, fill, samples).mean(axis=1)
    values[~_within(filled_hours, _MOST_DAYLIGHT_HOURS_FILLED)] = np.nan
    filled = ratio(np.where(missing, fill, 0).mean(axis=1), values)
    share = (
        np.nan_to_num(filled) if variable == v.RADIATION else filled_hours / _DAYLIGHT_SPAN_HOURS
    )
    brightest = np.fmax.reduce(samples, axis=1) if variable == v.RADIATION else FULL_SUN_H_DAY
    return DayValues(values, filled_hours == 0, share, ragged, filled_hours / 24 * brightest)


def _without_offset(samples: Floats, hours: Floats, morning: Bools, evening: Bools) -> Floats:
    """What is read before dawn and after dusk, at the level of midnight, is zero."""
    deep_night = np.minimum(hours, 24 - hours) < _DEEP_NIGHT_HOURS
    offset = np.fmax.reduce(samples[:, deep_night], axis=1, initial=0)[:, None]
    level = np.where((offset > 0) & (offset <= _DARK), offset + _OFFSET_NOISE, 0)
    so_far = np.fmax.accumulate(samples, axis=1)
    from_here = np.fmax.accumulate(samples[:, ::-1], axis=1)[:, ::-1]
    dark = (morning & (so_far <= level)) | (evening & (from_here <= level))
    return np.where(dark & ~np.isnan(samples), 0, samples)


def _twilight_radiation(samples: Floats, outer: _Neighbours, inner: _Neighbours) -> Floats:
    """With only darkness on the side of midnight, light falls off as it does at sunset."""
    peak = np.fmax.reduce(samples, axis=1, initial=_LEAST_PEAK)[:, None]
    falling = np.maximum(inner.values - _DAWN_RISE_PER_HOUR * peak * inner.hours, 0)
    return np.where(outer.values > _DARK, np.nan, falling)


def _twilight_sunshine(samples: Floats, outer: _Neighbours, inner: _Neighbours) -> Floats:
    """Zero beyond the first or last value, where that is no record that broke off.

    A table may leave out its nights: then it spans half the day, or fades out on both sides of
    noon alike. Otherwise the sun must have gone, and by six in the evening at the earliest.
    """
    hours = middle_hours(samples.shape[1])
    half = hours[0]
    given = np.where(np.isnan(samples), np.nan, hours)
    first, last = (f.reduce(given, axis=1, keepdims=True) for f in (np.fmin, np.fmax))
    faded = inner.values < 0.99 * FULL_SUN_H_DAY
    centred = ((first + last) / 2 >= _NOON_HOURS[0]) & ((first + last) / 2 <= _NOON_HOURS[1])
    spans = _within(_DAYLIGHT_SPAN_HOURS, last - first + 2 * half)
    long_enough = _within(_SHORTEST_SPAN_HOURS, last - first + 2 * half)
    omits_nights = (
        (first > half) & (last < 24 - 2 * half) & (spans | (centred & faded & long_enough))
    )
    from_noon = np.abs(hours - 12) - inner.hours + half
    has_set = (inner.values == 0) & _within(_DAYLIGHT_SPAN_HOURS / 2, from_noon)
    return np.where(np.isnan(outer.values) & (omits_nights | has_set), 0, np.nan)


def _before(samples: Floats) -> _Neighbours:
    position = np.arange(samples.shape[1])
    last = np.maximum.accumulate(np.where(np.isnan(samples), -1, position), axis=1)
    # Where there is none, the first interval is itself blank.
    values = np.take_along_axis(samples, np.maximum(last, 0), axis=1)
    return _Neighbours(values, np.where(last < 0, np.nan, (position - last) * 24 / len(position)))


def _after(samples: Floats) -> _Neighbours:
    return _Neighbours(*(one[:, ::-1] for one in _before(samples[:, ::-1])))


def _within(hours: Floats | float, limit: Floats | float) -> Bools:
    # Twelve times ten minutes are two hours, though not in floating point.
    return np.less_equal(hours, np.add(limit, 1e-9))
