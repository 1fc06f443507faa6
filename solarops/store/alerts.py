"""Alerts, and people's answers to them."""

from collections.abc import Collection, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd
import sqlalchemy as sa

from solarops import months
from solarops.errors import NotFoundError
from solarops.science.drift.episodes import DRIFT_KINDS, Answer, Episode, standing_answers
from solarops.store import revisions, statements
from solarops.store.database import Connection
from solarops.store.runs import Run
from solarops.store.schema.base import current
from solarops.store.schema.inputs import answers, stations
from solarops.store.schema.results import alerts

OPEN_STATES = ("open", "acknowledged")


def get(connection: Connection, alert_id: str) -> sa.Row[Any]:
    query = sa.select(alerts, stations.c.region).join_from(alerts, stations)
    query = query.where(alerts.c.alert_id == alert_id, current(alerts))
    if "\0" in alert_id or (found := connection.execute(query).first()) is None:
        raise NotFoundError(f"there is no alert {alert_id!r}; `solarops alerts --all` shows them")
    return found


def save(
    run: Run,
    region: str,
    station_ids: Collection[str],
    kinds: Collection[str],
    episodes: Sequence[Episode],
) -> None:
    scope = alerts.c.station_id.in_(station_ids) & alerts.c.kind.in_(kinds)
    rows = [pd.DataFrame([_row(episode, region) for episode in episodes])] if episodes else []
    revisions.replace(run.connection, alerts, scope, rows, run.run_id)


def _row(episode: Episode, region: str) -> dict[str, Any]:
    row, latest = asdict(episode), episode.transitions[-1]
    del row["transitions"], row["group"]
    is_open = latest.state == "open"
    return row | {
        # Made from the data, so it is the same after a recomputation and in every database.
        "alert_id": f"{episode.station_id}-{episode.kind}-{months.label(episode.raised_month)}",
        "state": "acknowledged" if is_open and episode.answer_id is not None else latest.state,
        "closed_month": episode.closed_month,
        "last_month": latest.last_month,
        "cause": episode.cause if episode.kind in DRIFT_KINDS else None,
        "group_id": episode.group and f"{region}-{episode.group}",
    }


def add_answer(run: Run, **answer: Any) -> None:
    statements.insert(run.connection, answers, run_id=run.run_id, **answer)


def get_answer(connection: Connection, answer_id: int) -> sa.Row[Any]:
    return connection.execute(answers.select().where(answers.c.answer_id == answer_id)).one()


def read_answers(connection: Connection, station_ids: Collection[str]) -> list[Answer]:
    """Those that stand, in the order in which they were given."""
    rows = connection.execute(answers.select().where(answers.c.station_id.in_(station_ids)))
    return standing_answers(
        [
            Answer(
                row.answer_id,
                row.station_id,
                row.kind,
                row.verdict,
                months.parse(row.first_month),
                months.parse(row.last_month),
                months.parse(row.effective_month),
                row.instrument,
            )
            for row in rows
        ]
    )
