"""What a row's labels mean under a profile, and whether they make a header."""

import re
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache

from solarops.errors import InputError
from solarops.readers.cells.dates import whole_date
from solarops.readers.cells.text import (
    BRACKETS,
    MONTH_NAMES,
    clean_text,
    is_number,
    squeezed,
    whole_number,
    words,
)
from solarops.readers.cells.units import is_unit
from solarops.readers.cells.vocabulary import (
    IGNORED,
    Meaning,
    as_temperature,
    is_summary,
    understand,
)
from solarops.readers.file_reading import FileReading
from solarops.readers.profiles import Column, Profile, meaning_of

DATE_ROLES = (
    "date",
    "year-and-day",
    "month",
    "day",
    "day-of-year",
    "dekad",
    "time",
    "year",
    "season",
)
LATITUDE_ROLES = ("latitude", "latitude-degrees")
STATION_ROLES = ("station", "station-or-name", "id", "wmo", "name")
DWD_HISTORIES = ("dwd-devices", "dwd-places")
# The part of a date that each column of a wide table stands for: year, month, day; 0 for none.
Across = dict[int, tuple[int, int, int]]
Meanings = list[Meaning | None]

_VARIABLES = (
    "radiation_mj_m2_day, sunshine_h_day, tmax_c, tmin_c, rh_pct, wind_m_s, evaporation_mm_day or "
    "cloud_fraction (or labels such as 'Global radiation (kWh/m2/day)')"
)
EXPECTED = {
    "observations": f"station_id, month or date, and any of {_VARIABLES}",
    "study": f"month or date, and any of clearness_index, relative_sunshine, {_VARIABLES}",
    "stations": "station_id and latitude, and any of name, longitude, elevation_m, region, aliases",
    "log": "station_id, date, instrument, event and, if wanted, note",
}


class Labels:
    def __init__(self, reading: FileReading, profile: Profile) -> None:
        self.reading = reading
        self.profile = profile
        self._columns = self._keyed(profile.columns)
        self._elements = self._keyed(profile.elements)
        if profile.climsoft_elements:
            coded = self._climsoft()
            self._elements = coded | self._elements
            self._columns = {k: m for k, m in coded.items() if not k.isdigit()} | self._columns
        listed = [*self._columns.values(), *self._elements.values()]
        self.is_open = profile.recognise_others or not any(m.is_variable for m in listed)
        self.of_column = cache(self._of_column)
        # The unit that the sheet first gives each variable.
        self.first_units: dict[str, str] = {}

    @staticmethod
    def _keyed(columns: dict[str, Column]) -> dict[str, Meaning]:
        return {squeezed(label): column.meaning() for label, column in columns.items()}

    def _climsoft(self) -> dict[str, Meaning]:
        try:
            elements = self.reading.settings.climsoft_elements
            coded = {squeezed(code): meaning_of(text) for code, text in elements.items()}
        except ValueError as error:
            raise InputError(
                f"{self.reading.name}: the setting climsoft_elements: {error}"
            ) from error
        # Elsewhere INSOL is sunshine.
        return {"insol": Meaning(IGNORED, reason="radiation, but not in climsoft_elements")} | coded

    def _of_column(self, label: str) -> Meaning | None:
        return self._meaning(label, self._columns)

    def of_element(self, code: str) -> Meaning | None:
        return self._meaning(code, self._columns | self._elements)

    def _meaning(self, label: str, listed: dict[str, Meaning]) -> Meaning | None:
        if not label:
            return None
        if listed and len(label) < 200:
            bare = squeezed(BRACKETS.sub("", label))
            patterns = (m for key, m in listed.items() if "*" in key and fnmatchcase(bare, key))
            if found := listed.get(squeezed(label)) or listed.get(bare) or next(patterns, None):
                return replace(found, unit=found.unit or next(iter(BRACKETS.findall(label)), None))
        found = understand(label)
        if found and found.is_variable and not self.is_open:
            return None
        if found and found.symbol and self.reading.purpose != "study":
            return found if found.unit and is_unit(found.unit) else None
        return found

    def score(self, row: list[str]) -> int:
        """How many different things the row's labels name."""
        labels = [cell.strip(' "\r') for cell in row[: self.reading.settings.max_columns]]
        meanings = [self.of_column(label) for label in labels]
        known = roles(meanings)
        return len(known) + bool(known and across(labels, meanings))

    def complete(self, labels: list[str], meanings: Meanings) -> bool:
        known = roles(meanings)
        wide = across(labels, meanings)
        numbers = [i for i, label in enumerate(labels) if is_number(label) and not meanings[i]]
        if self.reading.purpose in ("observations", "study"):
            numbers = list(set(numbers) - set(self.stations_across(labels, meanings)))
        # "Year, 2020, Element, Sunshine" is a title; a long header may have one stray number.
        if len(set(numbers) - set(wide)) > (1 if len(labels) > 4 else 0):
            return False
        if self.reading.purpose == "stations":
            return not known.isdisjoint(LATITUDE_ROLES) and not known.isdisjoint(STATION_ROLES)
        if self.reading.purpose == "log":
            return "date" in known and ("event" in known or self.profile.name in DWD_HISTORIES)
        if wide:
            return not known.isdisjoint((*DATE_ROLES, *STATION_ROLES, "element"))
        has_values = "value" in known or any(m and m.is_variable for m in meanings)
        has_values = has_values or bool(self.stations_across(labels, meanings))
        if self.is_open and not known.isdisjoint(("time", "hour")):
            has_values = has_values or any(map(as_temperature, labels))
        return has_values and not known.isdisjoint(DATE_ROLES[:-2])

    def stations_across(self, labels: list[str], meanings: Meanings) -> dict[int, str]:
        """The columns that stand for stations, where some are registered or are WMO numbers."""
        known = roles(meanings)
        if not known.issubset((*DATE_ROLES, "hour", "minute", "note", "id")) or across(
            labels, meanings
        ):
            return {}
        free = {
            column: clean_text(label)
            for column, label in enumerate(labels)
            if label and not meanings[column] and not is_summary(label)
        }
        found = {column: self.reading.known.resembling(label) for column, label in free.items()}
        # A short number is more likely a day or a year.
        registered = {
            column: ids[0]
            for column, ids in found.items()
            if len(ids) == 1 and not re.fullmatch(r"\d\d?|(19|20)\d\d", free[column])
        }
        numbers = [label for label in free.values() if 5 <= len(whole_number(label)) <= 8]
        return free | registered if registered or len(numbers) > 1 else {}


