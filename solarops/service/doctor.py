"""Check an installation without changing it, and say what to do about each fault."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from solarops import listings
from solarops.errors import SolaropsError, UsageError
from solarops.listings import health
from solarops.pipeline import notify
from solarops.quality import own_suites
from solarops.service import installation
from solarops.service.init import SECRETS_FILE
from solarops.settings import Settings, load
from solarops.store import migrate, register, runs
from solarops.store.database import Database
from solarops.wording import counted
from solarops.workspace import Workspace

_LOW_SPACE_MB = 1000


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
    yield from _settings(settings, installation.settings_file(config))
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
    yield from _targets(settings, send)


def _settings(settings: Settings, file: Path) -> Iterator[Finding]:
    yield Finding("ok", "settings", str(file) if file.exists() else "no file; the defaults apply")
    secret = file.with_name(SECRETS_FILE)
    if secret.exists() and secret.stat().st_mode & 0o077:
        yield Finding("warning", "settings", f"others can read {secret}; run chmod 600 on it")
    if installation.missing_packages():
        yield Finding("ok", "schedule", "not checked: `solarops start` needs the extra `airflow`")
    elif problems := installation.schedule_problems(settings):
        yield Finding("FAILED", "schedule", "; ".join(problems))
    else:
        yield Finding("ok", "schedule", f"the inbox is read at {settings.schedule.ingest} (UTC)")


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
        workspace = Workspace(settings, database)
        for problem in health.check(workspace, listings.status(workspace)).problems:
            yield Finding("warning", "service", problem)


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
    for place, secret in enumerate(settings.notify.urls, 1):
        url, entry = secret.get_secret_value(), f"notify.urls entry {place}"
        if (notifier := notify.target(url)) is None:
            yield Finding("FAILED", "notify", f"{entry} is not a URL that Apprise understands")
        elif send and (problem := notify.send(url, place, "solarops: test message", "It works.")):
            yield Finding("FAILED", "notify", problem)
        else:
            state = "took a test message" if send else "is well formed; --send tries it"
            yield Finding("ok", "notify", f"{entry} ({notifier[0].service_name}) {state}")
