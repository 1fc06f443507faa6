"""Source files, kept as they came, and the readings taken from them."""

import gzip
import hashlib
from collections.abc import Collection
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from solarops.errors import NotFoundError
from solarops.store import frames, statements
from solarops.store.database import Connection
from solarops.store.runs import Run
from solarops.store.schema.bookkeeping import source_fetches
from solarops.store.schema.inputs import (
    file_contents,
    file_places,
    file_stations,
    readings,
    remarks,
    source_files,
    station_labels,
    stations,
)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def earlier(connection: Connection, sha256: str) -> list[sa.Row[Any]]:
    """Each time these bytes came before, the latest first."""
    query = source_files.select().where(source_files.c.sha256 == sha256)
    return list(connection.execute(query.order_by(source_files.c.file_id.desc())))


def get(connection: Connection, file_id: int) -> sa.Row[Any]:
    query = source_files.select().where(source_files.c.file_id == file_id)
    if not 0 < file_id < 2**31 or (found := connection.execute(query).first()) is None:
        raise NotFoundError(f"there is no file {file_id}; `solarops files list` shows them")
    return found


def original(connection: Connection, file_id: int) -> bytes:
    sha256 = get(connection, file_id).sha256
    query = sa.select(file_contents.c.gzipped).where(file_contents.c.sha256 == sha256)
    return gzip.decompress(connection.execute(query).scalar_one())


def keep(run: Run, content: bytes, **details: Any) -> int:
    sha256 = digest(content)
    if not earlier(run.connection, sha256):
        packed = gzip.compress(content, compresslevel=3, mtime=0)
        run.connection.execute(
            file_contents.insert().values(sha256=sha256, size_bytes=len(content), gzipped=packed)
        )
    details |= {"sha256": sha256, "received_at": datetime.now(UTC), "run_id": run.run_id}
    return statements.insert(run.connection, source_files, **details)


def add_readings(
    connection: Connection,
    file_id: int,
    rows: pd.DataFrame,
    cell_remarks: pd.DataFrame,
    sunshine_from_radiation: bool,
) -> None:
    for table, frame in ((readings, rows), (remarks, cell_remarks)):
        columns = {name: frame[name] for name in frame if name in table.c}
        place = {"file_id": np.full(len(frame), file_id), "position": np.arange(len(frame))}
        frames.write(connection, table, columns | place | {"station_label": frame["station_id"]})
    spans = rows.groupby("station_id", observed=True)["month"].agg(
        first_month="min", last_month="max", row_count="size"
    )
    spans = spans.reset_index(names="station_label")
    spans = spans.assign(file_id=file_id, sunshine_from_radiation=sunshine_from_radiation)
    frames.write(connection, file_stations, spans)


def add_places(connection: Connection, file_id: int, stated: pd.DataFrame) -> None:
    rows = stated.rename(columns={"station_id": "station_label"})
    frames.write(connection, file_places, rows.assign(file_id=file_id, position=range(len(rows))))


def places(
    connection: Connection, station_ids: Collection[str], file_id: int | None = None
) -> pd.DataFrame:
    """The places that accepted files state for these stations, beside the registered ones."""
    label = file_places.c.station_label
    in_file = file_stations.c.file_id == file_places.c.file_id
    query = (
        sa.select(
            stations.c.station_id,
            *source_files.c["file_id", "name", "origin", "reference"],
            file_stations.c.first_month,
            *file_places.c["latitude", "longitude"],
            stations.c.latitude.label("station_latitude"),
            stations.c.longitude.label("station_longitude"),
        )
        .join_from(file_places, source_files)
        .join(file_stations, in_file & (file_stations.c.station_label == label))
        .join(station_labels, station_labels.c.station_label == label)
        .join(stations)
        .where(stations.c.station_id.in_(station_ids), source_files.c.status == "accepted")
        .order_by(*file_places.primary_key)
    )
    if file_id is not None:
        query = query.where(file_places.c.file_id == file_id)
    return frames.read(connection, query)


def references(connection: Connection, *statuses: str) -> list[str]:
    """The products of the files with these statuses."""
    name = source_files.c.reference
    query = sa.select(name).where(name != "", source_files.c.status.in_(statuses))
    return list(connection.scalars(query.distinct().order_by(name)))


def withdraw(run: Run, file_id: int, reason: str) -> None:
    run.connection.execute(
        source_files.update()
        .where(source_files.c.file_id == file_id)
        .values(status="withdrawn", reason=reason, withdrawn_run_id=run.run_id)
    )


def _spans() -> sa.Select:
    return sa.select(station_labels.c.station_id, file_stations).join_from(
        file_stations,
        station_labels,
        file_stations.c.station_label == station_labels.c.station_label,
        isouter=True,
    )


def stations_in(connection: Connection, file_id: int) -> pd.DataFrame:
    """One row for each label in the file; `station_id` is None where it is not registered."""
    query = _spans().where(file_stations.c.file_id == file_id)
    return frames.read(connection, query.order_by(file_stations.c.station_label))


def with_derived_sunshine(connection: Connection, station_ids: Collection[str]) -> set[str]:
    """Those stations whose own accepted file says that sunshine is computed from radiation."""
    query = _spans().join(source_files, source_files.c.file_id == file_stations.c.file_id)
    query = query.with_only_columns(station_labels.c.station_id).where(
        station_labels.c.station_id.in_(station_ids),
        file_stations.c.sunshine_from_radiation,
        source_files.c.origin == "station",
        source_files.c.status == "accepted",
    )
    return set(connection.scalars(query.distinct()))


def last_fetch(connection: Connection, source: str) -> datetime | None:
    query = sa.select(source_fetches.c.succeeded_at).where(source_fetches.c.source == source)
    return connection.scalar(query)


def note_fetch(connection: Connection, source: str, when: datetime) -> None:
    row = {"source": source, "station": "", "request": "", "succeeded_at": when}
    statements.upsert(connection, source_fetches, [row])
