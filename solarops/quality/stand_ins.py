"""Zeros and codes that were typed for a missing value, and that lie inside the possible range.

Such a number can be real, so it is judged by its gap: how far it lies beyond all the station's
other values of that season. A real frost has cold nights beside it, and a cold day after it.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.quality import zero_runs
from solarops.quality.rules import Rule, Seen, Step
from solarops.quality.scene import Scene
from solarops.quality.suite import between
from solarops.science.arrays import Bools, Floats, Ints

ZERO, CODE = "zero-for-missing", "missing-code"
USUAL_CODES = (-99, -9.99, -9.9, -9, -1, 88, 88.8, 99, 99.9, 99.99, 888, 999)


def _written(unit: str, scale: float, offset: float, *codes: float) -> dict[float, str]:
    return {code * scale + offset: f"{code:g}{unit}" for code in codes}


# Each code in solarops' unit, and as it was probably written. The readers drop the longer ones.
_TEMPERATURE_CODES = {
    **_written("", 1, 0, -88.8, -88, -9.99, -9.9, -9, 9.99),
    **_written(" tenths", 0.1, 0, 99),
    **_written(" °F", 5 / 9, -160 / 9, -99, -9.9, -9, 0, 99, 99.9),
}
_WIND_UNITS = {" knots": 1852 / 3600, " km/h": 1 / 3.6, " mph": 0.44704}
_CODES = {
    v.RADIATION: _written(" J/cm²", 0.01, 0, 999),
    v.TMAX: _TEMPERATURE_CODES,
    v.TMIN: _TEMPERATURE_CODES,
    v.HUMIDITY: _written("", 1, 0, 99, 99.9),
    v.WIND: {
        value: written
        for unit, scale in _WIND_UNITS.items()
        for value, written in _written(unit, scale, 0, 88, 88.8, 99, 99.9).items()
    }
    | _written(" km a day", 1000 / 86400, 0, 999, 999.9)
    | _written(" tenths", 0.1, 0, 99),
    v.EVAPORATION: _written("", 1, 0, -1) | _written(" tenths", 0.1, 0, 99),
    # WMO's code for a sky that cannot be seen. It is outside the range, so it needs no gap.
    v.CLOUD: _written(" oktas", 1 / 8, 0, 9),
}
# A code that was converted elsewhere may have been rounded: 99 knots as 50.9 m/s.
_CODE_TOLERANCE = {v.WIND: 0.05}

# The widest gap that a real value may have, in the variable's unit, for a day (True) and a month.
# A sunless day is real anywhere, and no air is without water.
_WIDEST_ZERO_GAP: dict[bool, dict[str, float]] = {
    True: {v.TMAX: 8, v.TMIN: 8, v.HUMIDITY: 0, v.WIND: 3, v.EVAPORATION: 5},
    False: {v.SUNSHINE: 2, v.TMAX: 8, v.TMIN: 8, v.WIND: 0.8, v.EVAPORATION: 2},
}
_WIDEST_CODE_GAP: dict[bool, dict[str, float]] = {
    True: {v.RADIATION: 8, v.TMAX: 8, v.TMIN: 8, v.HUMIDITY: 25, v.WIND: 6, v.EVAPORATION: 4},
    False: {v.TMAX: 8, v.TMIN: 8, v.HUMIDITY: 12, v.WIND: 4, v.EVAPORATION: 3},
}

# A day is compared with its own month's days and the last month's, if there are this many.
_FEWEST_DAYS = 3
# A month is compared with the last two, and with its own season in these earlier years.
CLIMATE_YEARS = 10
# Without an earlier year, the season may have moved the temperature by this much a month for
# each degree of latitude: 15 °C at 60°, as in Siberia's autumn. Sunshine is then judged only
# where days are long, and the rest only between the tropics.
_SEASON_C_PER_DEGREE, _LONG_DAY_H, _TROPICS_DEGREES = 0.25, 10, 23.5
# With nothing to compare with, the place must do. Within 10° of the equator the coolest days
# reach 20 °C at sea level, and the coolest months 25; take off 0.5 for each degree more, and the
# standard atmosphere's 6.5 for each kilometre. A station of unknown height is taken for a
# highland one.
_COOLEST_TMAX_C = {True: 20, False: 25}
_EQUATORIAL_DEGREES, _C_PER_DEGREE, _LAPSE_C_PER_M = 10, 0.5, 0.0065
_HIGHLAND_M = 1500
# Tmax − Tmin: an ordinary one, and a desert's in a day and in a month.
_ORDINARY_RANGE_C, _WIDEST_RANGE_C = 10, {True: 22, False: 18}
# The KT of a month without sunshine (FAO-56, equation 35).
_OVERCAST_KT = 0.25
# A mean wind that few stations ever have, in a day and in a month.
_STRONGEST_WIND_M_S = {True: 18, False: 12}


class _Others(NamedTuple):
    """What the station's other values say, for each row in question. NaN where it has none."""

    low: Floats
    high: Floats
    mean: Floats
    # Whether the season is known, or only the months that led up to it.
    in_season: Bools


