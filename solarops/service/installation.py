"""An installation's folder, and the environment in which its Airflow runs."""

import importlib.util
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

from croniter import croniter
from dotenv import dotenv_values

from solarops import shipped_files
from solarops.errors import SolaropsError, UsageError
from solarops.output.files import replacing
from solarops.service.init import SECRETS_FILE
from solarops.settings import Settings, settings_file
from solarops.settings.service import NEVER

_ADMIN_PASSWORD = "AIRFLOW_ADMIN_PASSWORD"
AIRFLOW_DATABASE = "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN"
_SECRETS = (
    _ADMIN_PASSWORD,
    "AIRFLOW__API_AUTH__JWT_SECRET",
    "AIRFLOW__API__SECRET_KEY",
    "AIRFLOW__CORE__FERNET_KEY",
)
_AIRFLOW_DEFAULTS = {
    "AIRFLOW__API__HOST": "127.0.0.1",
    "AIRFLOW__API__INSTANCE_NAME": "solarops",
    "AIRFLOW__CELERY__WORKER_CONCURRENCY": "2",
    "AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION": "False",
    "AIRFLOW__CORE__EXECUTOR": "LocalExecutor",
    "AIRFLOW__CORE__LOAD_EXAMPLES": "False",
    # The DAG processor also sends word of failures, and may have to wait for time-outs.
    "AIRFLOW__DAG_PROCESSOR__DAG_FILE_PROCESSOR_TIMEOUT": "300",
    "AIRFLOW__DAG_PROCESSOR__STALE_DAG_THRESHOLD": "600",
    "AIRFLOW__LOGGING__COLORED_CONSOLE_LOG": "False",
    # Airflow's five seconds are too few for a small machine that is busy refitting.
    "AIRFLOW__WORKERS__EXECUTION_API_TIMEOUT": "60",
    # Nothing is reported to anyone outside.
    "AIRFLOW__METRICS__OTEL_ON": "False",
    "AIRFLOW__METRICS__STATSD_ON": "False",
    "AIRFLOW__SENTRY__SENTRY_ON": "False",
    "AIRFLOW__TRACES__OTEL_ON": "False",
    "OMP_NUM_THREADS": "1",
}
# The local executor keeps a process for each task that may run at once.
_LOCAL_TASKS_AT_ONCE = "4"


def required_file(config: Path | None) -> Path:
    if not (file := settings_file(config)).is_file():
        raise UsageError(f"there is no {file}; go to the service's folder, or run `solarops init`")
    return file


def missing_packages() -> list[str]:
    return [name for name in ("airflow", "supervisor") if importlib.util.find_spec(name) is None]


def require_packages() -> None:
    for name in missing_packages():
        raise SolaropsError(f"{name} is not installed; install solarops's extra `airflow`")


def schedule_problems(settings: Settings) -> list[str]:
    """Airflow would refuse the whole DAG file for one bad expression."""
    return [
        f"schedule.{key} is not a valid cron expression"
        for key in ("ingest", "fetch", "report", "backup")
        if (cron := getattr(settings.schedule, key)) != NEVER and not croniter.is_valid(cron)
    ]


def given_to_airflow(file: Path) -> dict[str, str]:
    """The process's environment wins over .env."""
    written = dotenv_values(file.with_name(SECRETS_FILE), interpolate=False)
    given = {key: value for key, value in written.items() if value and key[:7] == "AIRFLOW"}
    given |= os.environ
    if url := given.get(AIRFLOW_DATABASE):
        # Left unnamed, the driver would be psycopg 3, which is not installed.
        given[AIRFLOW_DATABASE] = re.sub(r"^postgres(ql)?://", "postgresql+psycopg2://", url)
    return given


def airflow_home(file: Path) -> Path:
    return Path(given_to_airflow(file).get("AIRFLOW_HOME") or file.with_name("airflow")).resolve()


@dataclass(frozen=True)
class Installation:
    settings: Settings
    environment: dict[str, str]

    @classmethod
    def find(cls, settings: Settings, config: Path | None, airflow_port: int) -> "Installation":
        """What the administrator has given wins over the defaults here."""
        require_packages()
        file = required_file(config)
        for problem in schedule_problems(settings):
            raise UsageError(problem)
        given = given_to_airflow(file)
        for name in _SECRETS:
            if not given.get(name):
                raise UsageError(f"{name} is not set; `solarops init` writes it to {SECRETS_FILE}")
        port = given.get("AIRFLOW__API__PORT", str(airflow_port))
        environment = _AIRFLOW_DEFAULTS | {
            "AIRFLOW__CORE__DAGS_FOLDER": str(shipped_files.folder("dags")),
            "AIRFLOW__API__PORT": port,
            "AIRFLOW__CORE__EXECUTION_API_SERVER_URL": f"http://127.0.0.1:{port}/execution/",
        }
        environment |= given | {"SOLAROPS_CONFIG": str(file), "SOLAROPS_DB": settings.db}
        environment["AIRFLOW_HOME"] = home = str(airflow_home(file))
        if "%" in home:
            raise UsageError(f"Airflow cannot work in {home}; set AIRFLOW_HOME to a path without %")
        if environment["AIRFLOW__CORE__EXECUTOR"] == "LocalExecutor":
            environment.setdefault("AIRFLOW__CORE__PARALLELISM", _LOCAL_TASKS_AT_ONCE)
        return cls(settings, environment)

    @property
    def home(self) -> Path:
        return Path(self.environment["AIRFLOW_HOME"])

    def prepare_home(self) -> None:
        """Left to itself, Airflow would make up a password and print it to its log."""
        self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
        with replacing(self.home / "simple_auth_manager_passwords.json.generated") as file:
            Path(file.name).chmod(0o600)
            file.write(json.dumps({"admin": self.environment[_ADMIN_PASSWORD]}).encode())
