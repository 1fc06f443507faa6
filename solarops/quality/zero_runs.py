"""Zeros on days running. Each may lie near the station's other values, but weather moves on.

A run is counted to the end of the day's month, so later months play no part.
"""

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.quality.rules import Rule
from solarops.quality.scene import Scene
from solarops.quality.suite import between
from solarops.quality.value_grid import NAMES
from solarops.science.arrays import Bools, Floats

# The longest real runs: of 0.0 °C in a thaw, and of whatever is written more coarsely.
_LONGEST_FINE_DAYS, _LONGEST_DAYS = 4, 9
# Where the other days' mean is less, or more of them are 0 too, the instrument may stall for weeks.
_LEAST_MEAN = {v.WIND: 1.5, v.EVAPORATION: 3}
_MOST_OTHER_ZEROS = 0.1
# No calm lasts a month, whatever the other days have. Nor does a pan stay frozen under this much
# sun, in MJ/m²/day at the top of the atmosphere, unless two months have this many frosts.
_ENDLESS_DAYS, _THAWING_H0, _FREEZING_NIGHTS = 28, 25, 10
# Of whole °F that were kept as tenths of °C.
_FAHRENHEIT_ROUNDING = 0.1
_TEMPERATURES = (v.TMAX, v.TMIN)

# By column: the variable, its longest real run, and where the column has an entry.
_RUNS = {
    **{f"zero_run_{name}": (name, _LONGEST_DAYS, "") for name in _TEMPERATURES},
    **{
        f"zero_run_fine_{name}": (name, _LONGEST_FINE_DAYS, ", where other days have tenths")
        for name in _TEMPERATURES
    },
    **{
        f"zero_run_{name}": (
            name,
            _LONGEST_DAYS,
            f", where other days have {least:g} on average or it lasts a month",
        )
        for name, least in _LEAST_MEAN.items()
    },
}
COLUMNS = {
    column: f"the length of a run of days with {v.VARIABLES[name].label} 0{where}"
    for column, (name, _, where) in _RUNS.items()
}


def rules(rule: str) -> list[Rule]:
    return [
        Rule(
            rule,
            "rejected",
            between(column, high=longest),
            lambda seen: (
                f"probably stands for a missing value: it is 0 on more than "
                f"{seen('max_value') or 0:g} days running"
            ),
            f"The {v.VARIABLES[name].label} does not stay at zero{where}.",
            (name,),
        )
        for column, (name, longest, where) in _RUNS.items()
    ]


def is_finely_read(scene: Scene, name: str) -> Bools:
    """False where a day's month and the one before are all in half degrees, or in whole °F."""
    celsius = scene.column(name)
    finer = (
        scene.grid.over_two_months(np.abs(steps - steps.round()) > slack, "sum") > 0
        for steps, slack in ((2 * celsius, 0), (1.8 * celsius, _FAHRENHEIT_ROUNDING))
    )
    return np.logical_and(*finer)


def derive(scene: Scene) -> dict[str, Floats]:
    columns = dict.fromkeys(COLUMNS, np.full(len(scene.judged), np.nan))
    for name in (*_TEMPERATURES, *_LEAST_MEAN):
        zeros = scene.came_as_zero[:, NAMES.index(name)]
        if not zeros.any():
            continue
        own, last, before_last = _days_of_run(scene, zeros, zeros | ~np.isnan(scene.column(name)))
        length = np.where(own + last > 1, own + last, np.nan)
        if name in _TEMPERATURES:
            columns[f"zero_run_fine_{name}"] = np.where(is_finely_read(scene, name), length, np.nan)
        else:
            # Last month's part of the run was too short to stand out then.
            unnoticed = np.where(last + before_last > _LONGEST_DAYS, 0, last)
            is_odd = _is_seldom_zero(scene, name, length > _LONGEST_DAYS, unnoticed)
            length[~(is_odd | _is_endless(scene, name, length))] = np.nan
        columns[f"zero_run_{name}"] = length
    return columns


def _days_of_run(scene: Scene, zeros: Bools, given: Bools) -> Floats:
    """In a zero's own month and each of the two before. A day without a value ends no run."""
    grid, days = scene.grid, np.zeros((3, len(zeros)))
    run = (grid.stretch + np.cumsum(given & ~zeros))[zeros]
    month = grid.month_number[zeros]
    sizes = pd.Series(0, [run, month]).groupby(level=[0, 1]).size()
    for back in range(len(days)):
        wanted = pd.MultiIndex.from_arrays([run, month - back])
        days[back, zeros] = sizes.reindex(wanted, fill_value=0)
    return days


def _is_seldom_zero(scene: Scene, name: str, in_long_run: Bools, own_zeros: Floats) -> Bools:
    others = np.where(in_long_run, np.nan, scene.column(name))
    count, total, zeros = (
        scene.grid.over_two_months(one, "sum") for one in (~np.isnan(others), others, others == 0)
    )
    count, zeros = count - own_zeros, zeros - own_zeros
    return (total > _LEAST_MEAN[name] * count) & (zeros <= _MOST_OTHER_ZEROS * count)


def _is_endless(scene: Scene, name: str, length: Floats) -> Bools:
    is_long = length >= _ENDLESS_DAYS
    if name != v.EVAPORATION:
        return is_long
    frosts = scene.grid.over_two_months(scene.column(v.TMIN) < 0, "sum")
    is_cold = (scene.column(v.EXTRATERRESTRIAL) < _THAWING_H0) | (frosts >= _FREEZING_NIGHTS)
    return is_long & ~is_cold
