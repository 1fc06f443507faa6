"""The register, the instrument log and the Gunn-Bellani factors."""

import json
from dataclasses import replace

import pandas as pd
import sqlalchemy as sa

from solarops.store.database import Connection
from solarops.store.queries.selection import Page, Selection
from solarops.store.schema import inputs
from solarops.store.schema.bookkeeping import runs
from solarops.store.schema.inputs import register_files, station_revisions

_FOUND_AT_UPGRADE = "as found at the upgrade from 0.1, which kept no earlier state"
_ENTRY = [column for column in station_revisions.c if not column.name.endswith("run_id")]


def _entries(selection: Selection) -> sa.Select:
    chosen = selection.of_stations(station_revisions.c.station_id)
    return sa.select(*_ENTRY).where(*chosen).order_by(station_revisions.c.station_id)


def _with_aliases_joined(entries: pd.DataFrame) -> pd.DataFrame:
    joined = ["; ".join(json.loads(aliases)) or None for aliases in entries["aliases"]]
    return entries.assign(aliases=pd.Series(joined, dtype=object))


def stations(connection: Connection, selection: Selection) -> pd.DataFrame:
    query = _entries(selection).where(selection.valid(station_revisions))
    return _with_aliases_joined(selection.fetch(connection, query))


def latitudes(connection: Connection, selection: Selection, ids: list[str]) -> dict[str, float]:
    register = selection.register()
    query = sa.select(*register.c["station_id", "latitude"]).where(register.c.station_id.in_(ids))
    return {row.station_id: row.latitude for row in connection.execute(query)}


def labels(connection: Connection, selection: Selection) -> list[str]:
    """The ids and aliases of the chosen stations."""
    query = _entries(replace(selection, page=Page())).where(selection.valid(station_revisions))
    rows = connection.execute(query)
    return [label for row in rows for label in (row.station_id, *json.loads(row.aliases))]


def revisions(connection: Connection, selection: Selection, only_valid: bool) -> pd.DataFrame:
    """Each with when it was known, who made it, and the file that it came from."""
    table, later = station_revisions, runs.alias("later")
    query = (
        _entries(selection)
        .add_columns(
            table.c.run_id,
            runs.c.finished_at.label("known_from"),
            later.c.finished_at.label("known_until"),
            *runs.c["person", "reason"],
            register_files.c.name.label("file"),
            register_files.c.sha256,
            sa.case((runs.c.program_version == "0.1.0", _FOUND_AT_UPGRADE)).label("note"),
        )
        .join_from(table, runs, runs.c.run_id == table.c.run_id)
        .outerjoin(later, later.c.run_id == table.c.superseded_run_id)
        .outerjoin(register_files, register_files.c.run_id == table.c.run_id)
        .order_by(table.c.run_id)
    )
    query = query.where(selection.valid(table)) if only_valid else query
    return _with_aliases_joined(selection.fetch(connection, query))


def files(connection: Connection, selection: Selection) -> pd.DataFrame:
    query = sa.select(
        *register_files.c["run_id", "name"],
        runs.c.finished_at.label("received_at"),
        *runs.c["kind", "person", "summary"],
        *register_files.c["options", "sha256"],
    ).join_from(register_files, runs)
    return selection.fetch(connection, query.order_by(register_files.c.run_id))


def _of_stations(connection: Connection, selection: Selection, table: sa.Table) -> pd.DataFrame:
    query = table.select().where(*selection.of_stations(table.c.station_id))
    return selection.fetch(connection, query.order_by(*table.primary_key))


def instrument_events(connection: Connection, selection: Selection) -> pd.DataFrame:
    return _of_stations(connection, selection, inputs.instrument_events)


def gunn_bellani_factors(connection: Connection, selection: Selection) -> pd.DataFrame:
    return _of_stations(connection, selection, inputs.gunn_bellani_factors)
