"""One verdict on the whole installation, for cron, Nagios and the pages."""

from dataclasses import dataclass
from enum import IntEnum

import pandas as pd

from solarops import months
from solarops.pipeline.listings.network import HEALTH
from solarops.pipeline.workspace import Workspace
from solarops.store import outbox, regions
from solarops.store.listings import network
from solarops.wording import counted

_NEEDS_AN_ANSWER = ("drift", "silent", "quality")
_TO_KEEP_IN_MIND = ("acknowledged", "unverified")


class Level(IntEnum):
    """The values are Nagios's exit codes."""

    OK = 0
    WARNING = 1
    CRITICAL = 2


@dataclass(frozen=True)
class Verdict:
    level: Level
    stations: str
    # What is wrong with the service itself, as opposed to the stations.
    problems: list[str]


def verdict(workspace: Workspace, status: pd.DataFrame) -> Verdict:
    counts = status["health"].value_counts()
    with workspace.database.reading() as connection:
        failing = network.failing_regions(connection)
        waiting = len(outbox.waiting(connection))
        # One month's grace: the run for a month that has just ended may not be due yet.
        overdue = months.last_finished() - 1
        behind = [one for one in regions.states(connection) if (one.through_month or 0) < overdue]
    problems = [
        problem
        for applies, problem in (
            (failing, f"the last refit failed for {', '.join(failing)}"),
            (behind, f"{counted(len(behind), 'region')} not run through {months.label(overdue)}"),
            (waiting, f"{counted(waiting, 'notification')} not delivered"),
        )
        if applies
    ]
    level = Level.WARNING if problems or counts.index.isin(_TO_KEEP_IN_MIND).any() else Level.OK
    if failing or counts.index.isin(_NEEDS_AN_ANSWER).any():
        level = Level.CRITICAL
    tally = ", ".join(f"{counts[health]} {health}" for health in HEALTH if health in counts)
    return Verdict(
        level, f"{counted(len(status), 'station')}{': ' if tally else ''}{tally}", problems
    )
