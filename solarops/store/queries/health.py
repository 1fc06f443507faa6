"""How fresh each station is, and which regions keep failing."""

import pandas as pd
import sqlalchemy as sa

from solarops.store import frames
from solarops.store.database import Connection
from solarops.store.queries.selection import Selection
from solarops.store.schema import bookkeeping, inputs, results
from solarops.store.schema.base import current


def freshness(connection: Connection, selection: Selection) -> pd.DataFrame:
    """Each station with its last month of data, its last monitored one, "now", and witnesses."""
    table, regions, witnessed = inputs.stations, bookkeeping.regions, results.witnessed

    def last_month(of: sa.Table, *conditions: sa.ColumnElement[bool]) -> sa.ScalarSelect[str]:
        own = sa.select(of.c.month).where(of.c.station_id == table.c.station_id, current(of))
        own = own.where(*selection.of_months(of.c.month))
        return own.where(*conditions).order_by(of.c.month.desc()).limit(1).scalar_subquery()

    measured = results.observations.c.origin == "station"
    query = sa.select(
        *table.c["station_id", "name", "region", "latitude", "longitude", "closed_month"],
        last_month(results.observations, measured).label("last_data_month"),
        last_month(results.monitored_months).label("last_monitored_month"),
        regions.c.through_month,
        *witnessed.c["witnesses", "smallest_fault_pct"],
    ).join_from(table, regions)
    query = query.outerjoin(
        witnessed, (witnessed.c.station_id == table.c.station_id) & current(witnessed)
    )
    query = query.where(*selection.of_stations(table.c.station_id)).order_by(table.c.station_id)
    return frames.listing(connection, query)


def failing_regions(connection: Connection) -> list[str]:
    """Those whose latest refit failed."""
    table = bookkeeping.runs
    latest = sa.select(sa.func.max(table.c.run_id)).where(table.c.kind == "refit")
    query = sa.select(table.c.subject).where(
        table.c.run_id.in_(latest.group_by(table.c.subject)), table.c.status == "failed"
    )
    return sorted(connection.scalars(query))
