"""What a title or a heading says of the rows below it, and what else it says."""

import re
from dataclasses import dataclass

from solarops import variables as v
from solarops.readers.cells.dates import YEARS, whole_date, year_of, year_span
from solarops.readers.cells.text import BRACKETS, MONTH_NAMES, clean_text, squeezed, words
from solarops.readers.cells.units import Period, parse_unit
from solarops.readers.cells.vocabulary import (
    IGNORED,
    Meaning,
    beyond_the_variable,
    in_title,
    is_total,
    period_in_title,
    unit_in_title,
)
from solarops.readers.profiles import Profile

_STATION_LABELS = [
    r"(?:station|stn)[ _]?(?:id|code|no\.?|number)",
    r"(?:station(?:[ _]?name)?|stn|nom de la station|esta[cç][aã]o|poste|site)",
]
_STATION = [
    re.compile(rf"(?im)(?:^|[\t,;#]|  )\s{{0,9}}{label}(?:\s*[:=][\s,]*|\t|, )([^\t,;\n]+)")
    for label in _STATION_LABELS
]
# A title may go on: "Station: Kano   Year: 2020".
_AFTER_THE_NAME = re.compile(r"\s{2,}|\s\w+\s?:")
_ABOUT_THE_PAGE = re.compile(
    r"(?i)\b(page|pagina|sheet|table(au)?) ?\d+( ?(of|/|de|sur) ?\d+)?|"
    r"^\W*(source|fonte|observer|signed|signature|printed|(checked|prepared|compiled) by)\b.*"
)
# These tell of another place, so they are harmless only where the station is named too.
_ABOUT_THE_PLACE = re.compile(
    r"(?i)\b(lat|latitude|long?|longitude|elev|elevation|alt|altitude|height|wmo|region|state|"
    r"province|district|country|zone)\b[^\t;]*"
)
_A_REGION = re.compile(
    r"(?i)\b(north|south|east|west|central)(east|west)?(ern)?\b( stations)?|"
    r"^\w+ (region|zone|state|province)$"
)
_HEADING_LABELS = {"station", "stn", "id", "year", "month", "annee", "ano", "no", "name"}
_STRAY_FIGURES = re.compile(
    r"(?im)^.*\b(print|export|generat|creat|updat).*$|"
    r"\b(station\w*|id|no|number|code|elev\w*|alt\w*)\W+\d+|\d+ ?m\b"
)


@dataclass(frozen=True)
class Heading:
    text: str
    station: str
    # The variable that it names, or IGNORED for another quantity.
    named: Meaning | None
    has_year: bool
    has_month: bool
    period: Period | None

    @classmethod
    def of(cls, text: str, profile: Profile) -> "Heading":
        rest = "\n".join(without_station(_ABOUT_THE_PAGE.sub("", one)) for one in text.split("\n"))
        dated = _ABOUT_THE_PLACE.sub("", rest)
        return cls(
            text,
            station_in(text, profile),
            in_title(rest),
            bool(years_in(dated) or year_span(dated)),
            bool(months_in(dated)),
            period_in_title(rest),
        )

    def unit_of(self, variable: str) -> str | None:
        """The unit that it gives this variable, if it gives one."""
        if self.named and not same_family(self.named.role, variable):
            return None
        unit = unit_in_title(variable, without_station(self.text))
        return unit if unit and parse_unit(variable, unit) else None


def same_family(one: str, other: str) -> bool:
    return one == other or {one, other} == {v.TMAX, v.TMIN}


def station_in(text: str, profile: Profile) -> str:
    own = (re.search(pattern, text, re.M) for pattern in profile.station_patterns)
    return name_in(next(filter(None, [*own, *(one.search(text) for one in _STATION)]), None))


def name_in(found: re.Match[str] | None) -> str:
    written = (found[found.re.groups] or "").strip() if found else ""
    return clean_text(_AFTER_THE_NAME.split(written)[0])


def without_station(line: str) -> str:
    def what_follows(found: re.Match[str]) -> str:
        name = _AFTER_THE_NAME.split(found[1].strip())[0]
        return "\t" + found[1].strip().removeprefix(name)

    for pattern in _STATION:
        line = pattern.sub(what_follows, line)
    return line


def years_in(text: str) -> set[int]:
    """Not a height, a station's number or the day that the sheet was printed."""
    figures = re.findall(r"(?<![\d.])\d{4}(?!\.?\d)", without_stray_figures(text))
    return set(map(int, figures)).intersection(YEARS)


def without_stray_figures(text: str) -> str:
    return _STRAY_FIGURES.sub("", text)


def months_in(text: str) -> set[int]:
    named = {MONTH_NAMES[word] for word in words(text) if word in MONTH_NAMES}
    dates = (whole_date(one) for one in re.findall(r"\d+[-/]\d+[-/]?\d*", text))
    return named or {one.month for one in dates if one and not one.day}


def is_comment(line: str) -> bool:
    return line.startswith("#") and not line[1:].isupper() and not line[1:2].isdigit()


def not_understood(
    line: str, heading: Heading, variables: list[str], placed: bool, earlier: str
) -> bool:
    """Whether a line of the heading has words that could change what the rows below it mean.

    `variables` are those that it may give a unit. `placed` says that the rows' station is certain.
    `earlier` is the title in force, which a heading may repeat.
    """
    if squeezed(line) in map(squeezed, earlier.split("\n")):
        return False
    rest = without_station(_ABOUT_THE_PAGE.sub("", line))
    rest = _ABOUT_THE_PLACE.sub("", _A_REGION.sub("", rest)) if placed else rest
    named = heading.named.role if heading.named else None
    rest = BRACKETS.sub(" ", rest) if named == IGNORED else rest
    units = {word for one in variables for word in words(heading.unit_of(one) or "")}
    # "Kano: maximum temperature" may follow "Kano: sunshine".
    repeated = set(words(earlier)) if in_title(rest) else set()
    span = re.sub(r"(?<=\d{4}) ?[-–/] ?\d\d\b", "", rest)
    return any(
        word not in units | repeated | {"deg"}
        and word not in MONTH_NAMES
        and not (word.isdigit() and int(word) in YEARS)
        for word in beyond_the_variable(words(span), named)
    ) or bool(re.search(r"[^\W\d\x00-\u024f]", rest))


def is_labelled(cells: list[str]) -> bool:
    """Such as `Station:, 65010` or `Year, 2020`, whose figure may stand under a value's label."""
    label = words(cells[0])
    if len(cells) > 4 or is_total(cells[0]) or not label:
        return False
    if label[0] in ("year", "annee", "ano") and len(label) == 1 and len(cells) > 1:
        return len(cells[1]) >= 4 and year_of(cells[1][:4]) > 0
    return cells[0].endswith(":") or _HEADING_LABELS.issuperset(label)
