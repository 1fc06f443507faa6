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
_TEMPERATURES = (v.TMAX, v.TMIN)

# By column: the variable, its longest real run, and where the column has an entry.
_RUNS = {
    **{f"zero_run_{name}": (name, _LONGEST_DAYS, "") for name in _TEMPERATURES},
    **{
        f"zero_run_fine_{name}": (name, _LONGEST_FINE_DAYS, ", where other days have decimals")
        for name in _TEMPERATURES
    },
    **{
        f"zero_run_{name}": (name, _LONGEST_DAYS, f", where other days have {least:g} on average")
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


def has_decimals(scene: Scene, name: str) -> Bools:
    """Whether a day's month or the month before has values between whole numbers."""
    values = scene.column(name)
    return scene.grid.over_two_months(np.abs(values - values.round()) > 0, "sum") > 0


def derive(scene: Scene) -> dict[str, Floats]:
    columns = dict.fromkeys(COLUMNS, np.full(len(scene.judged), np.nan))
    for name in (*_TEMPERATURES, *_LEAST_MEAN):
        zeros = scene.came_as_zero[:, NAMES.index(name)]
        if not zeros.any():
            continue
        length = _lengths(scene, zeros, zeros | ~np.isnan(scene.column(name)))
        if name in _TEMPERATURES:
            columns[f"zero_run_fine_{name}"] = np.where(has_decimals(scene, name), length, np.nan)
        else:
            length[~_is_seldom_zero(scene, name, length > _LONGEST_DAYS)] = np.nan
        columns[f"zero_run_{name}"] = length
    return columns


def _lengths(scene: Scene, zeros: Bools, given: Bools) -> Floats:
    """Blank for a single zero. A day without a value does not end a run."""
    grid, length = scene.grid, np.full(len(zeros), np.nan)
    run = (grid.stretch + np.cumsum(given & ~zeros))[zeros]
    month = grid.month_number[zeros]
    sizes = pd.Series(0, [run, month]).groupby(level=[0, 1]).size()
    length[zeros] = sum(
        sizes.reindex(pd.MultiIndex.from_arrays([run, month - back]), fill_value=0).to_numpy()
        for back in (0, 1)
    )
    return np.where(length > 1, length, np.nan)


def _is_seldom_zero(scene: Scene, name: str, in_long_run: Bools) -> Bools:
    others = np.where(in_long_run, np.nan, scene.column(name))
    count, total, zeros = (
        scene.grid.over_two_months(one, "sum") for one in (~np.isnan(others), others, others == 0)
    )
    return (total > _LEAST_MEAN[name] * count) & (zeros <= _MOST_OTHER_ZEROS * count)
