"""Values that are possible but odd. They are flagged `suspect` and still reach the monitor.

Each check looks only backwards, so a flag does not depend on when later data arrive.
"""

import math
from collections.abc import Callable

import numpy as np

from solarops import variables as v
from solarops.quality.rules import Rule, Seen, Step
from solarops.quality.scene import Scene
from solarops.quality.stand_ins import CLIMATE_YEARS
from solarops.quality.suite import between
from solarops.quality.value_grid import NAMES, ValueGrid
from solarops.science.arrays import Bools, Floats, Ints, ratio

_FEWEST_CLIMATE_YEARS = 6
DAILY_CONTEXT_MONTHS = 3
_OUTLIER_DEVIATIONS = 6
# The least standard deviation that is believed, so a few alike years do not make the next odd.
_LEAST_SPREAD = {
    v.RADIATION: 0.6, v.SUNSHINE: 0.6, v.TMAX: 0.9, v.TMIN: 0.9,
    v.HUMIDITY: 3.5, v.WIND: 0.4, v.EVAPORATION: 0.5, v.CLOUD: 0.07,
}  # fmt: skip
# Humidity, wind, evaporation and cloud are written coarsely and do repeat by chance.
_FINE = np.isin(NAMES, (v.RADIATION, v.SUNSHINE, v.TMAX, v.TMIN))
# The most that chance gives: alike values running, of a fine and a coarse variable; and repeats.
_ALIKE_DAYS, _ALIKE_MONTHS = (7, 19), (3, 7)
_COPIED_VARIABLES, _COPIED_MONTHS, _COPIED_DAYS = 2, 5, 11
# Zeros running that calm, frost and cloud seldom give, in days and in months.
_ZEROS = {"days": 19, "months": 2}
# Under a lower sun, hills and a winter's cloud can hide it for any length of time.
_LEAST_H0_FOR_SUN_MJ_M2_DAY = 8
# After so many alike days, a repeat of the month before is a stuck instrument's, not a copy.
_STANDING_DAYS = 6


def step(daily: bool) -> Step:
    return _days() if daily else _months()


def _days() -> Step:
    columns, stuck = _stuck("days", _ALIKE_DAYS)
    columns["days_like_last_month"] = "days running of the month that repeat the month before"
    copied = _odd(
        "copied-month",
        "days_like_last_month",
        _COPIED_DAYS,
        lambda seen: f"repeats the month before, as have {_too_many(seen)} days running",
        "A month's days are not those of the month before.",
    )
    return Step(columns, _in_days, (*stuck, copied), per_value=True)


def _months() -> Step:
    columns, stuck = _stuck("months", _ALIKE_MONTHS)
    columns |= {
        "variables_repeated": "how many variables, this among them, repeat the month before or "
        "the year before",
        "months_like_last_year": "months running that repeat the year before",
        "deviations": "standard deviations from the mean of that calendar month in the last "
        f"{CLIMATE_YEARS} years, if {_FEWEST_CLIMATE_YEARS} of them have it",
    }
    rules = (
        _odd(
            "copied-month",
            "variables_repeated",
            _COPIED_VARIABLES,
            lambda seen: (
                f"and {seen('variables_repeated') - 1:.0f} other variables exactly repeat "
                f"the {'month' if seen('of last month') else 'year'} before"
            ),
            "A month's values are not those of the month or the year before.",
        ),
        _odd(
            "copied-year",
            "months_like_last_year",
            _COPIED_MONTHS,
            lambda seen: f"repeats the year before, as have {_too_many(seen)} months running",
            "A year's months are not those of the year before.",
        ),
        _odd(
            "outlier",
            "deviations",
            _OUTLIER_DEVIATIONS,
            lambda seen: (
                f"is far from this calendar month's usual {seen('usual'):.3g} "
                f"(standard deviation {seen('spread'):.2g})"
            ),
            "A month is not far from the same month of earlier years.",
        ),
    )
    return Step(columns, _in_months, (*stuck, *rules), per_value=True)


def _odd(name: str, column: str, most: int, complaint: Callable[[Seen], str], notes: str) -> Rule:
    return Rule(name, "suspect", between(column, high=most), complaint, notes)


def _too_many(seen: Seen) -> int:
    return math.floor(seen("max_value") or 0) + 1


