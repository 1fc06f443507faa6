"""What people have been told of the service's own state, remembered without the database.

Each fact is the name of an empty file in the reports folder, which even a full disk takes.
"""

import logging
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from solarops.pipeline import targets
from solarops.settings import Settings

log = logging.getLogger(__name__)


class Alarms:
    """The trouble that each target last heard of. It outlives a restart where it can be written."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._unwritten: dict[str, str | None] = {}

    def standing(self, target: targets.Target) -> str | None:
        if target.digest in self._unwritten:
            return self._unwritten[target.digest]
        return next((path.name.rpartition("-")[2] for path in self._files(target)), None)

    def note(self, target: targets.Target, step: str | None) -> None:
        try:
            for path in self._files(target):
                path.unlink()
            if step is not None:
                _touch(self._folder / f".alarm-{target.digest}-{step}")
            self._unwritten.pop(target.digest, None)
        except OSError as error:
            log.warning("Cannot note in %s that people were told: %s", self._folder, error.strerror)
            self._unwritten[target.digest] = step

    def _files(self, target: targets.Target) -> list[Path]:
        with suppress(OSError):
            return list(self._folder.glob(f".alarm-{target.digest}-*"))
        return []


def tell_once_a_day(settings: Settings, job: str, cause: str) -> None:
    """Of a job that failed for want of its database, unless the watchdog has said so."""
    marker, alarms = settings.reports / f".failure-told-{job}", Alarms(settings.reports)
    with suppress(OSError):
        if datetime.fromtimestamp(marker.stat().st_mtime, UTC).date() == datetime.now(UTC).date():
            return
    for target in targets.of(settings):
        if alarms.standing(target) in ("settings", "database"):
            continue
        if problem := target.send(f"solarops: {job} failed", cause):
            log.warning("%s", problem)
            continue
        with suppress(OSError):
            _touch(marker)


def _touch(path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