def _code_of(name: str, values: Floats) -> Floats:
    """The code that each value is; NaN for none."""
    codes = np.array(sorted(_CODES.get(name, [np.nan])))
    nearest = codes[np.searchsorted((codes[1:] + codes[:-1]) / 2, values)]
    return np.where(np.abs(values - nearest) <= _CODE_TOLERANCE.get(name, 1e-6), nearest, np.nan)


def as_written(name: str, value: float) -> str | None:
    """The code that a value looks like, such as "99 knots"."""
    return _CODES.get(name, {}).get(_code_of(name, np.array([value]))[0])


def might_be(name: str, values: Floats) -> Bools:
    return (values == 0) | ~np.isnan(_code_of(name, values))


def step(daily: bool) -> Step:
    columns, rules = {}, []
    for rule, kind, what, widest in (
        (ZERO, "zero", "a zero", _WIDEST_ZERO_GAP[daily]),
        (CODE, "code", "a number like a missing code", _WIDEST_CODE_GAP[daily]),
    ):
        for name, most in widest.items():
            label, column = v.VARIABLES[name].label, f"{kind}_gap_{name}"
            columns[column] = f"how far {what} lies beyond the station's other values of {label}"
            notes = f"As {label}, {what} is believed only near the station's other values."
            complaint = partial(_complaint, name)
            rules.append(
                Rule(rule, "rejected", between(column, high=most), complaint, notes, (name,))
            )
    if not daily:
        return Step(columns, _gaps, tuple(rules))
    rules += zero_runs.rules(ZERO)
    return Step(
        columns | zero_runs.COLUMNS, lambda scene: _gaps(scene) | zero_runs.derive(scene), (*rules,)
    )


def _complaint(name: str, seen: Seen) -> str:
    value, low, high = seen(name), seen(f"{name} low"), seen(f"{name} high")
    meant = "probably stands for a missing value"
    if code := as_written(name, value):
        meant = f"is probably the code {code} for a missing value"
    because = [f"the station's other values of the season are {low:.3g} to {high:.3g}"]
    because = because[: bool(np.isfinite(low))]
    if name in (v.TMAX, v.TMIN) and seen(v.TMAX) == seen(v.TMIN):
        because.append("the maximum and the minimum are the same")
    return f"{meant}: {', and '.join(because) or 'the weather here does not give it'}"


def _gaps(scene: Scene) -> dict[str, Floats]:
    """Blank for a value that is no zero or code, or that lies among the others."""
    zeros, codes = _WIDEST_ZERO_GAP[scene.daily], _WIDEST_CODE_GAP[scene.daily]
    columns: dict[str, Floats] = {}
    gaps = {}
    for name in zeros | codes:
        values = scene.column(name)
        doubted = scene.judged & might_be(name, values)
        gaps[name], low, high = np.full((3, len(values)), np.nan)
        if len(rows := np.flatnonzero(doubted)):
            others = _others(scene, name, rows)
            gaps[name][rows] = _gap(scene, name, rows, others)
            low[rows], high[rows] = others.low, others.high
        columns |= {f"{name} low": low, f"{name} high": high}
    _join_twins(scene, gaps, columns)
    for name, gap in gaps.items():
        is_zero = scene.column(name) == 0
        columns[f"zero_gap_{name}"] = np.where(is_zero & (gap > 0), gap, np.nan)
        columns[f"code_gap_{name}"] = np.where(~is_zero & (gap > 0), gap, np.nan)
    return columns


