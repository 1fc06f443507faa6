"""Stations, alerts, answers, instruments and runs."""

from datetime import UTC, datetime

import pandas as pd
import sqlalchemy as sa

from solarops.store import frames
from solarops.store.alerts import OPEN_STATES
from solarops.store.database import Connection
from solarops.store.listings.selection import Selection
from solarops.store.schema import bookkeeping, inputs, results
from solarops.store.schema.base import current


def stations(connection: Connection, selection: Selection) -> pd.DataFrame:
    table, labels = inputs.stations, inputs.station_labels
    query = table.select().where(*selection.of_stations(table.c.station_id))
    found = selection.fetch(connection, query.order_by(table.c.station_id))
    others = labels.select().where(labels.c.station_label != labels.c.station_id)
    aliases: dict[str, list[str]] = {}
    for label, station in connection.execute(others.order_by(labels.c.station_label)):
        aliases.setdefault(station, []).append(label)
    joined = ["; ".join(aliases.get(station, ())) or None for station in found["station_id"]]
    return found.assign(aliases=pd.Series(joined, dtype=object))


def freshness(connection: Connection, selection: Selection) -> pd.DataFrame:
    """Each station with its last month of data, its last monitored one, and its region's "now"."""
    table, regions = inputs.stations, bookkeeping.regions

    def last_month(of: sa.Table, *conditions: sa.ColumnElement[bool]) -> sa.ScalarSelect[str]:
        own = sa.select(of.c.month).where(of.c.station_id == table.c.station_id, current(of))
        return own.where(*conditions).order_by(of.c.month.desc()).limit(1).scalar_subquery()

    measured = results.observations.c.origin == "station"
    query = sa.select(
        *table.c["station_id", "name", "region", "latitude", "longitude", "closed_month"],
        last_month(results.observations, measured).label("last_data_month"),
        last_month(results.monitored_months).label("last_monitored_month"),
        regions.c.through_month,
    ).join_from(table, regions)
    query = query.where(*selection.of_stations(table.c.station_id)).order_by(table.c.station_id)
    return frames.listing(connection, query)


def alerts(
    connection: Connection,
    selection: Selection,
    states: tuple[str, ...] | None = OPEN_STATES,
    kind: str | None = None,
    alert_id: str | None = None,
) -> pd.DataFrame:
    table, answers, register = results.alerts, inputs.answers, inputs.stations
    query = (
        sa.select(
            *table.c["alert_id", "station_id"],
            *register.c["name", "region"],
            *table.c["kind", "raised_month", "onset_month", "size_pct", "state", "direction"],
            *table.c["size_low_pct", "size_high_pct", "mbe_before", "mbe_after"],
            *table.c["rmse_before", "rmse_after", "cause", "evidence", "group_id"],
            *table.c["last_month", "closed_month"],
            answers.c.person.label("answered_by"),
            answers.c.reason.label("answer_reason"),
        )
        .join_from(table, register)
        .join(answers, answers.c.answer_id == table.c.answer_id, isouter=True)
        .where(*selection.of_stations(table.c.station_id), selection.valid(table))
        .where(*selection.of_months(table.c.raised_month))
        .order_by(*table.c["station_id", "raised_month", "kind"])
    )
    for column, value in ((table.c.kind, kind), (table.c.alert_id, alert_id)):
        query = query if value is None else query.where(column == value)
    return selection.fetch(connection, query.where(table.c.state.in_(states)) if states else query)


def answers(connection: Connection, selection: Selection) -> pd.DataFrame:
    table, runs = inputs.answers, bookkeeping.runs
    columns = (column for column in table.c if column.name != "run_id")
    query = sa.select(*columns, runs.c.finished_at.label("answered_at")).join_from(table, runs)
    query = query.where(*selection.of_stations(table.c.station_id)).order_by(table.c.answer_id)
    return selection.fetch(connection, query)


def _of_stations(connection: Connection, selection: Selection, table: sa.Table) -> pd.DataFrame:
    query = table.select().where(*selection.of_stations(table.c.station_id))
    return selection.fetch(connection, query.order_by(*table.primary_key))


def instrument_events(connection: Connection, selection: Selection) -> pd.DataFrame:
    return _of_stations(connection, selection, inputs.instrument_events)


def gunn_bellani_factors(connection: Connection, selection: Selection) -> pd.DataFrame:
    return _of_stations(connection, selection, inputs.gunn_bellani_factors)


def runs(connection: Connection, selection: Selection, status: str | None = None) -> pd.DataFrame:
    query = bookkeeping.runs.select().order_by(bookkeeping.runs.c.run_id.desc())
    return selection.fetch(
        connection, query.where(bookkeeping.runs.c.status == status) if status else query
    )


def finished_at(connection: Connection, run_id: int) -> datetime:
    table = bookkeeping.runs
    when = connection.execute(
        sa.select(table.c.finished_at).where(table.c.run_id == run_id)
    ).scalar_one()
    return when.astimezone(UTC) if when.tzinfo else when.replace(tzinfo=UTC)


def failing_regions(connection: Connection) -> list[str]:
    """Those whose latest refit failed."""
    table = bookkeeping.runs
    latest = sa.select(sa.func.max(table.c.run_id)).where(table.c.kind == "refit")
    query = sa.select(table.c.subject).where(
        table.c.run_id.in_(latest.group_by(table.c.subject)), table.c.status == "failed"
    )
    return sorted(connection.scalars(query))


def messages(connection: Connection, selection: Selection) -> pd.DataFrame:
    table = bookkeeping.outbox
    names = ("message_id", "created_at", "status", "attempts", "title", "last_error", "body")
    return selection.fetch(
        connection, sa.select(*table.c[names]).order_by(table.c.message_id.desc())
    )
