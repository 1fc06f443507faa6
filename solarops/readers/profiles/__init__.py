"""Profiles: short TOML files that describe a format."""

import re
import tomllib
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from solarops.errors import InputError
from solarops.readers.cells.text import plain
from solarops.readers.cells.units import SHORT_NAMES, known_units, parse_unit
from solarops.readers.cells.vocabulary import IGNORED, ROLES, Meaning, variable_named
from solarops.readers.files.decoding import decode
from solarops.readers.options import DateOrder, End, Step
from solarops.settings.section import Section

_LARGEST_PROFILE_BYTES = 1_000_000
_SIGNATURE_CHARACTERS = 30_000


def meaning_of(text: str) -> Meaning:
    """Reads "ROLE", "VARIABLE" or "VARIABLE=UNIT"."""
    name, _, unit = (part.strip() for part in text.partition("="))
    if not unit and (name.lower() in ROLES or name.lower() == IGNORED):
        return Meaning(name.lower(), reason="as the profile says" if name == IGNORED else "")
    variable = variable_named(name)
    if variable is None:
        raise ValueError(f"{name!r} is no variable; choose from {', '.join(SHORT_NAMES.values())}")
    if unit.lower() == IGNORED:
        return Meaning(variable, IGNORED)
    if unit and not parse_unit(variable, unit):
        raise ValueError(f"{unit!r} is no unit of {name}; choose from {known_units(variable)}")
    return Meaning(variable, unit or None)


def _pattern(text: str) -> str:
    try:
        re.compile(text)
    except (re.error, OverflowError) as error:
        raise ValueError(f"not a regular expression ({error})") from error
    return text


Pattern = Annotated[str, AfterValidator(_pattern)]
Code = Annotated[
    str, BeforeValidator(lambda code: str(code) if type(code) in (int, float) else code)
]


class Column(Section):
    read: str = IGNORED
    """"ROLE", "VARIABLE" or "VARIABLE=UNIT"."""
    ignore: str = ""
    """Why the column is not read."""
    flag_column: str | None = None
    missing_days_column: str | None = None
    replace: dict[float, Code] = Field(default={})
    daily_only: bool = False
    hourly_only: bool = False
    fallback: bool = False
    average: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, entry: Any) -> Any:
        return {"read": entry} if isinstance(entry, str) else entry

    @model_validator(mode="after")
    def _understood(self) -> "Column":
        self.meaning()
        return self

    def meaning(self) -> Meaning:
        meaning = meaning_of(self.read)
        if self.ignore or meaning.unit == IGNORED:
            return Meaning(IGNORED, reason=self.ignore or "as the profile says")
        return replace(
            meaning,
            flag_column=self.flag_column,
            replace={
                old: float("nan" if new == "missing" else new) for old, new in self.replace.items()
            },
            missing_days_column=self.missing_days_column,
            daily_only=self.daily_only,
            hourly_only=self.hourly_only,
            fallback=self.fallback,
            average=self.average,
        )


class Flags(Section):
    """The producer's marks. One that is not listed keeps its value and is reported as it is."""

    good: list[Code] = Field(default=["0", "C", "OK", "good", "valid"])
    drop: list[Code] = Field(default=["M", "missing", "wrong", "bad", "invalid", "rejected"])
    keep: dict[str, str] = Field(default={"#": "incomplete", "E": "estimated"})


class Profile(Section):
    """docs/inputs.md describes each key."""

    name: str = "table"
    description: str = ""
    note: str = ""
    signature: list[Pattern] = Field(default=[])
    encoding: str | None = None
    separator: str | None = Field(default=None, pattern=r"^[^\w\r\n\"]$")
    decimal: Literal["point", "comma"] | None = None
    date_order: DateOrder | None = None
    sheets: list[str] = Field(default=["*"])
    header: list[str] = Field(default=[])
    fill_down: list[str] = Field(default=[])
    skip_dates: list[Pattern] = Field(default=[])
    step: Step | None = None
    season_year: End | None = None
    utc: bool = False
    stamp: End | None = None
    monthly_values: Literal["means", "totals"] | None = None
    midnight_ends_day: bool = False
    missing: list[Code] = Field(default=[])
    zero: list[str] = Field(default=[])
    station: Code | None = None
    station_patterns: list[Pattern] = Field(default=[])
    variable: Column | None = None
    titles: dict[Pattern, Column] = Field(default={})
    columns: dict[str, Column] = Field(default={})
    elements: dict[str, Column] = Field(default={})
    recognise_others: bool = False
    climsoft_elements: bool = False
    units_in_legend: bool = False
    flags: Flags = Flags()
    origin: Literal["station", "satellite"] = "station"
    sunshine_from_radiation: bool = False

    @field_validator(
        "decimal",
        "date_order",
        "step",
        "season_year",
        "stamp",
        "monthly_values",
        "origin",
        mode="before",
    )
    @classmethod
    def _in_any_case(cls, keyword: Any) -> Any:
        return plain(keyword).strip() if isinstance(keyword, str) else keyword

    @property
    def reference(self) -> str:
        """A product is called after its profile, unless it is given a name."""
        return (self.name or self.origin) if self.origin == "satellite" else ""

    def fits(self, head: str) -> bool:
        head = head[:_SIGNATURE_CHARACTERS]
        return bool(self.signature) and all(re.search(p, head, re.I | re.M) for p in self.signature)


ORDINARY = Profile(recognise_others=True)


def _parse(path: str, name: str, text: str) -> Profile:
    try:
        return Profile.model_validate({"name": name, **tomllib.loads(text)})
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"the profile {path} is not valid TOML: {error}") from error
    except ValidationError as error:
        first = error.errors()[0]
        cause = first["msg"].removeprefix("Value error, ")
        if first["type"] == "extra_forbidden":
            cause = "there is no such key"
        raise InputError(
            f"the profile {path}, key {'.'.join(map(str, first['loc']))}: {cause}"
        ) from error


@cache
def shipped() -> dict[str, Profile]:
    entries = files(__package__).iterdir()
    texts = {e.name[:-5]: e.read_text("utf-8") for e in entries if e.name.endswith(".toml")}
    return {name: _parse(name, name, texts[name]) for name in sorted(texts)}


def recognise(head: str) -> Profile:
    return next((profile for profile in shipped().values() if profile.fits(head)), ORDINARY)


def load_profile(name_or_path: str) -> Profile:
    if name_or_path == ORDINARY.name:
        return ORDINARY
    if name_or_path in shipped():
        return shipped()[name_or_path]
    path = Path(name_or_path)
    try:
        with path.open("rb") as stream:
            content = stream.read(_LARGEST_PROFILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"there is no profile {name_or_path!r}; "
            f"give the path of a TOML file, or one of {', '.join(shipped())}"
        ) from error
    if not 0 < len(content) <= _LARGEST_PROFILE_BYTES:
        raise InputError(f"the profile {path} is {'too large' if content else 'empty'}")
    text = decode(str(path), content)
    if text.guessed:
        raise InputError(f"the profile {path} has an unknown encoding; save it as UTF-8")
    return _parse(str(path), path.stem, text.read().replace("\xa0", " "))
