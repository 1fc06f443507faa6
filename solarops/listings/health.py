"""Each station's health, and one check of the whole installation, for cron, Nagios and pages."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from solarops import months
from solarops.listings import alert_text, liveness
from solarops.listings.arguments import ALL, selecting
from solarops.science.drift.episodes import DRIFT_KINDS
from solarops.store import outbox, regions
from solarops.store.alerts import OPEN_STATES
from solarops.store.queries import health, monitoring
from solarops.store.queries.selection import Page
from solarops.wording import counted
from solarops.workspace import Workspace

# Worst first.
HEALTH = (
    "drift", "silent", "quality", "acknowledged", "unverified", "no-data", "unmonitored", "ok",
    "ended", "closed",
)  # fmt: skip
# Nobody is there to visit, and no data are expected.
GONE = ("ended", "closed")
_VIGILANCE = ["witnesses", "smallest_fault_pct"]
_HEALTH_OF_KIND = dict.fromkeys(DRIFT_KINDS, "drift") | {"silent": "silent", "quality": "quality"}


def status(
    workspace: Workspace, station: str | None = None, region: str | None = None, page: Page = ALL
) -> pd.DataFrame:
    """Each station's health, worst first, and the reason in words."""
    with selecting(workspace, station, region) as (connection, chosen):
        table = health.freshness(connection, chosen)
        standing = monitoring.alerts(connection, chosen, (*OPEN_STATES, "unverified"))
    troubles: dict[str, list[dict[str, Any]]] = {}
    now = dict(zip(table["station_id"], table["through_month"], strict=True))
    for one in standing.to_dict("records"):
        if one["state"] == "unverified" and not is_still_unverified(
            workspace, one, now[one["station_id"]]
        ):
            continue
        one["health"] = _HEALTH_OF_KIND[one["kind"]] if one["state"] == "open" else one["state"]
        troubles.setdefault(one["station_id"], []).append(one)
    verdicts = [
        _health(
            row,
            troubles.get(row["station_id"], []),
            has_ended(workspace, row["last_data_month"], row["through_month"]),
        )
        for row in table.to_dict("records")
    ]
    columns = ["health", "reason", "open_alerts", "alert_id"]
    table = table.join(pd.DataFrame(verdicts, columns=columns, dtype=object))
    # The columns of the first release keep their places.
    table = table[[*table.columns.drop(_VIGILANCE), *_VIGILANCE]]
    order = np.argsort(table["health"].map(HEALTH.index).to_numpy(), kind="stable")
    return page.of(table.iloc[order].astype({"open_alerts": "Int64"}))


def has_ended(workspace: Workspace, last_data_month: str | None, now: str | None) -> bool:
    silence = months.parse(now) - months.parse(last_data_month) if last_data_month and now else 0
    return silence >= workspace.settings.monitor.reporting_policy().months_to_end


def is_still_unverified(workspace: Workspace, alert: dict[str, Any], month: str) -> bool:
    """A shift that nobody confirmed is of interest while the fits' window still holds it."""
    age = months.parse(month) - months.parse(alert["onset_month"])
    return (
        alert["state"] == "unverified"
        and alert["closed_month"] <= month
        and age < workspace.settings.fit.window_months
    )


def _health(
    station: dict[str, Any], troubles: list[dict[str, Any]], ended: bool
) -> tuple[str, str, int, str | None]:
    open_alerts = sum(one["state"] in OPEN_STATES for one in troubles)
    closed, now = station["closed_month"], station["through_month"]
    if closed and closed <= (now or months.label(months.last_finished())):
        return "closed", f"closed from {closed}", open_alerts, None
    latest = station["last_data_month"]
    if ended:
        return "ended", f"no data after {latest}", open_alerts, None
    if troubles:
        worst = min(reversed(troubles), key=lambda one: HEALTH.index(one["health"]))
        return worst["health"], alert_text.headline(worst), open_alerts, worst["alert_id"]
    if latest is None:
        return "no-data", "no observations of its own yet", 0, None
    watched = station["last_monitored_month"]
    if watched is None or months.parse(min(latest, now)) - months.parse(watched) > 12:
        return "unmonitored", "too few recent months of measured radiation to monitor", 0, None
    return "ok", "", 0, None


_NEEDS_AN_ANSWER = ("drift", "silent", "quality")
_TO_KEEP_IN_MIND = ("acknowledged", "unverified")


class Level(IntEnum):
    """The values are Nagios's exit codes."""

    OK = 0
    WARNING = 1
    CRITICAL = 2


@dataclass(frozen=True)
class HealthCheck:
    level: Level
    stations: str
    # What is wrong with the service itself, as opposed to the stations.
    troubles: list[liveness.Trouble]
    # And with the work that it has left undone.
    problems: list[str]

    @property
    def every_problem(self) -> list[str]:
        return [*map(str, self.troubles), *self.problems]


def check(workspace: Workspace, status: pd.DataFrame) -> HealthCheck:
    counts = status["health"].value_counts()
    with workspace.database.reading() as connection:
        failing = health.failing_regions(connection)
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
    troubles = liveness.troubles(liveness.beats(workspace.database))
    if troubles or failing or counts.index.isin(_NEEDS_AN_ANSWER).any():
        level = Level.CRITICAL
    tally = ", ".join(f"{counts[health]} {health}" for health in HEALTH if health in counts)
    return HealthCheck(
        level,
        f"{counted(len(status), 'station')}{': ' if tally else ''}{tally}",
        troubles,
        problems,
    )
