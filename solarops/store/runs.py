"""The log of what ran. A run's row commits with its changes, so it dates them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime

import sqlalchemy as sa

from solarops import __version__, months
from solarops.store import statements
from solarops.store.database import Connection
from solarops.store.schema.base import in_utc
from solarops.store.schema.bookkeeping import properties, runs


@dataclass
class Run:
    connection: Connection
    run_id: int
    summary: str = ""
    status: str = "done"
    changed_from: int = months.LATEST

    def reach(self, changed: Iterable[int]) -> None:
        """Notes the months whose values or verdicts this run changes."""
        self.changed_from = min([self.changed_from, *changed])


@dataclass(frozen=True)
class Signature:
    person: str | None = None
    reason: str | None = None

    def __str__(self) -> str:
        return f"{self.person}: {self.reason}"


@contextmanager
def recorded(
    connection: Connection,
    kind: str,
    subject: str | None,
    settings: str,
    signature: Signature,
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
        person=signature.person,
        reason=signature.reason,
    )
    run = Run(connection, run_id)
    yield run
    reach = months.label(run.changed_from) if run.changed_from < months.LATEST else None
    connection.execute(
        runs.update()
        .where(runs.c.run_id == run_id)
        .values(finished_at=datetime.now(UTC), status=run.status, summary=run.summary)
        .values(changed_from_month=reach)
    )


def first_started_at(connection: Connection) -> datetime | None:
    first = connection.scalar(sa.select(runs.c.started_at).order_by(runs.c.run_id).limit(1))
    return first and in_utc(first)


def get_property(connection: Connection, name: str) -> str | None:
    return connection.scalar(sa.select(properties.c.value).where(properties.c.name == name))


def set_property(connection: Connection, name: str, value: str) -> None:
    statements.upsert(connection, properties, [{"name": name, "value": value}])
