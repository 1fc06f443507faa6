"""The processes that make up the service, alike on one machine and in containers."""

import logging
import os
import signal
import stat
import subprocess
import sys
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NoReturn

from solarops.admin import backup
from solarops.errors import SolaropsError
from solarops.service.installation import Installation
from solarops.service.probe import is_healthy

log = logging.getLogger(__name__)

_AIRFLOW = (sys.executable, "-m", "airflow")
# The log servers would listen on every interface; the API server reads the logs from disk instead.
_SERVERS = {
    "api-server": ("api-server",),
    "scheduler": ("scheduler", "--skip-serve-logs"),
    "dag-processor": ("dag-processor",),
    "worker": ("celery", "worker", "--skip-serve-logs", "--without-mingle", "--without-gossip"),
}
_TASK_HISTORY = "job,log,asset_event,dag_run,task_instance,task_instance_history,xcom"
_DAY_SECONDS = 86_400


def start(installation: Installation, part: str) -> None:
    if part == "migrate":
        migrate(installation)
        return
    # To be stopped while waiting is no failure. Airflow's own parts set their own handlers.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        if part == "housekeeping":
            _keep_house(installation)
        if part == "scheduler":
            _wait_for_api_server(installation)
        os.execve(sys.executable, [*_AIRFLOW, *_SERVERS[part]], installation.environment)


def _keep_house(installation: Installation) -> NoReturn:
    while True:
        try:
            tidy(installation, datetime.now(UTC))
        except SolaropsError as error:
            log.warning("%s; trying again tomorrow", error)
        time.sleep(_DAY_SECONDS)


def _wait_for_api_server(installation: Installation) -> None:
    """After a power cut everything starts at once, and early tasks would use up their retries."""
    address = installation.environment["AIRFLOW__CORE__EXECUTION_API_SERVER_URL"].rstrip("/")
    log.info("Waiting for Airflow's API server...")
    while not is_healthy(f"{address}/health"):
        time.sleep(1)


def migrate(installation: Installation) -> None:
    log.info("%s", backup.upgrade(installation.settings))
    installation.prepare_home()
    log.info("Preparing Airflow's database...")
    _airflow(installation, "db", "migrate")


def tidy(installation: Installation, now: datetime) -> None:
    """Airflow never drops its own logs and history, which would fill the disk within years."""
    oldest = now - timedelta(days=installation.settings.schedule.keep_logs_days)
    _remove_older(installation.home / "logs", oldest.timestamp())
    clean = ("db", "clean", "--yes", "--skip-archive", "--tables", _TASK_HISTORY)
    _airflow(installation, *clean, "--clean-before-timestamp", oldest.isoformat())
    log.info("Removed Airflow's logs and task history from before %s", oldest.date())


def _remove_older(folder: Path, oldest: float) -> None:
    for path in folder.iterdir() if folder.is_dir() else ():
        # Airflow goes on writing meanwhile, and a folder that is not empty stays.
        with suppress(OSError):
            status = path.lstat()
            if is_folder := stat.S_ISDIR(status.st_mode):
                _remove_older(path, oldest)
            if status.st_mtime < oldest:
                path.rmdir() if is_folder else path.unlink()


def _airflow(installation: Installation, *arguments: str) -> None:
    record = installation.home / f"{'-'.join(arguments[:2])}.log"
    with record.open("wb") as output:
        done = subprocess.run(
            [*_AIRFLOW, *arguments],
            env=installation.environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    if done.returncode:
        raise SolaropsError(f"`airflow {' '.join(arguments[:2])}` failed; see {record}")
