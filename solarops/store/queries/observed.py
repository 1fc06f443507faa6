"""Observations, flags, and the files and readings behind them."""

import pandas as pd
import sqlalchemy as sa

from solarops.store.database import Connection
from solarops.store.queries import station_records
from solarops.store.queries.selection import Selection
from solarops.store.schema import inputs, results
from solarops.store.schema.inputs import file_stations, readings, source_files, station_labels
from solarops.variables import CLEAREST_DAYS, READING_COLUMNS, VARIABLES


def _day(table: sa.Table) -> sa.Label[int]:
    return sa.func.nullif(table.c.day, 0, type_=sa.Integer).label("day")


def _reference(table: sa.Table) -> sa.Label[str]:
    return sa.func.nullif(table.c.reference, "", type_=sa.Text).label("reference")


def observations(
    connection: Connection,
    selection: Selection,
    origin: str = "station",
    reference: str | None = None,
) -> pd.DataFrame:
    table = results.observations
    names = ("station_id", "month", *VARIABLES, *(f"{name}_days" for name in VARIABLES), "origin")
    query = (
        sa.select(*table.c[names], _reference(table), table.c[CLEAREST_DAYS])
        .where(*selection.of_station_months(table), table.c.origin == origin)
        .order_by(*table.c["station_id", "origin", "month", "reference"])
    )
    if reference is not None:
        query = query.where(table.c.reference == reference)
    return selection.fetch(connection, query)


def flags(connection: Connection, selection: Selection, severity: str | None) -> pd.DataFrame:
    table = results.flags
    query = (
        sa.select(
            *table.c["station_id", "month"],
            _day(table),
            *table.c["variable", "value", "rule", "severity", "message", "origin"],
            source_files.c.name.label("file"),
            table.c.line,
            _reference(table),
        )
        .join_from(table, source_files, isouter=True)
        .where(*selection.of_station_months(table))
        .order_by(*table.c["station_id", "month", "day", "origin", "reference"])
        .order_by(*table.c["variable", "rule", "occurrence"])
    )
    return selection.fetch(
        connection, query.where(table.c.severity == severity) if severity else query
    )


def revisions(connection: Connection, selection: Selection) -> pd.DataFrame:
    """Every value that any file gave, as read and before validation."""
    query = (
        sa.select(
            station_labels.c.station_id,
            readings.c.month,
            _day(readings),
            *readings.c[*READING_COLUMNS, "file_id"],
            source_files.c.name.label("file"),
            readings.c.line,
            *source_files.c["status", "origin", "received_at"],
            _reference(source_files),
        )
        .join_from(readings, source_files)
        .join(station_labels, station_labels.c.station_label == readings.c.station_label)
        .where(*selection.of_stations(station_labels.c.station_id))
        .where(*selection.of_months(readings.c.month))
        .order_by(*readings.primary_key)
    )
    return selection.fetch(connection, query)


def files(connection: Connection, selection: Selection) -> pd.DataFrame:
    """With stations or months selected, the files that hold readings for them."""
    registered = sa.exists().where(station_labels.c.station_label == file_stations.c.station_label)
    in_file = file_stations.c.file_id == source_files.c.file_id
    waiting = sa.select(sa.func.count()).where(in_file, ~registered).scalar_subquery()
    query = (
        sa.select(
            *source_files.c["file_id", "name", "received_at", "status", "format", "origin"],
            inputs.file_contents.c.size_bytes,
            waiting.label("unregistered_stations"),
            *source_files.c["reason", "options", "sha256"],
            _reference(source_files),
        )
        .join_from(source_files, inputs.file_contents)
        .order_by(source_files.c.file_id)
    )
    conditions = [
        *Selection(first_month=selection.first_month).of_months(file_stations.c.last_month),
        *Selection(last_month=selection.last_month).of_months(file_stations.c.first_month),
    ]
    if conditions or selection.station_id or selection.region:
        named = file_stations.c.station_label.in_(station_records.labels(connection, selection))
        holding = sa.select(file_stations.c.file_id).where(named, *conditions)
        query = query.where(source_files.c.file_id.in_(holding.correlate(None)))
    if selection.known_at is not None:
        query = query.where(source_files.c.received_at <= selection.known_at)
    return selection.fetch(connection, query)
