"""What people and files have changed, and the revisions of a station's monthly values."""

from datetime import datetime

import pandas as pd
import sqlalchemy as sa

from solarops.store import frames
from solarops.store.database import Connection
from solarops.store.queries.selection import Selection
from solarops.store.schema.bookkeeping import runs
from solarops.store.schema.inputs import readings, source_files, station_labels
from solarops.variables import READING_COLUMNS

_CHANGES = (
    "stations",
    "instruments",
    "ingest",
    "withdraw",
    "review",
    "answer",
    "report",
    "methods",
)


def log(connection: Connection, selection: Selection, failed: bool) -> pd.DataFrame:
    columns = runs.c["finished_at", "kind", "subject", "status", "summary", "person", "reason"]
    its_file = sa.or_(
        *(one == runs.c.run_id for one in source_files.c["run_id", "withdrawn_run_id"])
    )
    file_id = sa.select(sa.func.max(source_files.c.file_id)).where(its_file).scalar_subquery()
    query = sa.select(*columns, file_id.label("file_id"))
    query = query.where(runs.c.status == "failed" if failed else runs.c.kind.in_(_CHANGES))
    return selection.fetch(connection, query.order_by(runs.c.run_id.desc()))


def outdating(connection: Connection, since: datetime) -> pd.DataFrame:
    query = sa.select(*runs.c["finished_at", "kind", "changed_from_month"])
    query = query.where(runs.c.finished_at > since, runs.c.changed_from_month.is_not(None))
    return pd.DataFrame(
        connection.execute(query).all(), columns=list(query.selected_columns.keys())
    )


def monthly_revisions(connection: Connection, selection: Selection) -> pd.DataFrame:
    is_daily = (readings.c.day > sa.literal_column("0")).label("is_daily")
    keys = (
        readings.c.month,
        *source_files.c["file_id", "name", "status", "received_at"],
        *runs.c["person", "reason"],
    )
    query = (
        sa.select(
            *keys,
            is_daily,
            *(
                sa.func.avg(readings.c[name], type_=sa.Double).label(name)
                for name in READING_COLUMNS
            ),
            *(sa.func.count(readings.c[name]).label(f"{name}_count") for name in READING_COLUMNS),
        )
        .join_from(readings, source_files)
        .join(runs, runs.c.run_id == source_files.c.run_id)
        .join(station_labels, station_labels.c.station_label == readings.c.station_label)
        .where(*selection.of_stations(station_labels.c.station_id))
        .where(*selection.of_months(readings.c.month), source_files.c.origin == "station")
        .group_by(*keys, is_daily)
        .order_by(readings.c.month, source_files.c.file_id.desc())
    )
    return frames.listing(connection, query)
