"""Stations, their aliases, their Gunn-Bellani factors and their instrument log."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd
import sqlalchemy as sa

from solarops import months
from solarops.errors import NotFoundError
from solarops.store import frames, statements
from solarops.store.database import Connection
from solarops.store.runs import Run
from solarops.store.schema.base import current
from solarops.store.schema.bookkeeping import regions
from solarops.store.schema.inputs import (
    gunn_bellani_factors,
    instrument_events,
    station_labels,
    station_revisions,
    stations,
)


def records(
    connection: Connection, only: Collection[str] | None = None
) -> dict[str, dict[str, Any]]:
    query = stations.select()
    query = query if only is None else query.where(stations.c.station_id.in_(only))
    return {row.station_id: row._asdict() for row in connection.execute(query)}


def labels(connection: Connection) -> dict[str, str]:
    """The station behind each id and alias."""
    return {
        row.station_label: row.station_id for row in connection.execute(station_labels.select())
    }


def resolve(connection: Connection, label: str) -> str:
    query = sa.select(station_labels.c.station_id).where(station_labels.c.station_label == label)
    if "\0" in label or (found := connection.scalar(query)) is None:
        raise NotFoundError(f"there is no station {label!r}; `solarops stations list` shows them")
    return str(found)


def require_region(connection: Connection, region: str) -> None:
    known = connection.scalars(sa.select(regions.c.region).order_by(regions.c.region)).all()
    if region not in known:
        some = ", ".join(known[:12]) + (", ..." if len(known) > 12 else "")
        raise NotFoundError(f"there is no region {region!r}; the regions are: {some or 'none'}")


def save(connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
    names = sorted({row["region"] for row in rows})
    statements.upsert(connection, regions, [{"region": name} for name in names])
    statements.upsert(connection, stations, rows)


def keep_revisions(run: Run) -> None:
    """To be called after any change: each entry that differs from its last revision gets one."""
    connection, table = run.connection, station_revisions
    facts = [name for name in table.c.keys() if not name.endswith("run_id")]  # noqa: SIM118
    aliases: dict[str, list[str]] = {}
    for label, owner in sorted(labels(connection).items()):
        aliases.setdefault(owner, []).extend([label] * (label != owner))
    last = {
        row.station_id: row._asdict()
        for row in connection.execute(sa.select(*table.c[*facts]).where(current(table)))
    }
    entries = (
        {name: record.get(name) for name in facts} | {"aliases": json.dumps(aliases[station])}
        for station, record in records(connection).items()
    )
    changed = [entry for entry in entries if entry != last.get(entry["station_id"])]
    if changed:
        earlier = current(table) & (table.c.run_id != run.run_id)
        connection.execute(
            table.update()
            .where(table.c.station_id == sa.bindparam("id"), earlier)
            .values(superseded_run_id=run.run_id),
            [{"id": entry["station_id"]} for entry in changed],
        )
        statements.upsert(connection, table, [one | {"run_id": run.run_id} for one in changed])


def add_labels(connection: Connection, station_of: Mapping[str, str]) -> None:
    rows = [{"station_label": label, "station_id": owner} for label, owner in station_of.items()]
    statements.upsert(connection, station_labels, rows)


def remove_label(connection: Connection, label: str) -> None:
    connection.execute(station_labels.delete().where(station_labels.c.station_label == label))


def frame(connection: Connection, station_ids: Collection[str]) -> pd.DataFrame:
    return frames.read(connection, stations.select().where(stations.c.station_id.in_(station_ids)))


def set_factor(connection: Connection, station_id: str, month: int, factor: float | None) -> bool:
    """True if that month had one before."""
    table, since = gunn_bellani_factors, months.label(month)
    earlier = connection.execute(
        table.delete().where(table.c.station_id == station_id, table.c.from_month == since)
    )
    if factor is not None:
        connection.execute(
            table.insert().values(station_id=station_id, from_month=since, factor_mj_m2_ml=factor)
        )
    return earlier.rowcount > 0


def factors(connection: Connection, station_ids: Collection[str]) -> pd.DataFrame:
    table = gunn_bellani_factors
    return frames.read(connection, table.select().where(table.c.station_id.in_(station_ids)))


def add_instrument_events(connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
    statements.upsert(connection, instrument_events, rows)


def remove_instrument_event(connection: Connection, key: Mapping[str, str]) -> bool:
    chosen = (instrument_events.c[name] == value for name, value in key.items())
    return connection.execute(instrument_events.delete().where(*chosen)).rowcount > 0


def read_instrument_events(
    connection: Connection, station_ids: Collection[str]
) -> Sequence[sa.Row[Any]]:
    query = instrument_events.select().where(instrument_events.c.station_id.in_(station_ids))
    return connection.execute(query).all()
