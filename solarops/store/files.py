"""Source files, kept as they came, and the readings taken from them."""

import gzip
import hashlib
import json
from collections.abc import Collection
from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from solarops import months
from solarops.errors import NotFoundError
from solarops.store import deltas, frames, statements
from solarops.store.database import Connection
from solarops.store.runs import Run
from solarops.store.schema.bookkeeping import source_fetches
from solarops.store.schema.inputs import (
    file_contents,
    file_places,
    file_stations,
    part_days,
    readings,
    register_files,
    remarks,
    source_files,
    station_labels,
    stations,
)

# As a share of the whole. Differences grow as their base ages; past this, a new base pays.
_LARGEST_DIFFERENCE = 0.5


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
    return _content(connection, get(connection, file_id).sha256)


def _content(connection: Connection, sha256: str) -> bytes:
    row = connection.execute(file_contents.select().where(file_contents.c.sha256 == sha256)).one()
    content = gzip.decompress(row.gzipped)
    if row.base_sha256 is None:
        return content
    return deltas.restored(_content(connection, row.base_sha256), content)


def keep(run: Run, content: bytes, feed: str | None, **details: Any) -> int:
    sha256 = _keep_content(run.connection, content, feed)
    details |= {"sha256": sha256, "received_at": datetime.now(UTC), "run_id": run.run_id}
    return statements.insert(run.connection, source_files, feed=feed, **details)


def keep_for_register(run: Run, name: str, content: bytes, options: str) -> None:
    sha256 = _keep_content(run.connection, content, None)
    row = {"run_id": run.run_id, "sha256": sha256, "name": name, "options": options}
    run.connection.execute(register_files.insert(), row)


def original_for_register(connection: Connection, run_id: int) -> bytes:
    query = sa.select(register_files.c.sha256).where(register_files.c.run_id == run_id)
    if not 0 < run_id < 2**31 or (sha256 := connection.scalar(query)) is None:
        raise NotFoundError(f"run {run_id} kept no list; `solarops stations files` shows them")
    return _content(connection, sha256)


def _keep_content(connection: Connection, content: bytes, feed: str | None) -> str:
    sha256 = digest(content)
    if not connection.scalar(sa.select(sa.exists().where(file_contents.c.sha256 == sha256))):
        packed, base = _packed(connection, content, feed)
        row = {"sha256": sha256, "size_bytes": len(content), "base_sha256": base}
        connection.execute(file_contents.insert().values(gzipped=packed, **row))
    return sha256


def _packed(connection: Connection, content: bytes, feed: str | None) -> tuple[bytes, str | None]:
    """Whole; or as the difference from its feed's last whole file, and that file's digest."""
    pack = partial(gzip.compress, compresslevel=3, mtime=0)
    whole = pack(content)
    last_whole = (
        sa.select(file_contents.c.sha256)
        .join(source_files)
        .where(source_files.c.feed == feed, file_contents.c.base_sha256.is_(None))
        .order_by(source_files.c.file_id.desc())
    )
    if feed and (base := connection.scalar(last_whole.limit(1))):
        difference = pack(deltas.difference(_content(connection, base), content))
        if len(difference) < _LARGEST_DIFFERENCE * len(whole):
            return difference, base
    return whole, None


def add_readings(connection: Connection, file_id: int, rows: pd.DataFrame) -> None:
    """Some or all of a file's rows, indexed by their position among all."""
    _add_cells(connection, readings, file_id, rows)


def add_remarks(connection: Connection, file_id: int, rows: pd.DataFrame) -> None:
    _add_cells(connection, remarks, file_id, rows)


def add_part_days(connection: Connection, file_id: int, parts: pd.DataFrame) -> None:
    lists = [np.where(np.isnan(one), np.array(None), one).tolist() for one in parts["samples"]]
    texts = np.array([json.dumps(one, separators=(",", ":")) for one in lists], object)
    _add_cells(connection, part_days, file_id, parts.assign(samples=texts))


