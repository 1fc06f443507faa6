"""What the pages' forms and lists share."""

from dataclasses import dataclass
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


def with_names(workspace: Workspace, table: pd.DataFrame) -> pd.DataFrame:
    """People know a station by its name; many ids are bare numbers."""
    names = listings.stations(workspace).set_index("station_id")["name"]
    return table.assign(name=table["station_id"].map(names))


def region_names(workspace: Workspace) -> list[str]:
    return [one.region for one in recent.region_states(workspace)]


def fitted_models(workspace: Workspace) -> list[str]:
    return [name for name, model in workspace.settings.catalogue().items() if model.fixed is None]
