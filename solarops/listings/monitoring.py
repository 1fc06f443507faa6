"""Alerts, the answers to them, and what the monitor saw."""

from typing import Any, get_args

import pandas as pd

from solarops import months
from solarops.listings import alert_text
from solarops.listings.arguments import ALL, choice, selecting
from solarops.science.drift.episodes import Kind
from solarops.store import alerts as stored_alerts
from solarops.store.alerts import OPEN_STATES
from solarops.store.queries import monitoring, station_records
from solarops.store.queries.selection import Page, Selection
from solarops.workspace import Workspace

# An instrument event this near to an alert's months is shown beside it.
_NEAR_MONTHS = 6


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
        table = monitoring.alerts(connection, chosen, states, kind)
        return _described(
            table, station_records.instrument_events(connection, Selection(chosen.station_id))
        )


def alert(workspace: Workspace, alert_id: str) -> dict[str, Any]:
    """One row of `alerts`."""
    with workspace.database.reading() as connection:
        own = Selection(stored_alerts.get(connection, alert_id).station_id)
        table = monitoring.alerts(connection, own, None, alert_id=alert_id)
        return _described(table, station_records.instrument_events(connection, own)).to_dict(
            "records"
        )[0]


def _described(table: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    logged: dict[str, list[Any]] = {}
    for event in events.itertuples():
        logged.setdefault(event.station_id, []).append(event)
    summaries, nearby = [], []
    for one in table.to_dict("records"):
        first = months.label(months.parse(one["onset_month"]) - _NEAR_MONTHS)
        ends = alert_text.end(one)
        last = months.label(months.parse(ends) + _NEAR_MONTHS if ends else months.LATEST)
        near = [e for e in logged.get(one["station_id"], ()) if first <= e.date[:7] <= last]
        nearby.append("; ".join(f"{e.date} {e.instrument} {e.event}" for e in near) or None)
        summaries.append(alert_text.headline(one))
    return table.assign(
        summary=pd.Series(summaries, dtype=object), instrument_log=pd.Series(nearby, dtype=object)
    )


def answers(workspace: Workspace, station: str | None = None, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return monitoring.answers(connection, chosen)


def monitor(
    workspace: Workspace,
    station: str | None = None,
    region: str | None = None,
    first: str | None = None,
    last: str | None = None,
    page: Page = ALL,
) -> pd.DataFrame:
    """What the drift monitor saw each month: errors against its own baseline."""
    with selecting(workspace, station, region, first, last, page=page) as (connection, chosen):
        return monitoring.monitor_errors(connection, chosen)
