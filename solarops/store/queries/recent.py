"""What came last: the pages show the newest first, where the other listings go by station."""

from datetime import datetime

import pandas as pd
import sqlalchemy as sa

from solarops.store.database import Connection
from solarops.store.queries.selection import Selection
from solarops.store.schema.bookkeeping import runs
from solarops.store.schema.inputs import source_files
from solarops.store.schema.results import flags


def newest_flags(
    connection: Connection, selection: Selection, severity: str | None
) -> pd.DataFrame:
    cell = flags.c["station_id", "day", "variable", "origin", "reference", "rule", "occurrence"]
    query = sa.select(flags.c.month, *cell, *flags.c["value", "severity", "message", "line"])
    query = query.add_columns(flags.c.file_id)
    query = query.add_columns(source_files.c.name.label("file")).outerjoin_from(flags, source_files)
    query = query.where(*selection.of_station_months(flags)).order_by(flags.c.month.desc(), *cell)
    if severity:
        query = query.where(flags.c.severity == severity)
    return selection.fetch(connection, query)


def newest_files(connection: Connection, selection: Selection) -> pd.DataFrame:
    columns = source_files.c["file_id", "name", "received_at", "status", "reason"]
    query = sa.select(*columns, runs.c.summary).join(runs, runs.c.run_id == source_files.c.run_id)
    return selection.fetch(connection, query.order_by(source_files.c.file_id.desc()))


def last_refit_at(connection: Connection) -> datetime | None:
    query = sa.select(runs.c.finished_at).where(runs.c.kind == "refit", runs.c.status == "done")
    return connection.scalar(query.order_by(runs.c.run_id.desc()).limit(1))
