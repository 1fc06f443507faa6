"""What a column's label or a table's title means. The words are in vocabulary.toml."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from importlib.resources import files

from solarops import variables as v
from solarops.readers.cells.text import BRACKETS, plain, words
from solarops.readers.cells.units import SHORT_NAMES, Period, is_unit, parse_unit

IGNORED = "ignore"
_LONGEST_LABEL = 160
_LONGEST_NAME_WORDS = 6


@dataclass(frozen=True)
class Meaning:
    # A variable's full name, a role of vocabulary.toml, or IGNORED.
    role: str
    unit: str | None = None
    # What the label's words say of the period, such as "daily".
    period: Period | None = None
    says_total: bool = False
    # A bare symbol, such as n, which a table of observations may use for anything.
    symbol: bool = False
    # Read only where no other column gives the variable.
    fallback: bool = False
    average: bool = False
    # In a monthly table this column holds the month's extreme.
    daily_only: bool = False
    # In a daily table this column holds one moment's sample.
    hourly_only: bool = False
    flag_column: str | None = None
    # The column that counts the days which a monthly value lacks.
    missing_days_column: str | None = None
    replace: Mapping[float, float] = field(default_factory=dict)
    reason: str = ""

    @property
    def is_variable(self) -> bool:
        return self.role in SHORT_NAMES


def _entries(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",")]


_BOOK = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
_DAILY, _MONTHLY, _TOTAL, _OTHER_QUANTITIES, _SUMMARY = (
    frozenset(_entries(_BOOK[key]))
    for key in ("daily", "monthly", "total", "other_quantities", "summary")
)
_TOTALS = frozenset(_entries(_BOOK["totals"]))
_QUALIFIERS = _DAILY | _MONTHLY | _TOTAL
_IDLE = frozenset(_entries(_BOOK["idle"])) | _QUALIFIERS
_SPELLINGS = {other: word for word, text in _BOOK["spellings"].items() for other in _entries(text)}
_SYMBOLS = {symbol: name for name, text in _BOOK["symbols"].items() for symbol in _entries(text)}
_HEIGHT = re.compile(r"(\b(at|a) )?(?<![\d/.^-])\b(2|10) ?m\b(?!/|[ .]?s)")
_NOT_ABOUT_VALUES = re.compile(
    r"(?im)\bstation( name)?\s*:[\s,]*[^\t\n,;]*|^direction (?!du vent).*"
)
_ABOUT_THE_CLOCK = re.compile(
    r"(?i)(?<=[\s_])(utc|gmt|lst|lt|z|local|start|end|ending)([+-]\d+)?$|^(local|utc|start|end)[\s_]"
)
_FILLER = frozenset(_entries(_BOOK["filler"]))
_TWICE_DAILY_HUMIDITY = frozenset(_entries(_BOOK["twice_daily_humidity"]))
# The air's temperature at a moment, or its mean: it gives a day's extremes in an hourly table.
TEMPERATURE = "temperature"
ROLES = frozenset([*_BOOK["roles"], TEMPERATURE])


def _keys(parts: list[str]) -> tuple[str, str]:
    return "".join(parts), " ".join(sorted(_SPELLINGS.get(part, part) for part in parts))


def _index(table: dict[str, str]) -> dict[str, str]:
    entries = [(words(entry), name) for name, text in table.items() for entry in _entries(text)]
    return {key: name for side in (1, 0) for parts, name in entries for key in [_keys(parts)[side]]}


_VARIABLES, _ROLES = _index(_BOOK["variables"]), _index(_BOOK["roles"])


def _look_up(index: dict[str, str], parts: list[str]) -> str | None:
    as_written, any_order = _keys(parts)
    return index.get(as_written) or index.get(any_order)


def variable_named(text: str) -> str | None:
    """For the VARIABLE of --unit and of profiles."""
    return text if text in SHORT_NAMES else _look_up(_VARIABLES, words(text))


def _variable_of(parts: list[str]) -> str | None:
    name = [part for part in parts if part not in _IDLE]
    if found := _look_up(_VARIABLES, name):
        return found
    # A name and then its symbol, as in "Global radiation H".
    found = _look_up(_VARIABLES, name[:-1]) if name else None
    symbols = {symbol.lower() for symbol, variable in _SYMBOLS.items() if variable == found}
    return found if found and (name[-1] in symbols or _VARIABLES.get(name[-1]) == found) else None


def _qualified(variable: str, parts: list[str], unit: str | None) -> Meaning:
    total = not _TOTAL.isdisjoint(parts)
    period: Period | None = None
    daily, monthly_total = not _DAILY.isdisjoint(parts), total and not _MONTHLY.isdisjoint(parts)
    # "Monthly mean of daily totals" and "monthly total of daily values" share their words.
    if daily and monthly_total:
        total = False
    elif daily or monthly_total:
        period = "day" if daily else "month"
    return Meaning(variable, unit, period, total)


def _name_and_unit(parts: list[str]) -> Meaning | None:
    for length in range(1, len(parts) + 1):
        if variable := _variable_of(parts[:length]):
            unit = " ".join(part for part in parts[length:] if part not in _QUALIFIERS)
            if parse_unit(variable, unit):
                return _qualified(variable, parts, unit)
            if "insolation" in parts and parse_unit(v.RADIATION, unit):
                return _qualified(v.RADIATION, parts, unit)
            if length == len(parts):
                return _qualified(variable, parts, None)
            if variable == v.SUNSHINE and unit in ("%", "pct", "percent"):
                return Meaning(v.RELATIVE_SUNSHINE, "%")
    return None


@lru_cache(maxsize=8192)
def understand(label: str) -> Meaning | None:
    if len(label) > _LONGEST_LABEL:
        return None
    outside, inside = BRACKETS.sub(" ", label).strip(' "'), " ".join(BRACKETS.findall(label))
    symbol = _SYMBOLS.get(re.sub(r"[\s_]", "", outside).replace("₀", "0"))
    if symbol:
        return Meaning(symbol, inside if words(inside) else None, symbol=True, fallback=True)
    parts = words(_HEIGHT.sub(" ", plain(label).replace("_", " ")))
    # "Latitude (S)" is south, not seconds.
    whole = None if words(inside) == ["s"] else _look_up(_ROLES, parts)
    role = whole or _look_up(_ROLES, words(_ABOUT_THE_CLOCK.sub("", outside)))
    if role == "value" and inside:
        return Meaning(role, inside)
    if role or not parts:
        return Meaning(role) if role else None
    if "".join(words(outside)).removesuffix("%") in _TWICE_DAILY_HUMIDITY:
        return Meaning(v.HUMIDITY, inside or None, fallback=True, average=True)
    if found := _name_and_unit(parts):
        return found
    if parts[-1] in ("flag", "qc", "quality") and (flagged := _name_and_unit(parts[:-1])):
        return Meaning("flag", reason=flagged.role)
    found = _name_and_unit(words(outside)) if inside else None
    if found is None or not (_OTHER_QUANTITIES | {"max", "min"}).isdisjoint(words(inside)):
        return None
    units = [text for text in BRACKETS.findall(label) if parse_unit(found.role, text)]
    if _SYMBOLS.get(inside.strip()) == found.role:
        return found
    # An unknown unit is kept as written, and refused when it comes to converting.
    return replace(found, unit=units[0] if units else inside)


def in_title(title: str) -> Meaning | None:
    """The one variable that a title names, with its unit; IGNORED for any other quantity."""
    lines = re.sub(_NOT_ABOUT_VALUES, "", title[:2000]).splitlines()
    # Where a line names the variable, the agency's letterhead above it does not matter.
    naming = [line for line in lines if (found := _in_words(line, line)) and found.is_variable]
    others = [line for line in lines if line not in naming and len(words(line)) <= 4]
    return _in_words("\n".join(naming + others if naming else lines), title)


def _in_words(text: str, title: str) -> Meaning | None:
    parts = words(text)
    name = [part for part in parts if part not in _IDLE]
    found: list[str] = []
    start = 0
    while start < len(name):
        lengths = range(min(_LONGEST_NAME_WORDS, len(name) - start), 0, -1)
        matches = ((n, _look_up(_VARIABLES, name[start : start + n])) for n in lengths)
        length, variable = next(((n, match) for n, match in matches if match), (1, None))
        # In a sentence, two letters are more often a word or a place's code than a variable.
        if variable and (
            length > 1 or len(name[start]) > 2 or name[start] == "rh" or len(name) < 3
        ):
            found.append("" if name[start : start + length] == ["solar"] else variable)
        start += length
    named = set(found) - {""}
    if v.GUNN_BELLANI in named:
        named.discard(v.RADIATION)
    other = [part for part in parts if part in _OTHER_QUANTITIES]
    if not named & {v.TMAX, v.TMIN}:
        spelt = (_SPELLINGS.get(part, part) for part in parts if len(part) > 1)
        other += [part for part in spelt if part in ("temp", "max")]
    if other or len(named) > 1:
        what = other[0] if other else " and ".join(sorted(SHORT_NAMES[one] for one in named))
        return Meaning(IGNORED, reason=f"its title or name speaks of {what}")
    if not named:
        return None
    variable = named.pop()
    if "insolation" in parts and parse_unit(v.RADIATION, unit_in_title(v.RADIATION, title) or ""):
        variable = v.RADIATION
    parts += [word for word in words(title[:2000]) if word in _QUALIFIERS]
    return _qualified(variable, parts, unit_in_title(variable, title))


def unit_in_title(variable: str, title: str) -> str | None:
    for text in BRACKETS.findall(title):
        if parse_unit(variable, text):
            return text
    for line in title[:2000].splitlines():
        parts = words(line.replace("°", " deg "))
        for length in range(min(8, len(parts)), 0, -1):
            for start in range(len(parts) - length + 1):
                text = " ".join(parts[start : start + length])
                # A stray letter, number or "of" is no unit.
                plausible = text == "%" or (
                    len(text) > 2 and re.search("[a-z]{2}|m 2|m2|m s", text)
                )
                core = set(text.split()) - _IDLE
                # Nor is the "of month" of "end of month" Fahrenheit.
                plausible = plausible and not core <= {"day", "month", "d", "mon", "mo", "1"}
                if plausible and core - {"min", "gb"} and parse_unit(variable, text):
                    return text
    stated = re.search(r"(?im)\b(?:units?|unité|unidade)\s*[:=\t,]\s*(\S.*)$", title)
    other = [text for text in BRACKETS.findall(title) if is_unit(text) and not text.isdigit()]
    return stated[1] if stated else next(iter(other), None)


def period_in_title(title: str) -> Period | None:
    """What a heading such as "Monthly totals" or "Daily means" says of a month's figure."""
    parts = words(title)
    if period := _qualified("", parts, None).period:
        return period
    means = not {"mean", "means", "average", "averages", "moyennes", "medias"}.isdisjoint(parts)
    return "day" if means and _TOTAL.isdisjoint(parts) and len(parts) > 1 else None


