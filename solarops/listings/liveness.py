"""Whether the service is doing its work, judged by the heartbeats that its steps leave."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from croniter import CroniterError, croniter

from solarops.store import heartbeats
from solarops.store.database import Database
from solarops.store.heartbeats import Heartbeat

# What each is called. The gravest is first, and its failure explains those after it.
STEPS = {
    "watchdog": "the watchdog",
    "airflow": "Airflow",
    "ingest": "taking in the inbox",
    "refit": "refitting",
    "backup": "the backup",
    "report": "the monthly bulletin",
    "fetch": "downloading",
}
# The watchdog notes a failure of these only once it is sure.
_PARTS = ("watchdog", "airflow")
# Fewer are what a poor link does every week.
_FAILURES_IN_A_ROW = 3


@dataclass(frozen=True)
class Trouble:
    step: str
    words: str
    # It may name hosts and folders, so it is not for the anonymous.
    cause: str | None = None

    def __str__(self) -> str:
        return f"{self.words} ({self.cause})" if self.cause else self.words


def beats(database: Database) -> list[Heartbeat]:
    with database.reading() as connection:
        found = heartbeats.read(connection)
    return [found[step] for step in STEPS if step in found]


def troubles(found: Iterable[Heartbeat]) -> list[Trouble]:
    return list(filter(None, map(trouble, found)))


def trouble(beat: Heartbeat) -> Trouble | None:
    name, last = STEPS[beat.step], beat.succeeded_at
    worked = f"it last worked at {moment(last)}" if last else "it has not worked yet"
    if beat.step in _PARTS and beat.failures:
        return Trouble(beat.step, beat.cause or f"{name} has stopped")
    if beat.failures >= _FAILURES_IN_A_ROW:
        return Trouble(beat.step, f"{name} keeps failing: {worked}", beat.cause)
    if (due := deadline(beat)) and datetime.now(UTC) > due:
        return Trouble(beat.step, f"{name} is overdue: {worked}", beat.cause)
    return None


def deadline(beat: Heartbeat) -> datetime | None:
    """One turn of the schedule after the last success, and the grace.

    It goes by the turn's length and not by the clock, since cron may run in another time zone.
    """
    if beat.schedule is None or beat.expected_since is None:
        return None
    since = max(beat.expected_since, beat.succeeded_at or beat.expected_since)
    try:
        ahead = croniter(beat.schedule, since)
        coming, following = ahead.get_next(datetime), ahead.get_next(datetime)
        last = croniter(beat.schedule, coming).get_prev(datetime)
    except CroniterError:
        # Such as 31 February, by which people turn a step off.
        return None
    turn = max(coming - last, following - coming)
    return since + turn + timedelta(seconds=beat.grace_seconds or 0)


def moment(when: datetime) -> str:
    return f"{when:%Y-%m-%d %H:%M} UTC"
