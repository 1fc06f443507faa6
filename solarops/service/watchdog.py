"""Says when the service is dead, and when it is back. It needs neither Airflow nor the database."""

import logging
import socket
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

import httpx

from solarops import errors
from solarops.errors import SolaropsError, UsageError
from solarops.listings import liveness
from solarops.listings.liveness import Trouble
from solarops.pipeline import heartbeat, targets
from solarops.pipeline.alarms import Alarms
from solarops.service import probe
from solarops.service.installation import schedule_problems
from solarops.settings import FILE_NAME, Settings, load, salvage
from solarops.store import heartbeats, migrate
from solarops.store.database import Connection, Database
from solarops.wording import one_line

log = logging.getLogger(__name__)
_Result = TypeVar("_Result")

# The gravest first. People hear again only of a graver trouble than the one they know of.
_RANKS = ("settings", "database", *liveness.STEPS, None)
# With any of these no new result comes about, so the outside switch is left to go off.
_FATAL = ("settings", "database", "airflow", "ingest", "refit")
_LOOKS_IN_A_PATIENCE = 8
# Long enough for Airflow to start on a small machine and make up for the turns that it missed.
_SETTLING_SECONDS = 600
_PING_SECONDS, _PING_TIMEOUT_SECONDS = 300, 15
# Twice the time that a connection to PostgreSQL may take; and a wait that a stop can afford.
_READ_SECONDS, _WRITE_SECONDS = 30, 5


class _Errand(Generic[_Result]):
    """Work that may hang, as on a frozen server or a locked file, but must not hang its caller."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._thread: threading.Thread | None = None

    def __call__(self, work: Callable[[], _Result]) -> _Result:
        outcome: list[_Result | Exception] = []

        def attempt() -> None:
            try:
                outcome.append(work())
            except Exception as error:
                outcome.append(error)

        if self._thread is None or not self._thread.is_alive():
            self._thread = threading.Thread(target=attempt, daemon=True)
            self._thread.start()
            self._thread.join(self._seconds)
        if not outcome:
            raise SolaropsError(f"no answer within {self._seconds:g} s")
        if isinstance(outcome[0], Exception):
            raise outcome[0]
        return outcome[0]


class Watchdog:
    def __init__(
        self, config: Path | None, db: str | None, airflow: str | None = None, once: bool = False
    ) -> None:
        """One that looks only `once`, from cron, cannot wait to see whether a fault passes."""
        self._load, self._airflow, self._once = partial(_set_up, config, db), airflow, once
        try:
            self._settings, self._knows_database = self._load(), True
        except UsageError:
            if (salvaged := salvage(config)) is None:
                raise
            self._settings, self._knows_database = salvaged, False
        self._alarms = Alarms(self._settings.reports)
        self._read: _Errand[list[heartbeats.Heartbeat]] = _Errand(_READ_SECONDS)
        self._write: _Errand[None] = _Errand(_WRITE_SECONDS)
        # When each direct check began to fail, on the monotonic clock and on people's.
        self._failing: dict[str, tuple[float, datetime]] = {}
        self._steps: list[Trouble] = []
        # The gravest trouble; and until when a lesser may be just its wake, or that of the start.
        self._worst: str | None = None
        self._settled_at = time.monotonic() + self._settling
        self._next_try: dict[str, float] = {}
        self._logged: list[str] | None = None

    @property
    def _patience(self) -> float:
        return 0 if self._once else self._settings.schedule.patience_seconds

    @property
    def _settling(self) -> float:
        grace = 60 * self._settings.schedule.grace_minutes
        return 0 if self._once else min(_SETTLING_SECONDS, grace)

    def keep_watch(self) -> None:
        """Until it is interrupted. Then `status` and the pages say that the service was stopped."""
        with suppress(KeyboardInterrupt):
            while True:
                self.look()
                time.sleep(self._patience / _LOOKS_IN_A_PATIENCE)
        self._write = _Errand(_WRITE_SECONDS)
        self._note(_note_stop)

    def look(self) -> list[Trouble]:
        """One round: find the troubles, tell of a change, and ping."""
        found = [
            self._lasting("settings", "the settings cannot be used", self._check_settings),
            self._lasting("database", "the database cannot be used", self._check_database),
            self._lasting("airflow", "Airflow has stopped working", self._check_airflow),
        ]
        troubles = [*filter(None, found), *self._steps]
        if "database" not in self._failing:
            self._note(lambda connection: self._note_round(connection, found[-1]))
        steps = [one.step for one in troubles]
        is_sure = self._failing.keys() <= set(steps)
        if is_sure and steps != self._logged and not self._once:
            self._logged, state = steps, "; ".join(map(str, troubles)) or "all is well"
            log.info("%s: %s", liveness.moment(datetime.now(UTC)), state)
        # A check that has only just begun to fail decides nothing yet, either way.
        if is_sure:
            if self._tell(troubles) and not set(steps) & set(_FATAL):
                self._ping()
        elif any(found):
            self._tell(troubles)
        return troubles

    def _lasting(self, step: str, words: str, check: Callable[[], None]) -> Trouble | None:
        try:
            check()
        except Exception as error:
            began, when = self._failing.setdefault(step, (time.monotonic(), datetime.now(UTC)))
            if time.monotonic() - began < self._patience:
                return None
            since = "" if self._once else f", since {liveness.moment(when)}"
            return Trouble(step, words + since, one_line(errors.cause(error)))
        self._failing.pop(step, None)
        return None

    def _check_settings(self) -> None:
        """The last that could be read stay in use, so that there is someone to tell."""
        self._settings, self._knows_database = self._load(), True
        for problem in schedule_problems(self._settings):
            raise SolaropsError(problem)

    def _check_database(self) -> None:
        if not self._knows_database:
            return

        def read() -> list[heartbeats.Heartbeat]:
            with closing(Database(self._settings.db)) as database:
                is_missing = database.is_sqlite and not Path(str(database)).exists()
                if is_missing or migrate.version(database) is None:
                    raise SolaropsError(f"{database} is empty or missing")
                migrate.ensure_current(database)
                return liveness.beats(database)

        self._steps = liveness.troubles(filter(self._counts, self._read(read)))

    def _counts(self, beat: heartbeats.Heartbeat) -> bool:
        if beat.step in heartbeat.SCHEDULED:
            # A step whose schedule has just been changed starts afresh.
            return beat.schedule == heartbeat.schedule_of(self._settings, beat.step)
        # Who does not ask Airflow itself goes by what another watchdog found.
        return beat.step == "airflow" and not self._airflow

    def _check_airflow(self) -> None:
        if self._airflow and (fault := probe.airflow_fault(self._airflow)):
            raise SolaropsError(fault)

    def _note(self, write: Callable[[Connection], None]) -> None:
        """For `status`, the metrics and the pages. A long refit may hold SQLite's lock."""

        def work() -> None:
            with (
                closing(Database(self._settings.db)) as database,
                database.writing(exclusive=False) as connection,
            ):
                write(connection)

        if self._knows_database:
            with suppress(SolaropsError):
                self._write(work)

    def _note_round(self, connection: Connection, airflow: Trouble | None) -> None:
        if "settings" not in self._failing:
            heartbeat.expect(connection, self._settings)
        grace = 60 * self._settings.schedule.grace_minutes if self._once else self._settling
        heartbeats.expect(connection, "watchdog", "*/5 * * * *", round(grace))
        heartbeats.note_success(connection, "watchdog")
        if airflow:
            heartbeats.note_failure(connection, "airflow", str(airflow))
        elif self._airflow and "airflow" not in self._failing:
            heartbeats.note_success(connection, "airflow")

    def _tell(self, troubles: list[Trouble]) -> bool:
        """Bring each target up to date. False if there are targets and all of them refuse."""
        worst = troubles[0].step if troubles else None
        if worst is None:
            self._settled_at = 0
        elif _RANKS.index(worst) > _RANKS.index(self._worst) and self._worst:
            self._settled_at = time.monotonic() + self._settling
        self._worst = worst
        if worst in liveness.STEPS and time.monotonic() < self._settled_at:
            return True
        behind = [one for one in targets.of(self._settings) if self._alarms.standing(one) != worst]
        for target in list(behind):
            if not self._is_time(target.digest, self._patience):
                continue
            if problem := target.send(
                *_message(self._settings, self._alarms.standing(target), troubles)
            ):
                log.warning("%s", problem)
                continue
            self._alarms.note(target, worst)
            self._next_try.pop(target.digest)
            behind.remove(target)
        return not behind or len(behind) < len(self._settings.notify.urls)

    def _ping(self) -> None:
        if self._settings.notify.ping_url and self._is_time("ping", _PING_SECONDS):  # noqa: SIM102
            if problem := ping(self._settings):
                log.warning("%s", problem)
                self._next_try["ping"] = time.monotonic() + self._patience

    def _is_time(self, what: str, pause_seconds: float) -> bool:
        if is_time := time.monotonic() >= self._next_try.get(what, 0):
            self._next_try[what] = time.monotonic() + pause_seconds
        return is_time


