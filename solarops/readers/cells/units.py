"""Units as people write them, and their factors to the units of `solarops.variables`."""

import itertools
import re
from dataclasses import dataclass, replace
from typing import Literal

from solarops import variables as v
from solarops.readers.cells.text import words

# A dekad's total counts as "month": the amount of the row's whole time.
Period = Literal["day", "month"]


@dataclass(frozen=True)
class Unit:
    name: str
    scale: float = 1
    offset: float = 0
    # An amount that adds up over time, so that a month's figure may be a mean or a total.
    accumulates: bool = False
    period: Period | None = None
    # 7.30 is seven and a half.
    sexagesimal: bool = False

    def __str__(self) -> str:
        return f"{self.name}/{self.period}" if self.period else self.name


def _spellings(*entries: tuple[Unit, str]) -> dict[str, Unit]:
    return {spelling: unit for unit, spellings in entries for spelling in spellings.split()}


def _amount(name: str, scale: float = 1) -> Unit:
    return Unit(name, scale, accumulates=True)


MILLILITRES = _amount("ml")
_PERCENT = "% pct percent percentage pourcent pourcentage porcento"
_FRACTION = "fraction ratio 01"
_ENERGY = _spellings(
    (_amount("MJ/m²"), "mjm2 mj megajoulesm2"),
    (_amount("kJ/m²", 0.001), "kjm2 kj"),
    (_amount("J/m²", 1e-6), "jm2"),
    (_amount("J/cm²", 0.01), "jcm2 joulescm2 joulecm2"),
    (_amount("Wh/m²", 0.0036), "whm2 whrm2 wh"),
    (_amount("kWh/m²", v.MJ_PER_KWH), "kwhm2 kwhrm2 kwh"),
    # The International Table calorie, as in FAO-56.
    (_amount("cal/cm²", 0.041868), "calcm2 gcalcm2 ly langley langleys"),
    (Unit("W/m²", 0.0864), "wm2 wattm2 wattsm2"),
    (Unit("kW/m²", 86.4), "kwm2"),
    (Unit("MJ/m²/h", 24), "mjm2h mjm2h1 mjm2hr mjm2hour"),
    (Unit("Wh/m²/h", 0.0864), "whm2h whm2h1 whm2hr whm2hour"),
    (Unit("kJ/m²/h", 0.024), "kjm2h kjm2h1 kjm2hr kjm2hour"),
)
_DISTILLATE = _spellings((MILLILITRES, "ml cm3 cc gunnbellani gunnbellaniml mlgunnbellani gb"))
_HOURS_AND_MINUTES = itertools.product(
    ("h", "hh", "hr", "hrs", "hour", "hours", "heures", "horas"),
    ("", "and", "et", "e"),
    ("mm", "min", "mins", "mn", "minute", "minutes", "minutos"),
)
_DURATION = _spellings(
    (_amount("h"), "h hr hrs hour hours heure heures hora horas"),
    (_amount("min", 1 / 60), "min mins mn minute minutes minutos"),
    (_amount("s", 1 / 3600), "s sec secs second seconds secondes segundos"),
    (
        Unit("h.min", accumulates=True, sexagesimal=True),
        " ".join(map("".join, _HOURS_AND_MINUTES)),
    ),
)
_TEMPERATURE = _spellings(
    (Unit("°C"), "c oc 0c celsius centigrade"),
    (Unit("°F", 5 / 9, -32 * 5 / 9), "f of fahrenheit"),
    (Unit("K", 1, -273.15), "k kelvin"),
)
_SHARE = _spellings((Unit("fraction"), _FRACTION), (Unit("%", 0.01), _PERCENT))
_BY_VARIABLE = {
    v.RADIATION: _ENERGY | _DISTILLATE,
    v.EXTRATERRESTRIAL: _ENERGY,
    v.GUNN_BELLANI: _DISTILLATE,
    v.SUNSHINE: _DURATION,
    v.DAY_LENGTH: _DURATION,
    v.TMAX: _TEMPERATURE,
    v.TMIN: _TEMPERATURE,
    v.HUMIDITY: _spellings((Unit("%"), _PERCENT), (Unit("fraction", 100), _FRACTION)),
    v.WIND: _spellings(
        (Unit("m/s"), "ms ms1 mps msec metressecond meterssecond"),
        (Unit("knots", 1852 / 3600), "kt kts kn knot knots noeud noeuds nos"),
        (Unit("km/h", 1 / 3.6), "kmh kmh1 kmhr kmhour kph kmph"),
        (Unit("mph", 0.44704), "mph mileshour"),
        (_amount("km", 1000 / 86400), "km kmrun windrunkm"),
        (_amount("miles", 1609.344 / 86400), "mi mile miles"),
    ),
    v.EVAPORATION: _spellings(
        (_amount("mm"), "mm millimetres millimeters"),
        (_amount("cm", 10), "cm"),
        (_amount("inches", 25.4), "in inch inches"),
    ),
    v.CLOUD: _SHARE
    | _spellings(
        (Unit("oktas", 1 / 8), "okta oktas octa octas eighths oitavos huitiemes 18 08"),
        (Unit("tenths", 0.1), "tenth tenths dixiemes decimos 110 010"),
    ),
    v.CLEARNESS: _SHARE,
    v.RELATIVE_SUNSHINE: _SHARE,
}
# Only where one unit is all but universal. Radiation, wind and cloud have no such unit.
CUSTOMARY = {
    v.SUNSHINE: "h",
    v.DAY_LENGTH: "h",
    v.TMAX: "C",
    v.TMIN: "C",
    v.HUMIDITY: "%",
    v.EVAPORATION: "mm",
    v.GUNN_BELLANI: "ml",
    v.CLEARNESS: "fraction",
    v.RELATIVE_SUNSHINE: "fraction",
}
# What --unit and profiles call each variable.
SHORT_NAMES = {
    v.RADIATION: "radiation",
    v.SUNSHINE: "sunshine",
    v.TMAX: "tmax",
    v.TMIN: "tmin",
    v.HUMIDITY: "rh",
    v.WIND: "wind",
    v.EVAPORATION: "evaporation",
    v.CLOUD: "cloud",
    v.GUNN_BELLANI: "gunn-bellani",
    v.EXTRATERRESTRIAL: "extraterrestrial",
    v.DAY_LENGTH: "day-length",
    v.CLEARNESS: "clearness",
    v.RELATIVE_SUNSHINE: "relative-sunshine",
}

