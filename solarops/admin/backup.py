"""Back up, restore and upgrade. These take settings, since a workspace needs today's schema."""

import hashlib
import os
import re
import shutil
import stat
import time
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from solarops.errors import InputError, SolaropsError, UsageError
from solarops.output.files import replacing
from solarops.settings import Settings
from solarops.store import backup, backup_format, migrate, register, runs
from solarops.store.backup_format import Manifest
from solarops.store.database import Database
from solarops.wording import counted
from solarops.workspace import Progress, no_progress

# Only files of this name are ever removed. A backup made by hand is named otherwise.
_SCHEDULED = re.compile(r"solarops-scheduled-(?P<day>(?P<month>\d{6})\d\d)T\d{6}Z-[0-9a-f]{8}\.zip")
# In sizes of the last backup: room for the next, and as much again for the database to grow.
_ROOM_NEEDED = 2
_ABANDONED_AFTER_SECONDS = 6 * 3600


def back_up(settings: Settings, path: Path, progress: Progress = no_progress) -> str:
    """In a folder the file is named by the time. Only another backup is ever overwritten."""
    if path.is_dir():
        path /= f"solarops-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip"
    if path.is_file() and not _is_backup(path):
        raise UsageError(f"{path} exists and is not a backup; choose another name")
    with closing(Database(settings.db)) as database, replacing(path) as file:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            # It holds the hashes of the operators' passwords.
            Path(file.name).chmod(0o600)
        manifest = backup.save(database, file, progress)
    return f"Backed up {database} to {path}: {_contents(manifest)}."


def back_up_and_prune(settings: Settings, progress: Progress = no_progress) -> str:
    """Older backups go only once the new one has been read back whole."""
    with closing(Database(settings.db)) as database:
        has_schema = migrate.version(database) is not None
        with database.reading() as connection:
            is_empty = not (has_schema and register.labels(connection))
            began = None if is_empty else runs.first_started_at(connection)
    # Several databases may share the folder, and each prunes only its own backups.
    own = f"-{hashlib.sha256(f'{database} {began}'.encode()).hexdigest()[:8]}.zip"
    folder = settings.schedule.backup_folder
    earlier = scheduled_backups(folder)
    if is_empty and earlier:
        raise SolaropsError(f"{database} has no station, though {folder} has backups; restore one")
    if is_empty:
        return "No station is registered yet, so there is nothing to back up."
    earlier = [path for path in earlier if path.name.endswith(own)]
    folder.mkdir(parents=True, exist_ok=True)
    for partial in folder.glob(".solarops-scheduled-*.part"):
        if time.time() - partial.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
            partial.unlink()
    if earlier and shutil.disk_usage(folder).free < _ROOM_NEEDED * earlier[-1].stat().st_size:
        raise SolaropsError(f"another backup would all but fill the disk of {folder}; make room")
    path = folder / f"solarops-scheduled-{datetime.now(UTC):%Y%m%dT%H%M%SZ}{own}"
    done = back_up(settings, path, progress)
    with backup_format.opened(path) as (archive, _):
        is_damaged = archive.testzip() is not None
    if is_damaged:
        path.unlink()
        raise SolaropsError(f"the backup could not be read back from {folder}; check that disk")
    kept = {path, *_worth_keeping(settings, sorted([*earlier, path]))}
    for old in (surplus := set(earlier) - kept):
        old.unlink()
    return f"{done} Removed {counted(len(surplus), 'older backup')}." if surplus else done


def scheduled_backups(folder: Path) -> list[Path]:
    """The oldest first."""
    return sorted(path for path in folder.glob("*.zip") if _SCHEDULED.fullmatch(path.name))


def _worth_keeping(settings: Settings, backups: list[Path]) -> list[Path]:
    """By count and not by age, so that neither an outage nor a wrong clock empties the folder."""
    last_of_day: dict[str, Path] = {}
    first_of_month: dict[str, Path] = {}
    for path in backups:
        if named := _SCHEDULED.fullmatch(path.name):
            last_of_day[named["day"]] = path
            first_of_month.setdefault(named["month"], path)
    return [
        *list(reversed(last_of_day.values()))[: settings.schedule.keep_daily_backups],
        *list(reversed(first_of_month.values()))[: settings.schedule.keep_monthly_backups],
    ]


def restore(settings: Settings, path: Path, progress: Progress = no_progress) -> str:
    with (
        backup_format.opened(path) as (archive, manifest),
        closing(Database(settings.db)) as database,
    ):
        backup.load(database, archive, manifest, progress)
    made = f"{manifest.created_at:%Y-%m-%d %H:%M} UTC"
    return f"Restored the backup of {made} into {database}: {_contents(manifest)}."


def upgrade(settings: Settings) -> str:
    latest = migrate.VERSIONS[-1]
    with closing(Database(settings.db)) as database:
        before = migrate.upgrade(database)
    if before is None:
        return f"Created schema {latest} in {database}."
    if before == latest:
        return f"{database} already has schema {latest}."
    return f"Upgraded {database} from schema {before} to {latest}."


def _is_backup(path: Path) -> bool:
    try:
        with backup_format.opened(path):
            return True
    except InputError:
        return False


def _contents(manifest: Manifest) -> str:
    originals = counted(manifest.tables["file_contents"].rows, "original file")
    return f"{counted(manifest.rows(), 'row')} and {originals}"
