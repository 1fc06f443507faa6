"""Values that cannot be true. Only these are rejected."""

from functools import partial

import numpy as np
import pandas as pd

from solarops import months
from solarops import variables as v
from solarops.quality.rules import Rule, cells_of, check
from solarops.quality.suite import at_most, between
from solarops.quality.value_grid import NAMES, ValueGrid
from solarops.science import geometry
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY

# Refraction keeps the sun in sight a little longer than the geometry does.
_REFRACTION_HOURS = {"daily": 0.5, "monthly": 0.2}
# Below this H0 a real amount of radiation can be rounded to zero.
_ROUNDS_TO_ZERO_MJ_M2_DAY = 1.0

# Slips of unit: the unit meant, its conversion (scale, offset), and what is usual once converted.
_TEMPERATURE_SLIPS = (
    [("kelvin", 1, -273.15), ("°F", 5 / 9, -160 / 9), ("tenths of a degree", 0.1, 0)],
    (-40, 45),
)
_UNIT_SLIPS: dict[str, tuple[list[tuple[str, float, float]], tuple[float, float]]] = {
    v.RADIATION: (
        [
            ("W/m²", 0.0864, 0),
            ("a monthly total", 1 / 30, 0),
            ("J/cm²", 0.01, 0),
            ("Wh/m²", 0.0036, 0),
            ("kJ/m²", 0.001, 0),
        ],
        (3, 35),
    ),
    v.SUNSHINE: (
        [("a monthly total", 1 / 30, 0), ("tenths", 0.1, 0), ("minutes", 1 / 60, 0)],
        (1, 14),
    ),
    v.TMAX: _TEMPERATURE_SLIPS,
    v.TMIN: _TEMPERATURE_SLIPS,
    v.CLOUD: ([("oktas", 1 / 8, 0), ("tenths", 0.1, 0), ("percent", 0.01, 0)], (0.1, 1)),
}


def find(grid: ValueGrid, sun: geometry.Sun, daily: bool) -> pd.DataFrame:
    top, hours = sun
    radiation, sunshine = grid.column(v.RADIATION), grid.column(v.SUNSHINE)
    contested = np.zeros(grid.values.shape, bool)
    contested[grid.rivals["row"], grid.rivals["column"]] = True
    dead = (radiation == 0) & (top > _ROUNDS_TO_ZERO_MJ_M2_DAY)
    table = pd.DataFrame(grid.values, columns=NAMES).assign(
        values_from_the_future=grid.premature.sum(1),
        values_in_conflict=contested.sum(1),
        # Twilight gives a little light even in polar night.
        most_radiation=np.maximum(top, POLAR_NIGHT_MJ_M2_DAY),
        most_sunshine=hours + _REFRACTION_HOURS["daily" if daily else "monthly"],
        sunshine_without_radiation=np.where(dead, sunshine, 0),
    )
    rules = [
        Rule(
            "future",
            "rejected",
            between("values_from_the_future", high=0),
            grid.premature,
            lambda row, column: "is dated after the day on which its file came",
        ),
        Rule(
            "conflict",
            "rejected",
            between("values_in_conflict", high=0),
            contested,
            lambda row, column: "conflicts with another value for this date in the same file",
        ),
        *(_range(grid, name, daily) for name in NAMES),
        Rule(
            "above-h0",
            "rejected",
            at_most(v.RADIATION, "most_radiation"),
            cells_of(v.RADIATION),
            lambda row, column: (
                f"is more than the {top[row]:.2f} that reaches the top of the atmosphere (H0); "
                "check the unit, the calibration and the station's latitude"
            ),
        ),
        Rule(
            "above-day-length",
            "rejected",
            at_most(v.SUNSHINE, "most_sunshine"),
            cells_of(v.SUNSHINE),
            lambda row, column: f"is longer than the day, which lasts {hours[row]:.1f} h",
        ),
        Rule(
            "tmin-above-tmax",
            "rejected",
            at_most(v.TMIN, v.TMAX),
            cells_of(v.TMAX, v.TMIN),
            lambda row, column: (
                f"is in doubt: the minimum ({grid.column(v.TMIN)[row]:.6g} °C) is above "
                f"the maximum ({grid.column(v.TMAX)[row]:.6g} °C)"
            ),
            leans_on=(v.TMAX, v.TMIN),
        ),
        Rule(
            "zero-with-sunshine",
            "rejected",
            between("sunshine_without_radiation", high=0),
            cells_of(v.RADIATION),
            lambda row, column: f"is impossible with {sunshine[row]:.6g} h of sunshine",
            leans_on=(v.SUNSHINE,),
        ),
    ]
    return check(grid, table, rules, np.ones(len(table), bool))


def sun_for(grid: ValueGrid, method: geometry.Method, daily: bool) -> geometry.Sun:
    latitude, month = grid.rows["latitude"], grid.rows["month"]
    if daily:
        return geometry.daily(latitude, months.day_of_year(month, grid.rows["day"]), method)
    return geometry.monthly(latitude, month, method)


def _range(grid: ValueGrid, name: str, daily: bool) -> Rule:
    variable = v.VARIABLES[name]
    limits = variable.daily_range if daily else variable.monthly_range
    complaint = partial(_out_of_range, grid, limits, daily)
    return Rule("range", "rejected", between(name, *limits), cells_of(name), complaint)


def _out_of_range(
    grid: ValueGrid, limits: tuple[float, float], daily: bool, row: int, column: int
) -> str:
    slips, (low, high) = _UNIT_SLIPS.get(NAMES[column], ([], (0, 0)))
    fitting = [
        unit
        for unit, scale, offset in slips
        if low <= grid.values[row, column] * scale + offset <= high
        and not (daily and "monthly" in unit)
    ]
    hint = f"; it would fit {' or '.join(fitting)}" if fitting else ""
    return f"is outside the possible range, {limits[0]:g} to {limits[1]:g}{hint}"
