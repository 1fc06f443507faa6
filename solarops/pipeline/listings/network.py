"""Stations and their health, alerts, and the logs."""

from typing import Any, get_args

import numpy as np
import pandas as pd

from solarops import months
from solarops.pipeline import alert_text
from solarops.pipeline.listings.arguments import ALL, choice, selecting
from solarops.pipeline.workspace import Workspace
from solarops.science.episodes import Kind
from solarops.store import alerts as stored_alerts
from solarops.store.alerts import OPEN_STATES
from solarops.store.listings import network
from solarops.store.listings.selection import Page, Selection

# Worst first.
HEALTH = (
    "drift", "silent", "quality", "acknowledged", "unverified", "no-data", "unmonitored", "ok",
    "closed",
)  # fmt: skip
_HEALTH_OF_KIND = {"bias": "drift", "scatter": "drift", "silent": "silent", "quality": "quality"}
# An instrument event this near to an alert's months is shown beside it.
_NEAR_MONTHS = 6


def stations(
    workspace: Workspace, station: str | None = None, region: str | None = None, page: Page = ALL
) -> pd.DataFrame:
    with selecting(workspace, station, region, page=page) as (connection, chosen):
        return network.stations(connection, chosen)


def status(
    workspace: Workspace, station: str | None = None, region: str | None = None, page: Page = ALL
) -> pd.DataFrame:
    """Each station's health, worst first, and the reason in words."""
    with selecting(workspace, station, region) as (connection, chosen):
        table = network.freshness(connection, chosen)
        standing = network.alerts(connection, chosen, (*OPEN_STATES, "unverified"))
    troubles: dict[str, list[dict[str, Any]]] = {}
    for one in standing.to_dict("records"):
        one["health"] = _HEALTH_OF_KIND[one["kind"]] if one["state"] == "open" else one["state"]
        troubles.setdefault(one["station_id"], []).append(one)
    verdicts = [
        _health(row, troubles.get(row["station_id"], [])) for row in table.to_dict("records")
    ]
    columns = ["health", "reason", "open_alerts", "alert_id"]
    table = table.join(pd.DataFrame(verdicts, columns=columns, dtype=object))
    order = np.argsort(table["health"].map(HEALTH.index).to_numpy(), kind="stable")
    return page.of(table.iloc[order].astype({"open_alerts": "Int64"}))


def _health(
    station: dict[str, Any], troubles: list[dict[str, Any]]
) -> tuple[str, str, int, str | None]:
    open_alerts = sum(one["state"] in OPEN_STATES for one in troubles)
    closed, now = station["closed_month"], station["through_month"]
    if closed and closed <= (now or months.label(months.last_finished())):
        return "closed", f"closed from {closed}", open_alerts, None
    if troubles:
        worst = min(reversed(troubles), key=lambda one: HEALTH.index(one["health"]))
        return worst["health"], alert_text.headline(worst), open_alerts, worst["alert_id"]
    if station["last_data_month"] is None:
        return "no-data", "no observations yet", 0, None
    watched, latest = station["last_monitored_month"], station["last_data_month"]
    if watched is None or months.parse(min(latest, now)) - months.parse(watched) > 12:
        return "unmonitored", "too few recent months of measured radiation to monitor", 0, None
    return "ok", "", 0, None


def alerts(
    workspace: Workspace,
    station: str | None = None,
    region: str | None = None,
    every: bool = False,
    kind: str | None = None,
    known_at: str | None = None,
    page: Page = ALL,
) -> pd.DataFrame:
    with selecting(workspace, station, region, known_at=known_at, page=page) as (
        connection,
        chosen,
    ):
        states, kind = None if every else OPEN_STATES, choice("kind of alert", kind, get_args(Kind))
        table = network.alerts(connection, chosen, states, kind)
        return _described(
            table, network.instrument_events(connection, Selection(chosen.station_id))
        )


def alert(workspace: Workspace, alert_id: str) -> dict[str, Any]:
    """One row of `alerts`."""
    with workspace.database.reading() as connection:
        own = Selection(stored_alerts.get(connection, alert_id).station_id)
        table = network.alerts(connection, own, None, alert_id=alert_id)
        return _described(table, network.instrument_events(connection, own)).to_dict("records")[0]


def _described(table: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    logged: dict[str, list[Any]] = {}
    for event in events.itertuples():
        logged.setdefault(event.station_id, []).append(event)
    summaries, nearby = [], []
    for one in table.to_dict("records"):
        first = months.label(months.parse(one["onset_month"]) - _NEAR_MONTHS)
        ends = one["closed_month"]
        last = months.label(months.parse(ends) + _NEAR_MONTHS if ends else months.LATEST)
        near = [e for e in logged.get(one["station_id"], ()) if first <= e.date[:7] <= last]
        nearby.append("; ".join(f"{e.date} {e.instrument} {e.event}" for e in near) or None)
        summaries.append(alert_text.headline(one))
    return table.assign(
        summary=pd.Series(summaries, dtype=object), instrument_log=pd.Series(nearby, dtype=object)
    )


def answers(workspace: Workspace, station: str | None = None, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return network.answers(connection, chosen)


def instruments(workspace: Workspace, station: str | None = None, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return network.instrument_events(connection, chosen)


def factors(workspace: Workspace, station: str | None = None, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return network.gunn_bellani_factors(connection, chosen)


def runs(workspace: Workspace, failed: bool = False, page: Page = ALL) -> pd.DataFrame:
    """The latest first."""
    with selecting(workspace, page=page) as (connection, chosen):
        return network.runs(connection, chosen, "failed" if failed else None)


def messages(workspace: Workspace, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, page=page) as (connection, chosen):
        return network.messages(connection, chosen)