def beyond_the_variable(parts: list[str], variable: str | None) -> list[str]:
    """The words of a heading that neither name this variable nor are mere filling."""
    own = set(words(_BOOK["variables"].get(variable, "")))
    if variable == IGNORED:
        own = {*_OTHER_QUANTITIES, *words(" ".join(_BOOK["variables"].values())), "days", "number"}
    return [
        part
        for part in parts
        if part not in _IDLE
        and part not in _FILLER
        and own.isdisjoint((part, _SPELLINGS.get(part)))
    ]


def as_temperature(label: str) -> Meaning | None:
    """A label such as "Air temp (C)", which would be Tmax but for the word "max"."""
    extreme = None if understand(label) else understand(f"max {label}")
    return Meaning(TEMPERATURE, extreme.unit) if extreme and extreme.role == v.TMAX else None


def is_summary(text: str) -> bool:
    parts = words(text[:_LONGEST_LABEL])
    return len(parts) <= 5 and not _SUMMARY.isdisjoint(parts)


def is_total(text: str) -> bool:
    """Stricter than `is_summary`, for a column of stations: one may well be called ANN or MAX."""
    parts = words(text[:_LONGEST_LABEL])
    return bool(parts) and _TOTALS.issuperset(parts) and parts != ["grand"]


def remark_words(kind: str) -> frozenset[str]:
    return frozenset(_entries(_BOOK["remarks"][kind]))


def mentions_variable(label: str) -> bool:
    return any(len(part) > 2 and _look_up(_VARIABLES, [part]) for part in words(label))
