"""The solarops DAGs for Airflow 3. One file, so that it can be linked into any DAG folder.

SOLAROPS_CONFIG names the settings file. The pipeline is imported only inside tasks, because
Airflow parses this file again and again.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from airflow.providers.standard.operators.empty import EmptyOperator
from airflow.sdk import Asset, Connection, Context, Param, TriggerRule, conf, dag, task
from airflow.sdk.exceptions import AirflowSkipException

from solarops.service.for_dags import database_url, schedule_setting

if TYPE_CHECKING:
    from solarops.workspace import Workspace

REGIONS_DUE = Asset("solarops_regions_due")
MONTH = Param(
    None,
    type=["null", "string"],
    pattern=r"^[1-9][0-9]{3}-(0[1-9]|1[0-2])$",
    description="YYYY-MM. Leave it empty for the last finished month.",
)


@contextmanager
def workspace(step: str = "notify") -> Iterator["Workspace"]:
    from solarops.pipeline.scheduled import failures_logged
    from solarops.settings import load
    from solarops.workspace import Workspace

    settings = load()
    if settings.schedule.connection:
        settings = load(db=database_url(Connection.get(settings.schedule.connection)))
    with Workspace.open(settings) as opened, failures_logged(opened, step):
        yield opened


def tell_of_failure(context: Context) -> None:
    """On the DAG, not its tasks: a task that is killed outright may never run its own callback."""
    from solarops.pipeline import scheduled
    from solarops.settings import load

    since = getattr(context.get("dag_run"), "start_date", None) or datetime.now(UTC)
    scheduled.tell_of_failure(load(), workspace, context["dag"].dag_id, since)


COMMON: dict[str, Any] = {
    # With a start in the past, a run that fell in a power cut is made up for once.
    "start_date": datetime(2025, 1, 1, tzinfo=UTC),
    "catchup": False,
    "max_active_runs": 1,
    "tags": ["solarops"],
    "on_failure_callback": tell_of_failure,
    "default_args": {
        "owner": "solarops",
        "retries": int(schedule_setting("retries", 3)),
        "retry_delay": timedelta(seconds=int(schedule_setting("retry_seconds", 60))),
        "execution_timeout": timedelta(minutes=int(schedule_setting("timeout_minutes", 120))),
    },
}


@task
def ingest_and_validate() -> None:
    """Read, validate and store each file in the inbox, whole or not at all."""
    from solarops.pipeline import scheduled

    with workspace("ingest") as opened:
        scheduled.ingest(opened)


@task
def download() -> None:
    """Download, validate and store what is new at each of the `[[sources]]`."""
    from solarops.pipeline import scheduled

    with workspace("fetch") as opened:
        scheduled.fetch(opened)


@task(outlets=[REGIONS_DUE], trigger_rule=TriggerRule.ALL_DONE)
def request_refit() -> None:
    """Start `solarops_refit` if any region is due. Skipped when none is."""
    from solarops.pipeline import scheduled

    with workspace("request") as opened:
        due = scheduled.anything_due(opened)
    if not due:
        raise AirflowSkipException("Every region is up to date")


@task
def plan(params: dict[str, Any] | None = None) -> list[list[str]]:
    """Share the regions that are due out in batches."""
    from solarops.pipeline import scheduled

    with workspace("plan") as opened:
        return scheduled.plan(opened, _month(params), conf.getint("core", "max_map_length"))


@task
def refit(regions: list[str], params: dict[str, Any] | None = None) -> None:
    """Score, monitor and refit one batch. Each region is a transaction of its own."""
    from solarops.pipeline import scheduled

    with workspace("refit") as opened:
        scheduled.refit(opened, regions, _month(params))


@task(trigger_rule=TriggerRule.ALL_DONE)
def notify() -> None:
    """Announce new alerts, and deliver whatever waits in the outbox."""
    from solarops.pipeline import scheduled

    with workspace("notify") as opened:
        scheduled.tell(opened)


@task(trigger_rule=TriggerRule.ALL_DONE)
def write_bulletin(params: dict[str, Any] | None = None) -> None:
    """Write the month's bulletin to the reports folder, and tell people of it."""
    from solarops.output.bulletin import write_report
    from solarops.pipeline import scheduled

    with workspace("report") as opened:
        scheduled.report(opened, _month(params), write_report)
        scheduled.tell(opened)


@task
def back_up() -> None:
    """Write the whole database to the backup folder, and remove the backups that it outdates."""
    from solarops.admin.backup import back_up_and_prune

    with workspace("backup") as opened:
        print(back_up_and_prune(opened.settings))


def when(step: str, default: str) -> str | None:
    cron = schedule_setting(step, default)
    return None if cron == "never" else cron


def _month(params: dict[str, Any] | None) -> str | None:
    return (params or {}).get("month")


def in_turn(*tasks: Any) -> None:
    """Later tasks go on after a failure, so a last one must see them all and fail the run."""
    for earlier, later in pairwise(tasks):
        earlier >> later
    list(tasks) >> EmptyOperator(task_id="all_went_well", trigger_rule=TriggerRule.NONE_FAILED)


@dag(schedule=when("ingest", "*/15 * * * *"), **COMMON)
def solarops_ingest() -> None:
    """Take in the inbox, and retry notifications that could not be delivered.

    Starts `solarops_refit` whenever a region is due: after new data, a person's answer, a change
    of settings, the end of a month, or a refit that never finished.
    """
    in_turn(ingest_and_validate(), request_refit(), notify())


@dag(schedule=when("fetch", "30 4 * * *"), **COMMON)
def solarops_fetch() -> None:
    """Download from the `[[sources]]` in solarops.toml. One that fails does not stop the rest."""
    in_turn(download(), request_refit())


@dag(schedule=[REGIONS_DUE], params={"month": MONTH}, **COMMON)
def solarops_refit() -> None:
    """Score, monitor and refit every region that is due, then send the alerts.

    A region that fails is reported and does not hold the others back. To stop at an earlier month,
    trigger this DAG with `month`.
    """
    in_turn(refit.expand(regions=plan()), notify())


@dag(schedule=when("report", "0 6 10 * *"), params={"month": MONTH}, **COMMON)
def solarops_report() -> None:
    """Bring every region up to date and write the monthly bulletin, also when no data came.

    To write a month's bulletin again, trigger this DAG with `month`. Nobody is told twice.
    """
    in_turn(refit.expand(regions=plan()), write_bulletin())


@dag(schedule=when("backup", "0 2 * * *"), **COMMON)
def solarops_backup() -> None:
    """Back the database up, original files included. The other DAGs go on meanwhile."""
    back_up()


solarops_ingest()
solarops_fetch()
solarops_refit()
solarops_report()
solarops_backup()
