"""The monthly job cut into the steps that a scheduler runs. Each is safe to repeat."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from solarops import errors, listings, months, sources
from solarops.errors import SolaropsError
from solarops.listings import health
from solarops.output.bulletin import write_report
from solarops.pipeline import adopt, alarms, collect, heartbeat, notify, run, validate
from solarops.settings import Settings
from solarops.store import regions, runs
from solarops.store.queries import logs
from solarops.store.queries.health import failing_regions
from solarops.wording import counted, one_line
from solarops.workspace import Workspace

log = logging.getLogger(__name__)

_MOST_CAUSES = 40
_EXPECTED_WITH = {"ingest": ["ingest", "refit"], "refit": []}
_BULLETIN_OWED = "bulletin_owed"


class AlreadyLogged(SolaropsError):
    """Parts of a step failed, and each has its own row in the log of runs."""


@contextmanager
def failures_logged(workspace: Workspace, step: str) -> Iterator[None]:
    """Leave the step's heartbeat, and any cause for `solarops runs` and `tell_of_failure`."""
    started, beats = datetime.now(UTC), step in heartbeat.SCHEDULED
    beats &= workspace.settings.is_set_up
    if beats:
        with workspace.database.writing(exclusive=False) as connection:
            heartbeat.expect(connection, workspace.settings, _EXPECTED_WITH.get(step, [step]))
    try:
        with heartbeat.beating(workspace.settings, step) if beats else nullcontext():
            yield
    except AlreadyLogged:
        raise
    except Exception as error:
        workspace.log_failure(
            "task", step, f"{step} failed: {one_line(errors.cause(error))}", started
        )
        raise


def ingest(workspace: Workspace) -> None:
    """A refused file is reported, but is no failure: trying again would not help."""
    workspace, refused = _with_written_methods(workspace), []
    for outcome in collect.take_inbox(workspace):
        for line in (outcome.message, *outcome.notes):
            log.info("%s", one_line(line))
        if outcome.status == "refused":
            refused.append(one_line(outcome.message))
    if refused:
        advice = "Refused files are in the inbox's folder `refused`."
        notify.report_failure(workspace, "an import", "\n".join([*refused[:_MOST_CAUSES], advice]))
    validate.catch_up(workspace)


def _with_written_methods(workspace: Workspace) -> Workspace:
    workspace, changed = adopt.adopt(workspace)
    if changed:
        log.info("%s", changed)
        topic = f"adopted {datetime.now(UTC).isoformat()}"
        body = f"{changed}.\n\nWhat depends on them is computed again. Earlier results are kept."
        notify.queue(workspace, topic, "solarops: the methods have changed", body)
    return workspace


def fetch(workspace: Workspace) -> None:
    outcomes = collect.fetch(workspace)
    for outcome in outcomes:
        log.info("%s", one_line(outcome.message))
    if refused := [outcome.message for outcome in outcomes if outcome.status == "refused"]:
        raise SolaropsError("; ".join(refused[:_MOST_CAUSES]))


def anything_due(workspace: Workspace) -> bool:
    """Asked of the database, so that work which died unfinished is found again."""
    if not (due := run.due_regions(workspace, run.now(None))):
        heartbeat.leave(workspace.settings, "refit")
    return bool(due)


def plan(workspace: Workspace, month: str | None, most_batches: int) -> list[list[str]]:
    workspace = _with_written_methods(workspace)
    validate.catch_up(workspace)
    due = run.due_regions(workspace, run.now(month))
    with workspace.database.reading() as connection:
        sizes = regions.sizes(connection)
    stations = {region: sizes.get(region, 0) for region in due}
    return batches(stations, workspace.settings.schedule.stations_per_task, most_batches)


def batches(stations: Mapping[str, int], per_batch: int, most: int) -> list[list[str]]:
    """Share the regions out evenly: the largest first, each to the lightest batch so far."""
    wanted = max(math.ceil(sum(stations.values()) / per_batch), 1)
    shares: list[list[str]] = [[] for _ in range(min(wanted, most, len(stations)))]
    loads = [0] * len(shares)
    for region in sorted(stations, key=lambda one: (-stations[one], one)):
        lightest = loads.index(min(loads))
        shares[lightest].append(region)
        loads[lightest] += max(stations[region], 1)
    return shares


