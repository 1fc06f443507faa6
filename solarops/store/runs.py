"""The log of what ran. A run's row commits with its changes, so it dates them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime

import sqlalchemy as sa

from solarops import __version__
from solarops.store import statements
from solarops.store.database import Connection
from solarops.store.schema.bookkeeping import properties, runs


@dataclass
class Run:
    connection: Connection
    run_id: int
    summary: str = ""
    status: str = "done"


@contextmanager
def recorded(
    connection: Connection,
    kind: str,
    subject: str | None,
    settings: str,
    started_at: datetime | None = None,
) -> Iterator[Run]:
    now = datetime.now(UTC)
    run_id = statements.insert(
        connection,
        runs,
        kind=kind,
        subject=subject,
        started_at=started_at or now,
        finished_at=now,
        status="done",
        summary="",
        program_version=__version__,
        settings=settings,
    )
    run = Run(connection, run_id)
    yield run
    connection.execute(
        runs.update()
        .where(runs.c.run_id == run_id)
        .values(finished_at=datetime.now(UTC), status=run.status, summary=run.summary)
    )


def get_property(connection: Connection, name: str) -> str | None:
    return connection.scalar(sa.select(properties.c.value).where(properties.c.name == name))


def set_property(connection: Connection, name: str, value: str) -> None:
    statements.upsert(connection, properties, [{"name": name, "value": value}])