def _add_cells(connection: Connection, table: sa.Table, file_id: int, rows: pd.DataFrame) -> None:
    columns = {name: rows[name] for name in rows if name in table.c}
    place = {"file_id": np.full(len(rows), file_id), "position": rows.index}
    frames.write(connection, table, columns | place | {"station_label": rows["station_id"]})


def add_spans(
    connection: Connection, file_id: int, rows: pd.DataFrame, sunshine_from_radiation: bool
) -> None:
    spans = rows.groupby("station_id", observed=True)["month"].agg(
        first_month="min", last_month="max", row_count="size"
    )
    spans = spans.reset_index(names="station_label")
    spans = spans.assign(file_id=file_id, sunshine_from_radiation=sunshine_from_radiation)
    frames.write(connection, file_stations, spans)


def accepted_cells(
    connection: Connection, labels: Collection[str], reference: str, first_month: int
) -> list[pd.DataFrame]:
    """The readings, and the remarks, of one product or of the stations' own files."""
    return [
        frames.read(
            connection,
            sa.select(table, *source_files.c["feed", "precedence", "received_at"])
            .join_from(table, source_files)
            .where(table.c.station_label.in_(labels), table.c.month >= months.label(first_month))
            .where(source_files.c.status == "accepted", source_files.c.reference == reference),
        )
        for table in (readings, remarks)
    ]


def dates_in(connection: Connection, file_id: int) -> pd.DataFrame:
    """The label, month and day of each reading that is stored for a file."""
    labels = sa.select(file_stations.c.station_label).where(file_stations.c.file_id == file_id)
    query = sa.select(*readings.c["station_label", "month", "day"]).where(
        readings.c.station_label.in_(labels), readings.c.file_id == file_id
    )
    return frames.read(connection, query)


def later_in_feed(connection: Connection, file: sa.Row[Any]) -> list[sa.Row[Any]]:
    query = source_files.select().where(
        *(source_files.c[name] == getattr(file, name) for name in ("feed", "reference")),
        source_files.c.status == "accepted",
        source_files.c.file_id > file.file_id,
    )
    return list(connection.execute(query.order_by(source_files.c.file_id)))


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


def waiting_labels(connection: Connection) -> list[str]:
    """What accepted files call the stations that are not registered."""
    label = file_stations.c.station_label
    query = _spans().join(source_files, source_files.c.file_id == file_stations.c.file_id)
    query = query.with_only_columns(label).where(
        station_labels.c.station_id.is_(None), source_files.c.status == "accepted"
    )
    return list(connection.scalars(query.distinct().order_by(label)))


def overlapping_spans(connection: Connection, file_id: int) -> pd.DataFrame:
    """The file's registered stations of which another accepted file has some of the same months."""
    other, its_label = file_stations.alias(), station_labels.alias()
    overlaps = sa.exists().where(
        its_label.c.station_id == station_labels.c.station_id,
        other.c.station_label == its_label.c.station_label,
        other.c.file_id != file_id,
        other.c.first_month <= file_stations.c.last_month,
        other.c.last_month >= file_stations.c.first_month,
        source_files.c.file_id == other.c.file_id,
        source_files.c.status == "accepted",
    )
    return frames.read(connection, _spans().where(file_stations.c.file_id == file_id, overlaps))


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


def last_fetches(connection: Connection, source: str) -> dict[tuple[str, str], datetime]:
    """By station and what was asked for."""
    rows = connection.execute(source_fetches.select().where(source_fetches.c.source == source))
    return {(row.station, row.request): row.succeeded_at for row in rows}


def forget_fetch(connection: Connection, source: str, station: str) -> None:
    own = source_fetches.c.source == source, source_fetches.c.station == station
    connection.execute(source_fetches.delete().where(*own))


def note_fetch(
    connection: Connection, source: str, station: str, request: str, when: datetime
) -> None:
    row = {"source": source, "station": station, "request": request, "succeeded_at": when}
    statements.upsert(connection, source_fetches, [row])
