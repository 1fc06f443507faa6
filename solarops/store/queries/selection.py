"""Which rows a listing is asked for."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd
import sqlalchemy as sa

from solarops import months
from solarops.store import frames
from solarops.store.database import Connection
from solarops.store.schema.base import current
from solarops.store.schema.bookkeeping import runs
from solarops.store.schema.inputs import station_revisions, stations


@dataclass(frozen=True)
class Page:
    limit: int | None = None
    offset: int = 0
    # For listings ordered by station: `offset` then counts from this station's first row.
    from_station: str | None = None

    def of(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.iloc[self.offset :].iloc[: self.limit].reset_index(drop=True)


@dataclass(frozen=True)
class Selection:
    station_id: str | None = None
    # Only the stations of this region.
    region: str | None = None
    first_month: int | None = None
    last_month: int | None = None
    known_at: datetime | None = None
    page: Page = Page()

    def register(self) -> sa.FromClause:
        """The stations as they are, or as they were at `known_at`."""
        if self.known_at is None:
            return stations
        return station_revisions.select().where(self.valid(station_revisions)).subquery()

    def of_stations(self, column: sa.ColumnElement[Any]) -> list[sa.ColumnElement[bool]]:
        conditions = [] if self.station_id is None else [column == self.station_id]
        if self.page.from_station is not None:
            conditions.append(column >= self.page.from_station)
        if self.region is not None:
            register = self.register()
            members = sa.select(register.c.station_id).where(register.c.region == self.region)
            conditions.append(column.in_(members.correlate(None)))
        return conditions

    def of_months(self, column: sa.ColumnElement[Any]) -> list[sa.ColumnElement[bool]]:
        first, last = self.first_month, self.last_month
        conditions = [] if first is None else [column >= months.label(first)]
        return conditions + ([] if last is None else [column <= months.label(last)])

    def valid(self, table: sa.FromClause) -> sa.ColumnElement[bool]:
        """The rows that stand now, or that stood at `known_at`."""
        if self.known_at is None:
            return current(table)
        done = sa.select(runs.c.run_id).where(runs.c.finished_at <= self.known_at).correlate(None)
        return table.c.run_id.in_(done) & (current(table) | table.c.superseded_run_id.not_in(done))

    def of_station_months(self, table: sa.Table) -> list[sa.ColumnElement[bool]]:
        return [
            *self.of_stations(table.c.station_id),
            *self.of_months(table.c.month),
            self.valid(table),
        ]

    def fetch(self, connection: Connection, query: sa.Select) -> pd.DataFrame:
        return frames.listing(
            connection, query.limit(self.page.limit).offset(self.page.offset or None)
        )
