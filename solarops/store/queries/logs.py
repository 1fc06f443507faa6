"""What ran, and what was sent."""

from datetime import datetime

import pandas as pd
import sqlalchemy as sa

from solarops.store.database import Connection
from solarops.store.queries.selection import Selection
from solarops.store.schema import bookkeeping
from solarops.store.schema.base import in_utc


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
    return in_utc(when)


def messages(connection: Connection, selection: Selection) -> pd.DataFrame:
    table = bookkeeping.outbox
    status = sa.case((table.c.dropped_at.is_(None), table.c.status), else_="dropped")
    query = sa.select(
        *table.c["message_id", "created_at"],
        status.label("status"),
        *table.c["attempts", "title", "last_error", "body"],
    )
    return selection.fetch(connection, query.order_by(table.c.message_id.desc()))


def has_run(connection: Connection, kind: str) -> bool:
    table = bookkeeping.runs
    done = sa.exists().where(table.c.kind == kind, table.c.status == "done")
    return bool(connection.scalar(sa.select(done)))
