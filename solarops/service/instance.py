"""The one running service of an installation: whether it is up, and how to end all of it."""

import logging
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from solarops.errors import SolaropsError, UsageError
from solarops.wording import counted

if TYPE_CHECKING:
    import psutil

log = logging.getLogger(__name__)

# Every process of the service inherits this variable. Unlike an id, it cannot come to name another.
MARK = "SERVICE_OF"
# The supervisor gives each of its six parts 30 s.
_STOP_SECONDS = 190
_LEFTOVER_SECONDS = 10


def claim(home: Path) -> None:
    """The lock passes to the supervisor that this process becomes, and ends when that does."""
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor = os.open(_lock_file(home), os.O_RDWR | os.O_CREAT, 0o600)
    # Whoever only asks if it is running holds the lock for an instant.
    if not any(_locked(descriptor, exclusive=True) or time.sleep(0.1) for _ in range(5)):  # type: ignore[func-returns-value]
        os.close(descriptor)
        raise SolaropsError("the service is running already; `solarops stop` ends it")
    os.ftruncate(descriptor, 0)
    os.write(descriptor, str(os.getpid()).encode())
    os.set_inheritable(descriptor, True)


def supervisor(home: Path) -> int | None:
    """Its process id, if it is running."""
    try:
        with _lock_file(home).open() as file:
            if _locked(file.fileno(), exclusive=False):
                return None
            return int(file.read())
    except (FileNotFoundError, ValueError):
        return None


def was_killed(home: Path) -> bool:
    """A supervisor that ends in order removes its own file."""
    return (home / "service" / "supervisord.pid").exists() and supervisor(home) is None


def stop(home: Path) -> str:
    if (running := supervisor(home)) is not None:
        log.info("Stopping...")
        with suppress(ProcessLookupError):
            os.kill(running, signal.SIGTERM)
        deadline = time.monotonic() + _STOP_SECONDS
        while supervisor(home) == running and time.monotonic() < deadline:
            time.sleep(0.2)
    left = end_leftovers(home)
    if running is not None:
        return "The service has stopped."
    return f"Ended {_processes(left)}." if left else "The service was not running."


def end_leftovers(home: Path) -> int:
    """A killed supervisor leaves its parts running, with their ports. Returns how many it ended."""
    import psutil

    ended: set[psutil.Process] = set()
    for end in (psutil.Process.terminate, psutil.Process.kill):
        found = {*_marked(home), *(one for one in ended if _is_alive(one))}
        for process in found:
            with suppress(psutil.NoSuchProcess):
                end(process)
        ended |= found
        deadline = time.monotonic() + _LEFTOVER_SECONDS
        while any(map(_is_alive, found)) and time.monotonic() < deadline:
            time.sleep(0.1)
    if stubborn := sorted(one.pid for one in ended if _is_alive(one)):
        raise SolaropsError(f"cannot end the service's processes {', '.join(map(str, stubborn))}")
    (home / "service" / "supervisord.pid").unlink(missing_ok=True)
    return len(ended)


def clear_up(home: Path) -> None:
    if left := end_leftovers(home):
        log.info("Ended %s.", _processes(left))


def _processes(count: int) -> str:
    return f"{counted(count, 'part')} that a killed supervisor had left running"


def _marked(home: Path) -> Iterator["psutil.Process"]:
    import psutil

    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.pid != os.getpid() and process.environ().get(MARK) == str(home):
                yield from (process, *process.children(recursive=True))


def _is_alive(process: "psutil.Process") -> bool:
    import psutil

    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _lock_file(home: Path) -> Path:
    return home / "service.lock"


def _locked(descriptor: int, exclusive: bool) -> bool:
    if sys.platform == "win32":
        raise UsageError("Airflow does not run on Windows; use WSL, Docker or the Task Scheduler")
    import fcntl

    try:
        fcntl.flock(descriptor, (fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH) | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
