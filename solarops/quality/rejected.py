"""Values that cannot be true, or cannot be used as they came."""

from functools import partial

import numpy as np

from solarops import variables as v
from solarops.quality import stand_ins
from solarops.quality.rules import Rule, Seen, Step
from solarops.quality.scene import Scene
from solarops.quality.suite import between
from solarops.quality.value_grid import NAMES
from solarops.science.arrays import Floats
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY

# Refraction keeps the sun in sight a little longer than the geometry does: in a day, in a month.
_REFRACTION_HOURS = {True: 0.5, False: 0.2}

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


def as_given(daily: bool) -> Step:
    columns = {
        "days_early": "days from its file's arrival to a date after that",
        "rival_values": "how many other values its file gives for the same date",
    }
    rules = (
        Rule(
            "future",
            "rejected",
            between("days_early", high=0),
            lambda seen: "is dated after the day on which its file came",
            "A value cannot come before its date.",
        ),
        Rule(
            "conflict",
            "rejected",
            between("rival_values", high=0),
            lambda seen: "conflicts with another value for this date in the same file",
            "Where one file gives two values for one date, either may be wrong.",
        ),
    )
    return Step(columns, _as_given, rules, per_value=True)


def _as_given(scene: Scene) -> dict[str, Floats]:
    grid = scene.grid
    rivals = np.zeros(grid.values.shape)
    np.add.at(rivals, (grid.rivals["row"], grid.rivals["column"]), 1)
    counts = {"days_early": grid.days_early, "rival_values": rivals}
    return {name: np.where(count > 0, count, np.nan) for name, count in counts.items()}


def limits(daily: bool) -> Step:
    columns = {
        "radiation_above_h0_mj_m2_day": f"H − H0, where twilight makes H0 at least "
        f"{POLAR_NIGHT_MJ_M2_DAY}",
        "sunshine_above_day_length_h": "n − N",
    }
    rules = (
        *(_range(name, daily) for name in NAMES),
        Rule(
            "above-h0",
            "rejected",
            between("radiation_above_h0_mj_m2_day", high=0),
            lambda seen: (
                f"is more than the {seen(v.EXTRATERRESTRIAL):.2f} that reaches the top of the "
                "atmosphere (H0); check the unit, the calibration and the station's latitude"
            ),
            "No more radiation reaches the ground than the top of the atmosphere.",
            (v.RADIATION,),
        ),
        Rule(
            "above-day-length",
            "rejected",
            between("sunshine_above_day_length_h", high=_REFRACTION_HOURS[daily]),
            lambda seen: f"is longer than the day, which lasts {seen(v.DAY_LENGTH):.1f} h",
            "The sun shines no longer than the day lasts, but for refraction.",
            (v.SUNSHINE,),
        ),
    )
    return Step(columns, _excesses, rules)


def _excesses(scene: Scene) -> dict[str, Floats]:
    top, hours = scene.sun
    most_radiation = np.maximum(top, POLAR_NIGHT_MJ_M2_DAY)
    return {
        "radiation_above_h0_mj_m2_day": scene.column(v.RADIATION) - most_radiation,
        "sunshine_above_day_length_h": scene.column(v.SUNSHINE) - hours,
    }


def _range(name: str, daily: bool) -> Rule:
    variable = v.VARIABLES[name]
    possible = between(name, *(variable.daily_range if daily else variable.monthly_range))
    notes = f"The {variable.label} is physically possible: a little beyond the world's records."
    return Rule("range", "rejected", possible, partial(_out_of_range, name, daily), notes, (name,))


def _out_of_range(name: str, daily: bool, seen: Seen) -> str:
    value, (slips, (low, high)) = seen(name), _UNIT_SLIPS.get(name, ([], (0, 0)))
    fitting = [
        unit
        for unit, scale, offset in slips
        if low <= value * scale + offset <= high and not (daily and "monthly" in unit)
    ]
    hints = [f"would fit {' or '.join(fitting)}"] if fitting else []
    if code := stand_ins.as_written(name, value):
        hints = [f"is probably the code {code} for a missing value"]
    elif value in stand_ins.USUAL_CODES:
        hints.insert(0, "may be a code for a missing value")
    least, most = seen("min_value"), seen("max_value")
    span = f"{-np.inf if least is None else least:g} to {np.inf if most is None else most:g}"
    hint = f"; it {', or '.join(hints)}" if hints else ""
    return f"is outside the possible range, {span}{hint}"
