"""Check an installation without changing it, and say what to do about each fault."""

import importlib.util
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from solarops import listings
from solarops.admin import backup
from solarops.errors import SolaropsError, UsageError
from solarops.listings import health, liveness
from solarops.pipeline import adopt, targets
from solarops.quality import own_suites
from solarops.service import installation, instance, watchdog
from solarops.service.init import SECRETS_FILE
from solarops.settings import Settings, load, settings_file
from solarops.store import migrate, register, runs
from solarops.store.database import Database
from solarops.wording import counted
from solarops.workspace import Workspace

_LOW_SPACE_MB = 1000
_HAS_MODES = os.name == "posix"


@dataclass(frozen=True)
class Finding:
    level: Literal["ok", "warning", "FAILED"]
    subject: str
    text: str


class _RollBack(Exception):
    """Leaves the transaction without committing it."""


def examine(config: Path | None, db: str | None, send: bool = False) -> Iterator[Finding]:
    try:
        settings = load(config, db)
    except SolaropsError as error:
        yield Finding("FAILED", "settings", str(error))
        return
    yield from _settings(settings, file := settings_file(config))
    try:
        yield from _airflow(settings, file)
    except (SolaropsError, OSError) as error:
        yield Finding("FAILED", "airflow", str(error))
    try:
        if own := [one for one in own_suites.read(settings.suites, try_out=True) if one.suite]:
            yield Finding("ok", "suites", f"{counted(len(own), 'check')} of the agency's own")
    except SolaropsError as error:
        yield Finding("FAILED", "suites", str(error))
    try:
        yield from _database(settings)
    except SolaropsError as error:
        yield Finding("FAILED", "database", str(error))
    yield _folder("inbox", settings.inbox)
    refused = settings.inbox / "refused"
    if count := sum(path.with_name(f"{path.name}.txt").exists() for path in refused.glob("*")):
        yield Finding("warning", "inbox", f"{counted(count, 'refused file')} in {refused}")
    yield _folder("reports", settings.reports)
    yield from _backups(settings.schedule.backup_folder)
    yield from _targets(settings, send)


def _settings(settings: Settings, file: Path) -> Iterator[Finding]:
    yield Finding("ok", "settings", str(file) if file.exists() else "no file; the defaults apply")
    secret = file.with_name(SECRETS_FILE)
    # Windows keeps its permissions elsewhere, and reports every file as open to all.
    if _HAS_MODES and secret.exists() and secret.stat().st_mode & 0o077:
        yield Finding("warning", "settings", f"others can read {secret}; run chmod 600 on it")
    if problems := installation.schedule_problems(settings):
        yield Finding("FAILED", "schedule", "; ".join(problems))
    else:
        yield Finding("ok", "schedule", f"the inbox is read at {settings.schedule.ingest} (UTC)")


def _airflow(settings: Settings, file: Path) -> Iterator[Finding]:
    if installation.missing_packages() or not os.access(file, os.R_OK):
        return
    if instance.was_killed(installation.airflow_home(file)):
        yield Finding("FAILED", "service", "its supervisor was killed; run `solarops start`")
    url = installation.given_to_airflow(file).get(installation.AIRFLOW_DATABASE, "")
    if not url.startswith("postgres"):
        return
    driver = url.partition("://")[0].partition("+")[2]
    if not driver.isidentifier() or importlib.util.find_spec(driver) is None:
        raise SolaropsError("its database's driver is not installed; write postgresql://...")
    with closing(Database(url)) as its, closing(Database(settings.db)) as ours:
        if its.url.set(username="", password="") == ours.url.set(username="", password=""):
            raise SolaropsError(f"{its} is solarops's database; give Airflow one of its own")
        with its.reading():
            yield Finding("ok", "airflow", f"its database {its} answers")


def _database(settings: Settings) -> Iterator[Finding]:
    with closing(Database(settings.db)) as database:
        if database.is_sqlite:
            file = Path(str(database))
            if not file.parent.is_dir():
                raise SolaropsError(f"there is no folder {file.parent}")
            if (folder := _folder("database", file.parent)).level != "ok":
                yield folder
        if (database.is_sqlite and not file.exists()) or migrate.version(database) is None:
            yield Finding("ok", "database", f"{database} is empty; it gets its schema on first use")
            return
        migrate.ensure_current(database)
        try:
            with database.writing(exclusive=False) as connection:
                runs.set_property(connection, "doctor", "never committed")
                raise _RollBack
        except _RollBack:
            yield Finding("ok", "database", f"{database}, schema {migrate.VERSIONS[-1]}, writable")
        try:
            with database.reading() as connection:
                own_suites.check_scopes(settings.suites, register.records(connection))
        except UsageError as error:
            yield Finding("FAILED", "suites", str(error))
        yield from _service(Workspace(settings, database).with_adopted_methods())


def _service(workspace: Workspace) -> Iterator[Finding]:
    # A faulty suite has been reported already.
    with suppress(UsageError):
        if changes := adopt.waiting(workspace):
            yield Finding("warning", "methods", f"the next run adopts: {'; '.join(changes)}")
    beats = liveness.beats(workspace.database)
    for beat in beats:
        if trouble := liveness.trouble(beat):
            yield Finding("FAILED", "service", str(trouble))
        elif beat.succeeded_at:
            worked = (
                f"{liveness.STEPS[beat.step]} last worked at {liveness.moment(beat.succeeded_at)}"
            )
            yield Finding("ok", "service", worked)
    if "watchdog" not in [beat.step for beat in beats]:
        advice = "if this is to run unattended, use `solarops start` or `solarops watch`"
        yield Finding("warning", "service", f"no watchdog would tell of its death; {advice}")
    for problem in health.check(workspace, listings.status(workspace)).problems:
        yield Finding("warning", "service", problem)


def _backups(folder: Path) -> Iterator[Finding]:
    if not folder.exists():
        return
    yield _folder("backups", folder)
    if kept := backup.scheduled_backups(folder):
        yield Finding("ok", "backups", f"{len(kept)} kept; the newest is {kept[-1].name}")


def _folder(subject: str, folder: Path) -> Finding:
    if not folder.exists():
        return Finding("warning", subject, f"there is no folder {folder} yet")
    try:
        # The name is one that the inbox passes over.
        with tempfile.NamedTemporaryFile(dir=folder, prefix=".doctor-", buffering=0) as file:
            file.write(b"solarops")
        next(folder.iterdir(), None)
    except OSError as error:
        return Finding("FAILED", subject, f"cannot use {folder}: {error.strerror}")
    free = shutil.disk_usage(folder).free // 2**20
    level: Literal["ok", "warning"] = "warning" if free < _LOW_SPACE_MB else "ok"
    return Finding(level, subject, f"{folder} is writable, with {free:,} MB free")


def _targets(settings: Settings, send: bool) -> Iterator[Finding]:
    if not settings.notify.urls:
        yield Finding("warning", "notify", "notify.urls is empty, so alerts reach nobody")
    for target in targets.of(settings):
        entry = f"notify.urls entry {target.place}"
        if (notifier := target.notifier()) is None:
            yield Finding("FAILED", "notify", f"{entry} is not a URL that Apprise understands")
        elif send and (problem := target.send("solarops: test message", "It works.")):
            yield Finding("FAILED", "notify", problem)
        else:
            state = "took a test message" if send else "is well formed; --send tries it"
            yield Finding("ok", "notify", f"{entry} ({notifier[0].service_name}) {state}")
    if send and settings.notify.ping_url:
        problem = watchdog.ping(settings)
        yield Finding(
            "FAILED" if problem else "ok", "notify", problem or "notify.ping_url answered"
        )
