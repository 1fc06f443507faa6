"""The folder that people and other programs drop files into."""

import itertools
import os
import stat
import time
from pathlib import Path
from typing import Literal, NamedTuple

from solarops.errors import SolaropsError

_HIDDEN_PREFIXES = (".", "~")
_UNFINISHED_SUFFIXES = (
    *(".part", ".partial", ".filepart", ".crdownload", ".download", ".opdownload"),
    *(".tmp", ".temp", ".swp", ".lock", "~"),
)
_SYSTEM_FILES = {"thumbs.db", "desktop.ini"}
# Leaves room for a counter and ".txt" within the usual limit of 255 bytes.
_LONGEST_NAME_BYTES = 230


class _State(NamedTuple):
    modified: float
    # Unlike the modification time, a copying tool cannot set this back.
    changed: float
    size: int


def ready_files(folder: Path, settle_seconds: float) -> list[Path]:
    """The finished files, oldest first. Waits at most `settle_seconds` to see if new ones grow."""
    before = _look(folder)
    if not before:
        return []
    quiet_seconds = time.time() - max(state.changed for state in before.values())
    time.sleep(min(max(settle_seconds - quiet_seconds, 0), settle_seconds))
    after = _look(folder)
    steady = [path for path, state in before.items() if after.get(path) == state]
    return sorted(steady, key=lambda path: (before[path].modified, path.name))


def _look(folder: Path) -> dict[Path, _State]:
    try:
        paths = list(folder.iterdir())
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise SolaropsError(f"cannot read the inbox {folder}: {error.strerror}") from error
    names = {path.name.lower() for path in paths}
    found = {}
    for path in paths:
        name = path.name.lower()
        if name.startswith(_HIDDEN_PREFIXES) or name.endswith(_UNFINISHED_SUFFIXES):
            continue
        # Browsers hold the final name with an empty file while NAME.part grows.
        if name in _SYSTEM_FILES or f"{name}.part" in names:
            continue
        try:
            status = path.lstat()
        except FileNotFoundError:
            continue
        if stat.S_ISREG(status.st_mode):
            found[path] = _State(status.st_mtime, status.st_ctime, status.st_size)
    return found


def set_aside(
    path: Path, outcome: Literal["accepted", "refused"], reason: str | None = None
) -> Path:
    """Move a file to that sub-folder of the inbox, under a name that nothing has yet."""
    try:
        target = _claim_name(path.parent / outcome, path.name)
        try:
            path.replace(target)
        except OSError:
            target.unlink()
            raise
        if reason:
            _reason_path(target).write_text(f"{reason}\n", "utf-8", errors="replace")
    except OSError as error:
        raise SolaropsError(f"cannot move {path} to {outcome}/: {error.strerror}") from error
    return target


def _claim_name(folder: Path, name: str) -> Path:
    folder.mkdir(exist_ok=True)
    while len(os.fsencode(name)) > _LONGEST_NAME_BYTES:
        middle = len(name) // 2
        name = name[:middle] + name[middle + 1 :]
    stem, dot, suffixes = name.partition(".")
    copies = itertools.count(2)
    target = folder / name
    while True:
        try:
            if not _reason_path(target).exists():
                target.touch(exist_ok=False)
                return target
        except FileExistsError:
            pass
        target = folder / f"{stem}-{next(copies)}{dot}{suffixes}"


def _reason_path(target: Path) -> Path:
    return target.with_name(f"{target.name}.txt")