def _stuck(periods: str, limits: tuple[int, int]) -> tuple[dict[str, str], list[Rule]]:
    kinds = {
        f"alike_{periods}": "radiation, sunshine or a temperature",
        f"alike_{periods}_coarse": "humidity, wind, evaporation or cloud",
    }
    rules = [
        _odd(
            "stuck",
            column,
            most,
            lambda seen: f"has been the same for {_too_many(seen)} {periods} or more",
            f"A working instrument does not keep giving one value of {kind}.",
        )
        for (column, kind), most in zip(kinds.items(), limits, strict=True)
    ]
    meaning = f"{periods} running with one value of {{}}, from the second; zeros do not count"
    columns = {column: meaning.format(kind) for column, kind in kinds.items()}
    columns[f"zero_{periods}"] = f"{periods} running of 0, but for cloud and for a low sun's values"
    zeros = _odd(
        "stuck",
        f"zero_{periods}",
        _ZEROS[periods],
        lambda seen: f"has been zero for {_too_many(seen)} {periods} or more, and may be missing",
        "Zeros do not go on and on.",
    )
    return columns, [*rules, zeros]


def _zeros(scene: Scene, stretch: Ints) -> Floats:
    zeros = (scene.grid.values == 0) & ~np.isin(NAMES, v.CLOUD)
    low_sun = scene.column(v.EXTRATERRESTRIAL) < _LEAST_H0_FOR_SUN_MJ_M2_DAY
    zeros &= ~(low_sun[:, None] & np.isin(NAMES, (v.RADIATION, v.SUNSHINE)))
    return _where_any(_run_lengths(zeros, stretch) if zeros.any() else zeros)


def _alike(periods: str, repeats: Ints) -> dict[str, Floats]:
    alike = _where_any(repeats) + 1
    return {
        f"alike_{periods}": np.where(_FINE, alike, np.nan),
        f"alike_{periods}_coarse": np.where(_FINE, np.nan, alike),
    }


def _where_any(count: Ints) -> Floats:
    return np.where(count > 0, count, np.nan)


def _in_months(scene: Scene) -> dict[str, np.ndarray]:
    """The grid reaches `CLIMATE_YEARS` behind the judged rows."""
    grid, judged = scene.grid, scene.judged
    last_month, last_year = _repeats(grid, grid.earlier(1)), _repeats(grid, grid.earlier(12))
    years = np.array([grid.earlier(12 * back, judged) for back in range(1, CLIMATE_YEARS + 1)])
    usual, spread = np.full((2, *grid.values.shape), np.nan)
    usual[judged], spread[judged] = _climate(years)
    of_last_month = last_month.sum(1) >= last_year.sum(1)
    copied = np.where(of_last_month[:, None], last_month, last_year)
    return _alike("months", _run_lengths(last_month, grid.series)) | {
        "variables_repeated": _where_any(copied * copied.sum(1, keepdims=True)),
        "months_like_last_year": _where_any(_run_lengths(last_year, grid.series)),
        "zero_months": _zeros(scene, (np.diff(grid.month_number, prepend=0) > 1).cumsum()),
        "deviations": np.abs(grid.values - usual) / spread,
        "of last month": of_last_month,
        "usual": usual,
        "spread": spread,
    }


def _in_days(scene: Scene) -> dict[str, Floats]:
    """The grid reaches `DAILY_CONTEXT_MONTHS` behind the judged rows."""
    grid = scene.grid
    yesterday = _repeats(grid, np.roll(grid.values, 1, axis=0))
    stretch = grid.stretch
    unchanged = _run_lengths(yesterday & (np.diff(stretch, prepend=-1) == 0)[:, None], stretch)
    copied = _run_lengths(_repeats(grid, grid.earlier(1)), grid.month_number)
    copied[unchanged >= _STANDING_DAYS] = 0
    return _alike("days", unchanged) | {
        "days_like_last_month": _where_any(copied),
        "zero_days": _zeros(scene, stretch),
    }


def _repeats(grid: ValueGrid, before: Floats) -> Bools:
    """Zeros and a fully covered sky repeat for good reasons."""
    overcast = np.isin(NAMES, v.CLOUD) & (grid.values == 1)
    return np.isclose(grid.values, before, rtol=1e-12, atol=0) & (grid.values != 0) & ~overcast


def _run_lengths(condition: Bools, group: Ints) -> Ints:
    """For each cell, how many rows in a row of its group end with it and meet the condition."""
    position = np.arange(len(condition))[:, None]
    first_of_group = (np.diff(group, prepend=-1) != 0)[:, None]
    last_break = np.where(~condition, position, np.where(first_of_group, position - 1, -1))
    return position - np.maximum.accumulate(last_break, axis=0)


def _climate(years: Floats) -> tuple[Floats, Floats]:
    count = (~np.isnan(years)).sum(0).astype(float)
    count[count < _FEWEST_CLIMATE_YEARS] = 0
    mean = ratio(np.nansum(years, 0), count)
    spread = np.sqrt(ratio(np.nansum((years - mean) ** 2, 0), count - 1))
    return mean, np.maximum(spread, [_LEAST_SPREAD[name] for name in NAMES])
