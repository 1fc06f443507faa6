"""The monthly job cut into the steps that a scheduler runs. Each is safe to repeat."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from solarops import errors, listings, months
from solarops.errors import SolaropsError
from solarops.listings import health
from solarops.pipeline import collect, notify, run, validate
from solarops.settings import Settings
from solarops.store import regions
from solarops.wording import counted, one_line
from solarops.workspace import Workspace

log = logging.getLogger(__name__)

_MOST_CAUSES = 40


class AlreadyLogged(SolaropsError):
    """Parts of a step failed, and each has its own row in the log of runs."""


@contextmanager
def failures_logged(workspace: Workspace, step: str) -> Iterator[None]:
    """Leave the cause where `solarops runs` and `tell_of_failure` find it."""
    started = datetime.now(UTC)
    try:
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
    refused = []
    for outcome in collect.take_inbox(workspace):
        for line in (outcome.message, *outcome.notes):
            log.info("%s", one_line(line))
        if outcome.status == "refused":
            refused.append(one_line(outcome.message))
    if refused:
        advice = "Refused files are in the inbox's folder `refused`."
        notify.report_failure(workspace, "an import", "\n".join([*refused[:_MOST_CAUSES], advice]))
    validate.catch_up(workspace)


def fetch(workspace: Workspace) -> None:
    outcomes = collect.fetch(workspace)
    for outcome in outcomes:
        log.info("%s", one_line(outcome.message))
    if refused := [outcome.message for outcome in outcomes if outcome.status == "refused"]:
        raise SolaropsError("; ".join(refused[:_MOST_CAUSES]))


def anything_due(workspace: Workspace) -> bool:
    """Asked of the database, so that work which died unfinished is found again."""
    return bool(run.due_regions(workspace, run.now(None)))


def plan(workspace: Workspace, month: str | None, most_batches: int) -> list[list[str]]:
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
    delivery = notify.deliver(workspace)
    for problem in delivery.problems:
        log.warning("%s", problem)
    log.info("%d delivered, %d waiting", delivery.delivered, delivery.waiting)


def report(
    workspace: Workspace, month: str | None, write: Callable[[Workspace, int], list[Path]]
) -> None:
    """A rerun writes the month's bulletin again, but people hear of it once."""
    if (status := listings.status(workspace)).empty:
        log.info("No station is registered yet, so there is nothing to report on")
        return
    started, through = datetime.now(UTC), run.now(month)
    label, written = months.label(through), write(workspace, through)
    checked = health.check(workspace, status)
    lines = [
        f"The network today: {checked.stations}.",
        *(f"Needs attention: {problem}." for problem in checked.problems),
        f"In the reports folder: {', '.join(path.name for path in written)}",
    ]
    notify.queue(workspace, f"report {label}", f"solarops: bulletin for {label}", "\n".join(lines))
    with workspace.change("report", label, started) as entry:
        entry.summary = f"bulletin for {label}: {counted(len(written), 'file')} written"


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
        _tell_once_a_day(settings, job, one_line(errors.cause(error)))


def _tell_once_a_day(settings: Settings, job: str, cause: str) -> None:
    """Without the database, an empty file remembers that people were told."""
    marker = settings.reports / f".failure-told-{job}"
    with suppress(OSError):
        if datetime.fromtimestamp(marker.stat().st_mtime, UTC).date() == datetime.now(UTC).date():
            return
    problems = notify.send_now(settings, f"solarops: {job} failed", cause)
    for problem in problems:
        log.warning("%s", problem)
    if len(problems) < len(settings.notify.urls):
        with suppress(OSError):
            marker.parent.mkdir(parents=True, exist_ok=True)
            marker.touch()
