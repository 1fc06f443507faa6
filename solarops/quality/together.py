"""Values that the sun, or the other values of the same day or month, contradict."""

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.quality import stand_ins
from solarops.quality.rules import Rule, Seen, Step
from solarops.quality.scene import Scene
from solarops.quality.suite import between
from solarops.quality.value_grid import NAMES
from solarops.science.arrays import Bools, Floats, ratio

# Each limit is given for a day (True) and for a month.
# Below this H0 a real amount of radiation can be rounded to zero, even with some sunshine.
_ROUNDS_TO_ZERO_MJ_M2_DAY = 1.0
# Up to this H0 a dull winter's day, or a month at the edge of polar night, may be written as zero.
_MOST_H0_FOR_ZERO = {True: 8, False: 3}
# Under a lower sun, rounding, hills and snow on the dome make too much of KT.
_DAYLIGHT_MJ_M2_DAY = 5
# Under the darkest real days and months, and under what a pyranometer gives that has lost nine
# tenths: that is a fault, and must reach the monitor.
_LEAST_KT = {True: 0.003, False: 0.02}
# KT ≈ 0.25 + 0.5·s (FAO-56, equation 35), so KT/s is 0.75 or more. This is a twenty-fifth of it.
_LEAST_KT_PER_SUNSHINE = 0.03
# Without sunshine KT is about 0.25. Haze and fresh snow raise that on single days.
_BRIGHTEST_SUNLESS_KT = {True: 0.6, False: 0.3}
_SEVERAL_DAYS, _BRIGHTEST_SUNLESS_SPELL_KT = 5, 0.42
# More than two thermometers read at different hours can disagree by.
_PLAIN_INVERSION_C = 8

_NO_DAYLIGHT = "no-daylight"
_TEMPERATURES, _SUN = (v.TMAX, v.TMIN), (v.RADIATION, v.SUNSHINE)
_COLUMNS = {
    "tmin_above_tmax_c": "Tmin − Tmax",
    "tmin_above_tmax_stand_in_c": "Tmin − Tmax, where only Tmax is 0 or like a missing code",
    "tmin_stand_in_above_tmax_c": "Tmin − Tmax, where only Tmin is 0 or like a missing code",
    "sunshine_without_radiation_h": "the sunshine, where radiation is 0 and H0 is over "
    f"{_ROUNDS_TO_ZERO_MJ_M2_DAY:g}",
    "h0_without_radiation_mj_m2_day": "H0, where radiation is 0",
    "h0_without_sun_mj_m2_day": "H0, where radiation and sunshine are 0, unless the month has "
    "days of sunshine without radiation",
    "daylight_kt": f"KT, where radiation is over 0 and H0 is {_DAYLIGHT_MJ_M2_DAY} or more",
    "sunless_kt": "daylight_kt, where sunshine is 0",
}
_DAILY_COLUMNS = {
    "kt_per_relative_sunshine": "daylight_kt / s",
    "sunless_spell_kt": "the lesser of sunless_kt and its mean over the month, where that has "
    f"{_SEVERAL_DAYS} such days or more",
}


def step(daily: bool) -> Step:
    darkest = "No month is darker than the darkest of days."
    rules = [
        _stand_in_temperature("tmin_above_tmax_stand_in_c", v.TMAX),
        _stand_in_temperature("tmin_stand_in_above_tmax_c", v.TMIN),
        Rule(
            "tmin-above-tmax",
            "rejected",
            between("tmin_above_tmax_c", high=0),
            lambda seen: f"is in doubt: {_inversion(seen)}",
            "The minimum temperature is not above the maximum. Either may be the wrong one.",
            _TEMPERATURES,
            leans_on=_TEMPERATURES,
        ),
        Rule(
            "zero-with-sunshine",
            "rejected",
            between("sunshine_without_radiation_h", high=0),
            lambda seen: (
                f"is impossible with {seen(v.SUNSHINE):.6g} h of sunshine; "
                "it probably stands for a missing value"
            ),
            "There is no sunshine without radiation.",
            (v.RADIATION,),
        ),
        Rule(
            # A storm's day can be rounded to zero, but no month.
            stand_ins.ZERO if daily else _NO_DAYLIGHT,
            "rejected",
            between("h0_without_radiation_mj_m2_day", high=_MOST_H0_FOR_ZERO[daily]),
            lambda seen: (
                "probably stands for a missing value: no sky stops all of the "
                f"{seen(v.EXTRATERRESTRIAL):.1f} that reaches the top of the atmosphere"
            ),
            "Radiation is zero only in or near polar night.",
            (v.RADIATION,),
        ),
        Rule(
            stand_ins.ZERO,
            "rejected",
            between("h0_without_sun_mj_m2_day", high=_MOST_H0_FOR_ZERO[daily]),
            lambda seen: "probably stands for a missing value, as the radiation's zero does",
            "Where radiation is typed as zero, so is the sunshine beside it.",
            (v.SUNSHINE,),
        ),
        *([] if daily else [_too_dark("daylight_kt", _LEAST_KT[True], darkest, _NO_DAYLIGHT)]),
        _too_dark("daylight_kt", _LEAST_KT[daily], "Even the darkest sky lets more through."),
        _sunless("sunless_kt", _BRIGHTEST_SUNLESS_KT[daily], "A bright sky has some sunshine."),
    ]
    if daily:
        rules += [
            _too_dark(
                "kt_per_relative_sunshine", _LEAST_KT_PER_SUNSHINE, "A sunny day is not dark."
            ),
            _sunless(
                "sunless_spell_kt",
                _BRIGHTEST_SUNLESS_SPELL_KT,
                "A month's days without sunshine are dull on the whole.",
            ),
        ]
    return Step(_COLUMNS | (_DAILY_COLUMNS if daily else {}), _derive, tuple(rules))


