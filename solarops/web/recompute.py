"""Runs the monthly job in the background after a change, so that no request waits for it."""

import logging
import threading

from solarops import months
from solarops.errors import SolaropsError
from solarops.listings import recent
from solarops.pipeline import run
from solarops.pipeline.ingest import Outcome
from solarops.workspace import Workspace

log = logging.getLogger(__name__)


class Recomputer:
    """Changes that come during a run share the next one.

    A run that the server's end cuts short stores nothing half-done; the next `run` finishes it.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._lock = workspace, threading.Lock()
        self._wanted: list[int] = []
        self.busy = False
        self.failed = False

    def after_ingest(self, outcome: Outcome) -> None:
        if outcome.status == "accepted":
            changed = outcome.observations
            self.start(months.parse(changed["month"].max()) if len(changed) else months.EARLIEST)

    def start(self, at_least_through: int = months.EARLIEST) -> None:
        with self._lock:
            self._wanted.append(at_least_through)
            if not self.busy:
                self.busy = True
                threading.Thread(target=self._work, name="recompute", daemon=True).start()

    def _work(self) -> None:
        while True:
            with self._lock:
                wanted, self._wanted = self._wanted, []
                if not wanted:
                    self.busy = False
                    return
            self.failed = not self._run(max(wanted))

    def _run(self, wanted: int) -> bool:
        try:
            # "Now" moves only as far as the new data: an archive must not turn silent on a review.
            reached = recent.through_month(self._workspace)
            through = None if reached is None else months.label(max(reached, wanted))
            return not any(one.failed for one in run.run(self._workspace, through).regions)
        except Exception as error:
            log.error(
                "Recomputing failed: %s", error, exc_info=not isinstance(error, SolaropsError)
            )
            self._workspace.log_failure("run", "after a change on the pages", str(error))
            return False
