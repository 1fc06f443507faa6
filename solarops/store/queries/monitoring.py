"""Alerts, the answers to them, and what the monitor saw."""

import pandas as pd
import sqlalchemy as sa

from solarops.store.alerts import OPEN_STATES
from solarops.store.database import Connection
from solarops.store.queries.selection import Selection
from solarops.store.schema import bookkeeping, inputs, results
from solarops.store.schema.base import current
from solarops.store.schema.results import monitored_months


def alerts(
    connection: Connection,
    selection: Selection,
    states: tuple[str, ...] | None = OPEN_STATES,
    kind: str | None = None,
    alert_id: str | None = None,
) -> pd.DataFrame:
    table, answers, register = results.alerts, inputs.answers, selection.register()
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
            table.c.fault_probability,
        )
        .join_from(table, register, register.c.station_id == table.c.station_id)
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


def monitor_errors(connection: Connection, selection: Selection) -> pd.DataFrame:
    table = monitored_months
    query = sa.select(*(column for column in table.c if not column.name.endswith("run_id")))
    query = query.where(*selection.of_station_months(table))
    return selection.fetch(connection, query.order_by(*table.c["station_id", "month"]))


def latest_errors(
    connection: Connection, selection: Selection
) -> dict[str, tuple[float | None, float | None]]:
    """By station: the error in % and the fault's probability, of its last monitored month."""
    table, stations = monitored_months, inputs.stations
    own = sa.select(table.c.month).where(
        table.c.station_id == stations.c.station_id, current(table)
    )
    latest = own.where(*selection.of_months(table.c.month)).order_by(table.c.month.desc()).limit(1)
    values = (latest.with_only_columns(one) for one in table.c["error_pct", "fault_probability"])
    query = sa.select(stations.c.station_id, *(one.scalar_subquery() for one in values))
    rows = connection.execute(query.where(*selection.of_stations(stations.c.station_id)))
    return {row[0]: (row[1], row[2]) for row in rows}