def _inversion(seen: Seen) -> str:
    return f"the minimum ({seen(v.TMIN):.6g} °C) is above the maximum ({seen(v.TMAX):.6g} °C)"


def _stand_in_temperature(column: str, name: str) -> Rule:
    return Rule(
        "tmin-above-tmax",
        "rejected",
        between(column, high=_PLAIN_INVERSION_C),
        lambda seen: f"probably stands for a missing value: {_inversion(seen)}",
        "Where a zero or a missing code puts the minimum far above the maximum, only it is lost.",
        (name,),
    )


def _too_dark(column: str, least: float, notes: str, name: str = "too-dark") -> Rule:
    return Rule(name, "rejected", between(column, least), _darkness, notes, (v.RADIATION,))


def _darkness(seen: Seen) -> str:
    kt, sunshine = seen(v.CLEARNESS), seen(v.SUNSHINE)
    # The power of ten that brings it nearest to an ordinary sky's KT of a half.
    factor = 10 ** max(round(np.log10(0.5) - np.log10(max(kt, 1e-12))), 1)
    despite = f", with {sunshine:.3g} h of sunshine" if sunshine > 0 else ""
    return (
        f"is too little to be weather: {100 * kt:.2g}% of what reaches the top of the atmosphere"
        f"{despite}; a slip of the unit or the decimal point would make it "
        f"{seen(v.RADIATION) * factor:.3g}, or else the sensor was dead or covered"
    )


def _sunless(column: str, most: float, notes: str) -> Rule:
    return Rule(
        stand_ins.ZERO,
        "rejected",
        between(column, high=most),
        lambda seen: (
            f"probably stands for a missing value: the radiation of {seen(v.RADIATION):.3g} "
            f"MJ/m²/day (KT {seen(v.CLEARNESS):.2f}) shows that the sun shone"
        ),
        notes,
        (v.SUNSHINE,),
    )


def _both_typed_as_zero(scene: Scene) -> Bools:
    """A dead pyranometer's zeros say nothing against a sunless day among them."""
    dead, sunshine = scene.came_as_zero[:, NAMES.index(v.RADIATION)], scene.column(v.SUNSHINE)
    month = scene.grid.month_number
    return dead & (sunshine == 0) & ~np.isin(month, month[dead & (sunshine > 0)])


def _derive(scene: Scene) -> dict[str, Floats]:
    top, (radiation, sunshine) = scene.column(v.EXTRATERRESTRIAL), map(scene.column, _SUN)
    inversion = -scene.column("temperature_range_c")
    odd_tmax, odd_tmin = (stand_ins.might_be(name, scene.column(name)) for name in _TEMPERATURES)
    inverted, dead = inversion > 0, radiation == 0
    kt = np.where((top >= _DAYLIGHT_MJ_M2_DAY) & ~dead, scene.column(v.CLEARNESS), np.nan)
    sunless = np.where(sunshine == 0, kt, np.nan)
    columns = {
        "tmin_above_tmax_c": inversion,
        "tmin_above_tmax_stand_in_c": np.where(inverted & odd_tmax & ~odd_tmin, inversion, np.nan),
        "tmin_stand_in_above_tmax_c": np.where(inverted & odd_tmin & ~odd_tmax, inversion, np.nan),
        "sunshine_without_radiation_h": np.where(
            dead & (top > _ROUNDS_TO_ZERO_MJ_M2_DAY), sunshine, np.nan
        ),
        "h0_without_radiation_mj_m2_day": np.where(dead, top, np.nan),
        "h0_without_sun_mj_m2_day": np.where(_both_typed_as_zero(scene), top, np.nan),
        "daylight_kt": kt,
        "sunless_kt": sunless,
    }
    if scene.daily:
        of_month = pd.Series(sunless).groupby(scene.grid.month_number)
        spell = of_month.transform("mean").where(of_month.transform("count") >= _SEVERAL_DAYS)
        columns["sunless_spell_kt"] = np.minimum(sunless, spell.to_numpy())
        columns["kt_per_relative_sunshine"] = ratio(kt, scene.column(v.RELATIVE_SUNSHINE))
    return columns
