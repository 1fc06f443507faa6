"""Messages waiting to be delivered, and the record of what has been announced."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from solarops.store import statements
from solarops.store.database import Connection
from solarops.store.schema.base import current
from solarops.store.schema.bookkeeping import announced_alerts, deliveries, outbox, regions
from solarops.store.schema.inputs import stations
from solarops.store.schema.results import alerts


def add(connection: Connection, topic: str, title: str, body: str, has_targets: bool) -> None:
    """Queue a message, unless one on this topic was ever queued."""
    if connection.scalar(sa.select(outbox.c.message_id).where(outbox.c.topic == topic)) is None:
        status = "waiting" if has_targets else "no-targets"
        details = {"title": title, "body": body, "created_at": datetime.now(UTC), "status": status}
        statements.insert(connection, outbox, topic=topic, **details)


def waiting(connection: Connection) -> list[sa.Row[Any]]:
    query = outbox.select().where(outbox.c.status == "waiting", outbox.c.dropped_at.is_(None))
    return list(connection.execute(query.order_by(outbox.c.message_id)))


def drop(connection: Connection, message_id: int) -> None:
    own = outbox.update().where(outbox.c.message_id == message_id)
    connection.execute(own.values(dropped_at=datetime.now(UTC)))


def delivered_to(connection: Connection, message_id: int) -> set[str]:
    query = sa.select(deliveries.c.target_digest).where(deliveries.c.message_id == message_id)
    return set(connection.scalars(query))


def note_delivery(connection: Connection, message_id: int, target_digest: str) -> None:
    row = {"message_id": message_id, "target_digest": target_digest}
    statements.upsert(connection, deliveries, [row | {"delivered_at": datetime.now(UTC)}])


def note_attempt(connection: Connection, message_id: int, error: str | None) -> None:
    connection.execute(
        outbox.update()
        .where(outbox.c.message_id == message_id)
        .values(
            status="waiting" if error else "delivered",
            attempts=outbox.c.attempts + 1,
            last_error=error,
        )
    )


def unannounced(connection: Connection) -> list[sa.Row[Any]]:
    told = sa.exists().where(announced_alerts.c.alert_id == alerts.c.alert_id)
    query = (
        sa.select(alerts, stations.c.name, regions.c.through_month, regions.c.last_data_month)
        .select_from(alerts.join(stations).join(regions))
        .where(current(alerts), ~told)
        .order_by(alerts.c.raised_month, alerts.c.station_id, alerts.c.kind)
    )
    return list(connection.execute(query))


def announced(connection: Connection) -> list[sa.Row[Any]]:
    """Each with `stands`: False if a recomputation has since moved or removed the alert."""
    stands = sa.exists().where(alerts.c.alert_id == announced_alerts.c.alert_id, current(alerts))
    return list(connection.execute(sa.select(announced_alerts, stands.label("stands"))))


def mark_announced(connection: Connection, told: Sequence[sa.Row[Any]]) -> None:
    names = announced_alerts.c.keys()
    rows = [{name: getattr(alert, name) for name in names} for alert in told]
    statements.upsert(connection, announced_alerts, rows)
