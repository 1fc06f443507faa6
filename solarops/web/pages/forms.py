"""What the pages' forms and lists share."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

import pandas as pd
from fastapi import Form, Query
from pydantic import AfterValidator

from solarops import listings
from solarops.listings import Page, recent
from solarops.output import tables
from solarops.workspace import Workspace

ROWS = 50
DEFAULT_MODEL = "angstrom-prescott"

# A browser sends a field that was left empty; that means "not chosen".
Blankable = Annotated[str | None, AfterValidator(lambda text: (text or "").strip() or None)]
Field = Annotated[str, Form()]
OptionalField = Annotated[str | None, Form()]
PageNumber = Annotated[int, Query(ge=1, le=10**6)]


def window(number: int) -> Page:
    """One row more than is shown tells whether another page follows."""
    return Page(ROWS + 1, (number - 1) * ROWS)


@dataclass(frozen=True)
class Paged:
    rows: list[dict[str, Any]]
    number: int
    has_next: bool
    total: int | None = None

    @classmethod
    def of_window(cls, fetched: pd.DataFrame, number: int, total: int | None = None) -> "Paged":
        return cls(tables.records(fetched.head(ROWS)), number, len(fetched) > ROWS, total)

    @classmethod
    def of_all(cls, table: pd.DataFrame, number: int) -> "Paged":
        return cls.of_window(window(number).of(table), number, len(table))

    @property
    def first(self) -> int:
        return (self.number - 1) * ROWS + 1


@dataclass(frozen=True)
class Sent:
    """A form that comes back to its page, so that nothing has to be typed again."""

    form: str = ""
    typed: Mapping[str, Any] = field(default_factory=dict)
    problem: str = ""

    @property
    def status(self) -> int:
        return 400 if self.problem else 200

    def of(self, form: str) -> Mapping[str, Any]:
        return self.typed if form == self.form else {}


def _searchable(text: str) -> str:
    """Typing "zurich" finds Zürich."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold()


def matching(stations: pd.DataFrame, sought: str | None) -> pd.DataFrame:
    if not sought or stations.empty:
        return stations
    names, wanted = stations["station_id"] + " " + stations["name"].fillna(""), _searchable(sought)
    return stations[[wanted in _searchable(name) for name in names]]


def with_names(workspace: Workspace, table: pd.DataFrame) -> pd.DataFrame:
    """People know a station by its name; many ids are bare numbers."""
    names = listings.stations(workspace).set_index("station_id")["name"]
    return table.assign(name=table["station_id"].map(names))


def region_names(workspace: Workspace) -> list[str]:
    return [one.region for one in recent.region_states(workspace)]


def fitted_models(workspace: Workspace) -> list[str]:
    return [name for name, model in workspace.settings.catalogue().items() if model.fixed is None]