def _others(scene: Scene, name: str, rows: Ints) -> _Others:
    """No zero or code is among them, real or not, so no verdict hangs on an earlier one."""
    grid, values = scene.grid, scene.column(name)
    plain = np.append(np.where(might_be(name, values), np.nan, values), np.nan)
    if not scene.daily:
        years = 12 * np.arange(1, CLIMATE_YEARS + 1)
        backs = [*years, *(years - 1), *(years[:-1] + 1), 1, 2]
        known = pd.DataFrame(np.array([plain[grid.row_before(back, rows)] for back in backs]))
        in_season = known[: len(years)].notna().any().to_numpy()
        low, high, mean = (one.to_numpy() for one in (known.min(), known.max(), known.mean()))
        return _Others(low, high, mean, in_season)
    month = grid.month_number
    of_month = pd.Series(plain[:-1]).groupby(month).agg(["min", "max", "sum", "count"])
    own, last = (of_month.reindex(month[rows] - back).to_numpy() for back in (0, 1))
    total, count = (own[:, at] + np.nan_to_num(last[:, at]) for at in (2, 3))
    found = (
        np.fmin(own[:, 0], last[:, 0]),
        np.fmax(own[:, 1], last[:, 1]),
        total / np.fmax(count, 1),
    )
    enough = count >= _FEWEST_DAYS
    low, high, mean = np.where(enough, found, np.nan)
    return _Others(low, high, mean, enough)


def _gap(scene: Scene, name: str, rows: Ints, others: _Others) -> Floats:
    values, latitude = scene.column(name)[rows], np.abs(scene.column("latitude")[rows])
    below, above = others.low - values, values - others.high
    if name in (v.TMAX, v.TMIN):
        season = np.where(
            others.in_season, 0, _SEASON_C_PER_DEGREE * np.nan_to_num(latitude, nan=90)
        )
        # A real cold spell, or a warm one, moves the other thermometer too.
        other = v.TMIN if name == v.TMAX else v.TMAX
        witness = scene.column(other)[rows]
        witness = np.where(might_be(other, witness), np.nan, witness)
        warmth = np.nan_to_num(witness - _others(scene, other, rows).mean)
        gap = np.maximum(below + np.minimum(warmth, 0), above - np.maximum(warmth, 0)) - season
        by_place = _coolest_tmax(scene, rows)
        if name == v.TMIN:
            by_place = np.fmax(by_place - _ORDINARY_RANGE_C, witness - _WIDEST_RANGE_C[scene.daily])
        return np.where(np.isnan(others.low), by_place - values, gap)
    gap = np.maximum(below, above)
    if name == v.HUMIDITY:
        return np.where(values == 0, np.fmax(gap, 1), gap)
    if name == v.WIND:
        return np.where(np.isnan(gap), values - _STRONGEST_WIND_M_S[scene.daily], gap)
    steady = latitude <= _TROPICS_DEGREES
    if name == v.SUNSHINE:
        steady = scene.column(v.DAY_LENGTH)[rows] >= _LONG_DAY_H
        # A month that was as dull as its zero says keeps it.
        gap = np.where(scene.column(v.CLEARNESS)[rows] < _OVERCAST_KT, np.nan, gap)
    return np.where(others.in_season | steady, gap, np.nan)


def _coolest_tmax(scene: Scene, rows: Ints) -> Floats:
    poleward = np.maximum(np.abs(scene.column("latitude")[rows]) - _EQUATORIAL_DEGREES, 0)
    height = np.nan_to_num(scene.column("elevation_m")[rows].astype(float), nan=_HIGHLAND_M)
    coolest = _COOLEST_TMAX_C[scene.daily] - _C_PER_DEGREE * poleward - _LAPSE_C_PER_M * height
    return np.where(poleward + _EQUATORIAL_DEGREES <= _TROPICS_DEGREES, coolest, np.nan)


def _join_twins(scene: Scene, gaps: dict[str, Floats], columns: dict[str, Floats]) -> None:
    """One number typed for both Tmax and Tmin: they stand or fall together.

    The range that it lacks adds to the gap. For a day that is the range of the season's coldest;
    or in whole degrees its narrowest, since a foggy winter's day is then rounded to 0 and 0.
    """
    tmax = scene.column(v.TMAX)
    rows = np.flatnonzero(scene.judged & (tmax == scene.column(v.TMIN)) & might_be(v.TMAX, tmax))
    if not len(rows):
        return
    lacking = np.nan_to_num(
        columns[f"{v.TMAX} low"][rows] - columns[f"{v.TMIN} low"][rows], nan=_ORDINARY_RANGE_C
    )
    if scene.daily:
        ranges = scene.column("temperature_range_c")
        narrowest = scene.grid.over_two_months(np.where(ranges > 0, ranges, np.nan), "min")
        is_coarse = ~zero_runs.is_finely_read(scene, v.TMAX)[rows]
        lacking = np.where(is_coarse, np.fmin(lacking, narrowest[rows]), lacking)
    wider = np.fmax(np.fmax(gaps[v.TMAX][rows], gaps[v.TMIN][rows]), 0)
    gaps[v.TMAX][rows] = gaps[v.TMIN][rows] = wider + (
        lacking if scene.daily else _ORDINARY_RANGE_C
    )