def _set_up(config: Path | None, db: str | None) -> Settings:
    if not (settings := load(config, db)).is_set_up:
        raise UsageError(
            f"there is no {FILE_NAME} here to say what is scheduled and whom to tell; "
            "name it with --config or SOLAROPS_CONFIG"
        )
    return settings


def _note_stop(connection: Connection) -> None:
    stopped = f"the service was stopped at {liveness.moment(datetime.now(UTC))}"
    heartbeats.note_failure(connection, "watchdog", stopped)


def _message(settings: Settings, known: str | None, troubles: list[Trouble]) -> tuple[str, str]:
    place = f"solarops at {settings.agency or socket.gethostname()}"
    if not troubles:
        now = liveness.moment(datetime.now(UTC))
        return "solarops: all clear", f"{place} is working again, as of {now}."
    lines = [f"- {one}" for one in troubles]
    closing_line = "`solarops doctor` says more. One more message follows when this is over."
    if known in _RANKS and _RANKS.index(known) < _RANKS.index(troubles[0].step):
        title, opening = "solarops: partly clear", f"{place} is over the worst. What is left:"
    else:
        title, opening = f"solarops: {troubles[0].words}", f"{place} needs attention:"
    return title, "\n".join([opening, *lines, "", closing_line])


def ping(settings: Settings) -> str | None:
    """Returns what went wrong, without the address: whoever has that can silence the switch."""
    url = settings.notify.ping_url.get_secret_value() if settings.notify.ping_url else ""
    try:
        reply = httpx.get(url, timeout=_PING_TIMEOUT_SECONDS, follow_redirects=True)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return f"notify.ping_url could not be reached ({type(error).__name__})"
    return None if reply.is_success else f"notify.ping_url answered {reply.status_code}"
