"""When each step of the service last worked, and when it is expected."""

from dataclasses import dataclass
from datetime import UTC, datetime

from solarops.store import statements
from solarops.store.database import Connection
from solarops.store.schema.base import in_utc
from solarops.store.schema.bookkeeping import heartbeats


@dataclass(frozen=True)
class Heartbeat:
    step: str
    schedule: str | None
    grace_seconds: int | None
    expected_since: datetime | None
    succeeded_at: datetime | None
    failures: int
    cause: str | None


def read(connection: Connection) -> dict[str, Heartbeat]:
    found = {}
    for row in connection.execute(heartbeats.select()):
        fields = row._asdict()
        for name in ("expected_since", "succeeded_at"):
            fields[name] = fields[name] and in_utc(fields[name])
        found[row.step] = Heartbeat(**fields)
    return found


def expect(connection: Connection, step: str, schedule: str | None, grace_seconds: int) -> None:
    """A new schedule counts from now; None ends the expectation, and its failures with it."""
    before = read(connection).get(step)
    row: dict[str, object] = {"step": step, "schedule": schedule, "grace_seconds": grace_seconds}
    if schedule != (before and before.schedule):
        row |= {"expected_since": datetime.now(UTC), "failures": 0, "cause": None}
    elif before is None or before.grace_seconds == grace_seconds:
        return
    statements.upsert(connection, heartbeats, [row])


def note_success(connection: Connection, step: str) -> None:
    row = {"step": step, "succeeded_at": datetime.now(UTC), "failures": 0, "cause": None}
    statements.upsert(connection, heartbeats, [row])


def note_failure(connection: Connection, step: str, cause: str) -> None:
    statements.upsert(connection, heartbeats, [{"step": step, "cause": cause}])
    own = heartbeats.update().where(heartbeats.c.step == step)
    connection.execute(own.values(failures=heartbeats.c.failures + 1))


def forget(connection: Connection) -> None:
    connection.execute(heartbeats.delete())
