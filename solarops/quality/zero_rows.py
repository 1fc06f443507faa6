"""A day or month that was filled with zeros: its calm and its lack of sunshine go with the rest."""

import numpy as np
import pandas as pd

from solarops.quality.rules import Rule, Step
from solarops.quality.scene import Scene
from solarops.quality.stand_ins import ZERO
from solarops.quality.suite import between
from solarops.science.arrays import Floats

_COLUMN = "zeros_rejected_beside"
_MEANING = (
    "for a zero in a row that has nothing else in use: how many of the row's zeros are rejected, "
    "leaving out a sensor that gave only zeros that month while others worked"
)


def step(daily: bool) -> Step:
    period = "day" if daily else "month"
    rule = Rule(
        ZERO,
        "rejected",
        between(_COLUMN, high=0),
        lambda seen: f"probably stands for a missing value: all the {period}'s values are zeros",
        f"Where a {period} has only zeros, and some stand for missing values, all do.",
    )
    return Step({_COLUMN: _MEANING}, lambda s: {_COLUMN: _rejected_beside(s)}, (rule,), True)


def _rejected_beside(scene: Scene) -> Floats:
    grid = scene.grid
    lost, measured = scene.came_as_zero & np.isnan(grid.values), np.abs(grid.values) > 0
    has_others = measured.any(1, keepdims=True)
    if (lost & ~has_others).any():
        # A dead sensor's zeros, day after day, say nothing against a sunless day among them.
        works, fails_alone = (
            pd.DataFrame(cells).groupby(grid.month_number).transform("any").to_numpy()
            for cells in (measured, lost & has_others)
        )
        lost &= works | ~fails_alone
    count = (lost & ~has_others).sum(1, keepdims=True)
    return np.where((grid.values == 0) & (count > 0), count, np.nan)
