"""Each scheduled step leaves a heartbeat, whether Airflow or cron has started it."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress

from solarops import errors
from solarops.errors import SolaropsError
from solarops.settings import Settings
from solarops.settings.service import NEVER
from solarops.store import heartbeats, migrate
from solarops.store.database import Connection, Database
from solarops.wording import one_line, storable

SCHEDULED = ("ingest", "refit", "backup", "report", "fetch")
_LONGEST_CAUSE = 300


def expect(connection: Connection, settings: Settings, steps: Iterable[str] = SCHEDULED) -> None:
    """From now on these steps are overdue when they miss their time in the settings."""
    grace = round(60 * settings.schedule.grace_minutes)
    for step in steps:
        heartbeats.expect(connection, step, schedule_of(settings, step), grace)


def schedule_of(settings: Settings, step: str) -> str | None:
    # Each look at the inbox is followed by a refit, or by finding that none is due.
    cron: str = getattr(settings.schedule, "ingest" if step == "refit" else step)
    return None if cron == NEVER or (step == "fetch" and not settings.sources) else cron


def leave(settings: Settings, step: str, failure: str | None = None) -> None:
    """Where the database cannot take it, the heartbeat's absence says enough."""
    # A command from another folder has not looked at the service's inbox or used its folders.
    if not settings.is_set_up:
        return
    with suppress(SolaropsError), closing(Database(settings.db)) as database:
        # A backup may be of any schema.
        if migrate.version(database) != migrate.VERSIONS[-1]:
            return
        with database.writing(exclusive=False) as connection:
            if failure is None:
                heartbeats.note_success(connection, step)
            else:
                cause = one_line(storable(failure))[:_LONGEST_CAUSE]
                heartbeats.note_failure(connection, step, cause)


@contextmanager
def beating(settings: Settings, step: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        leave(settings, step, errors.cause(error))
        raise
    leave(settings, step)