def roles(meanings: Meanings) -> set[str]:
    return {meaning.role for meaning in meanings if meaning} - {IGNORED}


def across(labels: list[str], meanings: Meanings) -> Across:
    """The columns that stand for months, days or years."""
    known = roles(meanings)
    free = {i: words(label) for i, label in enumerate(labels) if label and not meanings[i]}
    names = {i: MONTH_NAMES[w[0]] for i, w in free.items() if len(w) == 1 and w[0] in MONTH_NAMES}
    numbered = (
        (
            i,
            re.fullmatch(
                r"(?:day|d|jour|j|dia|month|m|val|value|v)?(\d{1,4})(?:st|nd|rd|th)?", "".join(w)
            ),
        )
        for i, w in free.items()
        if "." not in labels[i]
    )
    numbers = {i: int(found[1]) for i, found in numbered if found}
    initials = [i for i, w in free.items() if len(w) == 1 and len(w[0]) == 1 and w[0].isalpha()]
    has_month = not known.isdisjoint(("month", "date"))
    found: Across = {}
    if names and "month" not in known:
        found = {i: (0, month, 0) for i, month in names.items()}
    elif "".join(free[i][0] for i in initials) == "jfmamjjasond":
        found = {i: (0, month, 0) for month, i in enumerate(initials, 1)}
    elif len(numbers) > 1 and list(numbers.values()) == list(range(1, len(numbers) + 1)):
        if has_month and "day" not in known and len(numbers) <= 31:
            found = {i: (0, 0, day) for i, day in numbers.items()}
        elif not has_month and len(numbers) <= 12:
            found = {i: (0, month, 0) for i, month in numbers.items()}
    elif (has_month or not known.isdisjoint(("day", "day-of-year"))) and "year" not in known:
        found = {i: (year, 0, 0) for i, year in numbers.items() if 1700 <= year <= 2200}
    elif known.isdisjoint(DATE_ROLES):
        dates = {i: whole_date(labels[i]) for i in free if not is_number(labels[i])}
        found = {i: (d.year, d.month, 0) for i, d in dates.items() if d and not d.either_order}
        if len(found) < 2 or any(d and d.day > 1 for d in dates.values()):
            found = {}
    has_variables = any(meaning and meaning.is_variable for meaning in meanings)
    return {} if has_variables and len(found) < 12 else found
