"""What ran, and what was sent."""

from datetime import UTC, datetime

import pandas as pd
import sqlalchemy as sa

from solarops.store.database import Connection
from solarops.store.queries.selection import Selection
from solarops.store.schema import bookkeeping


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


def messages(connection: Connection, selection: Selection) -> pd.DataFrame:
    table = bookkeeping.outbox
    names = ("message_id", "created_at", "status", "attempts", "title", "last_error", "body")
    return selection.fetch(
        connection, sa.select(*table.c[names]).order_by(table.c.message_id.desc())
    )