def refit(workspace: Workspace, names: Sequence[str], month: str | None) -> None:
    """Fails only after every region has had its turn."""
    outcomes = run.refit_regions(workspace, names, run.now(month))
    for outcome in outcomes:
        log.info("%s", one_line(outcome.message or f"{outcome.region} was up to date"))
    if failed := [str(outcome.message) for outcome in outcomes if outcome.failed]:
        raise AlreadyLogged("; ".join(failed))
    workspace.database.update_statistics()


def tell(workspace: Workspace) -> None:
    """A target that is down is no failure: its messages wait for the next round."""
    notify.announce(workspace)
    with workspace.database.reading() as connection:
        is_owed = runs.get_property(connection, _BULLETIN_OWED)
    if is_owed:
        try:
            report(workspace, None, write_report)
        except (SolaropsError, OSError) as error:
            heartbeat.leave(workspace.settings, "report", errors.cause(error))
    delivery = notify.deliver(workspace)
    for problem in delivery.problems:
        log.warning("%s", problem)
    log.info("%d delivered, %d waiting", delivery.delivered, delivery.waiting)


def report(
    workspace: Workspace, month: str | None, write: Callable[[Workspace, int], list[Path]]
) -> None:
    """A rerun writes the month's bulletin again, but people hear of it once."""
    started, through, status = datetime.now(UTC), run.now(month), listings.status(workspace)
    if _is_too_soon(workspace, status, through, by_hand=month is not None):
        log.info("The first bulletin waits until the first data have been taken in and refitted")
        with workspace.database.writing() as connection:
            runs.set_property(connection, _BULLETIN_OWED, "yes")
        return
    label, written = months.label(through), write(workspace, through)
    checked = health.check(workspace, status)
    lines = [
        f"The network today: {checked.stations}.",
        *(f"Needs attention: {problem}." for problem in checked.every_problem),
        f"In the reports folder: {', '.join(path.name for path in written)}",
    ]
    notify.queue(workspace, f"report {label}", f"solarops: bulletin for {label}", "\n".join(lines))
    with workspace.change("report", label, started) as entry:
        entry.summary = f"bulletin for {label}: {counted(len(written), 'file')} written"
        if month is None:
            runs.set_property(entry.connection, _BULLETIN_OWED, "")


def _is_too_soon(workspace: Workspace, status: pd.DataFrame, through: int, by_hand: bool) -> bool:
    """On the first start every DAG runs at once. Later bulletins come whatever the state."""
    if status["last_data_month"].isna().all():
        return True
    with workspace.database.reading() as connection:
        if by_hand or logs.has_run(connection, "report"):
            return False
        failing = failing_regions(connection)
    unfinished = set(run.due_regions(workspace, through)) - set(failing)
    return bool(unfinished or sources.ready_files(workspace.settings.inbox, 0))


def tell_of_failure(
    settings: Settings,
    opened: Callable[[], AbstractContextManager[Workspace]],
    job: str,
    since: datetime,
) -> None:
    """Through the outbox, with the causes logged since then; or past it, if that fails too."""
    try:
        with opened() as workspace:
            failed = listings.runs(workspace, failed=True, page=listings.Page(_MOST_CAUSES))
            recent = failed[failed["finished_at"] >= f"{since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"]
            said = sorted(set(recent["summary"]))
            causes = [one for one in said if not any(one in other for other in set(said) - {one})]
            if not causes:
                causes = [
                    "A task ran out of time, lost its worker or could not reach the database."
                ]
                workspace.log_failure("task", job, causes[0], since)
            notify.report_failure(workspace, job, "\n".join(causes))
            notify.deliver(workspace)
    except Exception as error:
        alarms.tell_once_a_day(settings, job, one_line(errors.cause(error)))