_IDLE_WORDS = {"per", "par", "por", "in", "en", "em", "de", "d", "a", "mean", "average", "avg"}
_DEGREES = re.compile(r"^(degrees?|degres?|deg|graus?)")
_TENTHS = re.compile(r"(?:01|110|tenths?|dixiemes?|decimos?)(?:of)?(?:an)?(.*)|(.+?)tenths")
# "Hours and tenths" are hours with one decimal; "tenths of an hour" are not.
_WITH_DECIMALS = re.compile(r"(.+?)(?:and|et|e)(?:tenths?|10ths|110|dixiemes?|decimos?|hundredths)")
_PERIODS: list[tuple[re.Pattern[str], Period]] = [
    (re.compile(r"(.+?)(day|jour|dia|d|j|24h)1?"), "day"),
    (re.compile(r"(.+?)(month|mon|mo|mois|mes|dekad|decade)1?"), "month"),
]


def parse_unit(variable: str, text: str) -> Unit | None:
    parts = words(text.replace("œ", "oe").replace("+", "&"))
    # A final "d" is per day; elsewhere it is French, as in "dixièmes d'heure".
    kept = [
        w for i, w in enumerate(parts) if w not in _IDLE_WORDS or (w == "d" and _ends(parts, i))
    ]
    spelling = re.sub(
        r"sq(?:uare)?(c?m)(?:et(?:re|er))?|(c?m)sq", r"\1\g<2>2", "".join(kept or parts)
    )
    if unit := _without_period(variable, spelling):
        return unit
    for pattern, period in _PERIODS:
        found = pattern.fullmatch(spelling)
        if found and (unit := _without_period(variable, found[1])):
            return replace(unit, period=period) if unit.accumulates else unit
    return None


def _ends(parts: list[str], index: int) -> bool:
    return parts[index + 1 :] in ([], ["1"])


def _without_period(variable: str, spelling: str) -> Unit | None:
    known = _BY_VARIABLE[variable]
    if unit := known.get(_DEGREES.sub("", spelling)):
        return unit
    if decimals := _WITH_DECIMALS.fullmatch(spelling):
        whole = _DEGREES.sub("", decimals[1]) or CUSTOMARY.get(variable, "")
        if unit := known.get(whole.lower()):
            return unit
    if tenths := _TENTHS.fullmatch(spelling):
        whole = _DEGREES.sub("", tenths[1] or tenths[2] or "") or CUSTOMARY.get(variable, "")
        if unit := known.get(whole.lower()):
            return replace(unit, name=f"0.1 {unit.name}", scale=unit.scale / 10)
    return None


def is_unit(text: str) -> bool:
    """S alone is far more often the south, or a paper's sunshine, than seconds."""
    return text != "S" and any(parse_unit(variable, text) for variable in _BY_VARIABLE)


def known_units(variable: str) -> str:
    return ", ".join(dict.fromkeys(unit.name for unit in _BY_VARIABLE[variable].values()))
