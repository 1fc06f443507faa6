"""The monthly job: take in the inbox, bring every region up to date, and tell people."""

import gc
import logging
import multiprocessing
import os
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache

from solarops import errors, months
from solarops.pipeline import adopt, collect, notify, validate
from solarops.pipeline.ingest import Outcome
from solarops.pipeline.refit import is_due, methods_digest, refit_region
from solarops.settings import Settings
from solarops.store import regions
from solarops.store.database import Database
from solarops.wording import counted, one_line
from solarops.workspace import Workspace

log = logging.getLogger(__name__)

# Starting worker processes takes a second, which a small network does not win back.
_STATIONS_WORTH_WORKERS = 40
_MOST_WORKERS = 4


@dataclass(frozen=True)
class RegionOutcome:
    region: str
    # None if the region was already up to date.
    message: str | None
    failed: bool = False


@dataclass(frozen=True)
class RunOutcome:
    through: int
    files: list[Outcome]
    regions: list[RegionOutcome]
    delivery: notify.Delivery

    @property
    def succeeded(self) -> bool:
        refused = any(file.status == "refused" for file in self.files)
        return not refused and not any(region.failed for region in self.regions)


def now(through: str | None) -> int:
    """The month to work through: the one asked for, but never an unfinished one."""
    finished = months.last_finished()
    return min(months.parse(through), finished) if through else finished


def due_regions(workspace: Workspace, through: int) -> list[str]:
    digest = methods_digest(workspace.settings)
    with workspace.database.reading() as connection:
        return [one.region for one in regions.states(connection) if is_due(one, digest, through)]


def run(
    workspace: Workspace,
    through: str | None = None,
    workers: int | None = None,
    methods: adopt.Choice = "stored",
) -> RunOutcome:
    month, started = now(through), datetime.now(UTC)
    with workspace.database.lock("run"):
        workspace, changed = adopt.adopt(workspace, methods)
        if changed:
            log.info("%s. What depends on them is computed again.", changed)
        files = collect.take_inbox(workspace)
        validate.catch_up(workspace)
        due, done = due_regions(workspace, month), []
        for outcome in _refit_all(workspace, due, month, workers):
            done.append(outcome)
            workspace.progress("Refitting regions", len(done), len(due))
        if due:
            workspace.database.update_statistics()
        failed = [one for one in done if one.failed]
        if failed:
            notify.report_failure(workspace, "run", "\n".join(str(one.message) for one in failed))
        notify.announce(workspace)
        delivery = notify.deliver(workspace)
        with workspace.change("run", f"through {months.label(month)}", started) as entry:
            entry.status = "failed" if failed else "done"
            entry.summary = (
                f"{counted(len(files), 'file')} from the inbox; "
                f"{counted(len(done) - len(failed), 'region')} brought up to date"
                + (f", {len(failed)} failed" if failed else "")
            )
    return RunOutcome(month, files, sorted(done, key=lambda one: one.region), delivery)


def refit_regions(workspace: Workspace, names: Sequence[str], through: int) -> list[RegionOutcome]:
    """A region that fails is logged and does not hold the others back."""
    return [_refit_or_fail(workspace, region, through) for region in names]


def _refit_or_fail(workspace: Workspace, region: str, through: int) -> RegionOutcome:
    started = datetime.now(UTC)
    try:
        return RegionOutcome(region, refit_region(workspace, region, through))
    except Exception as error:
        log.debug("region %s failed", region, exc_info=True)
        message = one_line(f"{region} failed: {errors.cause(error)}")
        workspace.log_failure("refit", region, message, started)
        return RegionOutcome(region, message, failed=True)


def _refit_all(
    workspace: Workspace, names: list[str], through: int, workers: int | None
) -> Iterator[RegionOutcome]:
    if not names:
        return
    workspace.progress("Refitting regions", 0, len(names))
    with workspace.database.reading() as connection:
        sizes = regions.sizes(connection)
    if workers is None:
        worthwhile = sum(sizes.get(name, 0) for name in names) >= _STATIONS_WORTH_WORKERS
        workers = min(_cores(), _MOST_WORKERS) if worthwhile else 1
    if (workers := min(workers, len(names))) == 1:
        yield from (_refit_or_fail(workspace, name, through) for name in names)
        return
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker, (gc.get_threshold(),))
    try:
        largest_first = sorted(names, key=lambda name: -sizes.get(name, 0))
        jobs = {
            pool.submit(_refit_in_worker, workspace.settings, name, through): name
            for name in largest_first
        }
        for job in as_completed(jobs):
            try:
                yield job.result()
            except BrokenProcessPool as error:
                yield RegionOutcome(jobs[job], f"{jobs[job]} failed: {error}", failed=True)
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _refit_in_worker(settings: Settings, region: str, through: int) -> RegionOutcome:
    return _refit_or_fail(Workspace(settings, _workers_database(settings.db)), region, through)


@cache
def _workers_database(location: str) -> Database:
    """A worker keeps its connection and its compiled statements until it ends."""
    return Database(location)


def _start_worker(collect_after: tuple[int, ...]) -> None:
    """It collects garbage as its parent does, and ends with it: a killed run leaves no worker."""
    gc.set_threshold(*collect_after)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
