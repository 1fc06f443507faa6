"""Back up, restore and upgrade. These take settings, since a workspace needs today's schema."""

import os
import stat
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from solarops.errors import InputError, UsageError
from solarops.output.files import replacing
from solarops.settings import Settings
from solarops.store import backup, backup_format, migrate
from solarops.store.backup_format import Manifest
from solarops.store.database import Database
from solarops.wording import counted
from solarops.workspace import Progress, no_progress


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
