"""Values that are possible but odd. They are flagged `suspect` and still reach the monitor.

Each check looks only backwards, so a flag does not depend on when later data arrive.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.quality.rules import Rule, cells_of, check
from solarops.quality.suite import between
from solarops.quality.value_grid import NAMES, ValueGrid
from solarops.science.arrays import Bools, Floats, Ints, ratio

CLIMATE_YEARS, _FEWEST_CLIMATE_YEARS = 10, 6
DAILY_CONTEXT_MONTHS = 3
_OUTLIER_DEVIATIONS = 6
# The least standard deviation that is believed, so a few alike years do not make the next odd.
_LEAST_SPREAD = {
    v.RADIATION: 0.6, v.SUNSHINE: 0.6, v.TMAX: 0.9, v.TMIN: 0.9,
    v.HUMIDITY: 3.5, v.WIND: 0.4, v.EVAPORATION: 0.5, v.CLOUD: 0.07,
}  # fmt: skip
# Humidity, wind, evaporation and cloud are written coarsely and do repeat by chance.
_FINE = cells_of(v.RADIATION, v.SUNSHINE, v.TMAX, v.TMIN)
_STUCK_MONTHS = np.where(_FINE, 4, 8)
_STUCK_DAYS = np.where(_FINE, 8, 20)
_COPIED_VARIABLES, _COPIED_MONTHS, _COPIED_DAYS = 3, 6, 12


def in_months(grid: ValueGrid, judged: Bools) -> pd.DataFrame:
    """`grid` reaches `CLIMATE_YEARS` behind the `judged` rows."""
    last_month, last_year = (
        _repeats(grid, grid.earlier(1)),
        _repeats(grid, grid.earlier(12)),
    )
    years = np.array([grid.earlier(12 * back, judged) for back in range(1, CLIMATE_YEARS + 1)])
    usual, spread = np.full((2, *grid.values.shape), np.nan)
    usual[judged], spread[judged] = _climate(years)
    copied = np.where((last_month.sum(1) >= last_year.sum(1))[:, None], last_month, last_year)
    table, rules = pd.DataFrame(index=grid.rows.index), []

    def add(name: str, measure: Floats, complaint: Callable[[int, int], str]) -> None:
        rules.append(_beyond_one(table, name, measure, complaint))

    add(
        "stuck",
        (_run_lengths(last_month, grid.series) + 1) / _STUCK_MONTHS,
        lambda row, column: f"has been the same for {_STUCK_MONTHS[column]} months or more",
    )
    add(
        "copied-month",
        copied * copied.sum(1, keepdims=True) / _COPIED_VARIABLES,
        lambda row, column: (
            f"and {copied[row].sum() - 1} other variables exactly repeat "
            f"{'the month' if last_month[row].sum() >= last_year[row].sum() else 'the year'} before"
        ),
    )
    add(
        "copied-year",
        _run_lengths(last_year, grid.series) / _COPIED_MONTHS,
        lambda row, column: f"repeats the year before, as have {_COPIED_MONTHS} months running",
    )
    add(
        "outlier",
        np.nan_to_num(np.abs(grid.values - usual) / spread / _OUTLIER_DEVIATIONS),
        lambda row, column: (
            f"is far from this calendar month's usual {usual[row, column]:.3g} "
            f"(standard deviation {spread[row, column]:.2g})"
        ),
    )
    return check(grid, table, rules, judged)


def in_days(grid: ValueGrid, judged: Bools) -> pd.DataFrame:
    """`grid` reaches `DAILY_CONTEXT_MONTHS` behind the `judged` rows."""
    yesterday = _repeats(grid, np.roll(grid.values, 1, axis=0))
    month, day = grid.rows["month"].to_numpy(), grid.rows["day"].to_numpy()
    # Runs break at a gap of more than a few days.
    stretch = grid.series + (np.diff(month * 31 + day, prepend=0) > 4).cumsum()
    unchanged = _run_lengths(yesterday & (np.diff(stretch, prepend=-1) == 0)[:, None], stretch)
    copied = _run_lengths(_repeats(grid, grid.earlier(1)), grid.series * 1_000_000 + month)
    table = pd.DataFrame(index=grid.rows.index)
    rules = [
        _beyond_one(
            table,
            "stuck",
            (unchanged + 1) / _STUCK_DAYS,
            lambda row, column: f"has been the same for {_STUCK_DAYS[column]} days or more",
        ),
        _beyond_one(
            table,
            "copied-month",
            np.where(unchanged < _COPIED_DAYS // 2, copied / _COPIED_DAYS, 0),
            lambda row, column: f"repeats the month before, as have {_COPIED_DAYS} days running",
        ),
    ]
    return check(grid, table, rules, judged)


def _beyond_one(
    table: pd.DataFrame, name: str, measure: Floats, complaint: Callable[[int, int], str]
) -> Rule:
    """A rule on `measure`, a share of its limit for each value; the table gets the row's worst."""
    table[name] = measure.max(1, initial=0)
    allowed = 1 - 1e-9
    return Rule(name, "suspect", between(name, high=allowed), measure > allowed, complaint)


def _repeats(grid: ValueGrid, before: Floats) -> Bools:
    """Zeros and a fully covered sky repeat for good reasons."""
    overcast = cells_of(v.CLOUD) & (grid.values == 1)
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
