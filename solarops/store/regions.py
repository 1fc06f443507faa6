"""How far each region has been computed, and the storing of its results."""

import io
import pickle
import tempfile
import weakref
from collections.abc import Collection, Iterator, Mapping, MutableMapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from solarops import months
from solarops.science.arrays import Columns, Shelf
from solarops.science.history import History
from solarops.science.replay import Checkpoint, MonthBlock, Replay
from solarops.store import frames, revisions, statements
from solarops.store.database import Connection
from solarops.store.runs import Run
from solarops.store.schema.bookkeeping import checkpoints, histories, regions
from solarops.store.schema.inputs import stations
from solarops.store.schema.results import (
    estimates,
    fits,
    hindsight_months,
    monitored_months,
    scores,
    series,
    witnessed,
)

# Up to here a region's results take about 150 MB, and a file would only cost time.
_STATION_MONTHS_IN_MEMORY = 20_000


class Spool(MutableMapping[int, Any]):
    """A `Shelf` on which results wait for their transaction: a nameless temporary file.

    A large region's do not fit in memory, and storing them as they come would hold the write lock
    while it computes.
    """

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._starts: dict[int, int] = {}
        weakref.finalize(self, self._file.close)

    def __setitem__(self, month: int, value: Any) -> None:
        self._starts[month] = self._file.seek(0, io.SEEK_END)
        pickle.dump(value, self._file, pickle.HIGHEST_PROTOCOL)

    def __getitem__(self, month: int) -> Any:
        self._file.seek(self._starts[month])
        return pickle.load(self._file)

    def __delitem__(self, month: int) -> None:
        del self._starts[month]

    def __iter__(self) -> Iterator[int]:
        return iter(self._starts)

    def __len__(self) -> int:
        return len(self._starts)


def shelf_for(history: History) -> Shelf:
    return dict if history.reported.size <= _STATION_MONTHS_IN_MEMORY else Spool


@dataclass(frozen=True)
class RegionState:
    region: str
    revision: int
    # The first month whose inputs changed since it was computed.
    stale_month: int | None
    through_month: int | None
    last_data_month: int | None
    methods_digest: str | None


def states(connection: Connection, region: str | None = None) -> list[RegionState]:
    query = regions.select().order_by(regions.c.region)
    rows = connection.execute(query if region is None else query.where(regions.c.region == region))
    return [
        RegionState(
            row.region,
            row.revision,
            _month(row.stale_month),
            _month(row.through_month),
            _month(row.last_data_month),
            row.methods_digest,
        )
        for row in rows
    ]


def _month(label: str | None) -> int | None:
    return None if label is None else months.parse(label)


def sizes(connection: Connection) -> dict[str, int]:
    query = sa.select(stations.c.region, sa.func.count()).group_by(stations.c.region)
    return {row[0]: row[1] for row in connection.execute(query)}


def members(connection: Connection, region: str) -> pd.DataFrame:
    query = stations.select().where(stations.c.region == region).order_by(stations.c.station_id)
    return frames.read(connection, query)


def mark_stale(connection: Connection, first_month_of_station: Mapping[str, int]) -> None:
    earliest: dict[str, int] = {}
    for station, region in connection.execute(sa.select(stations.c.station_id, stations.c.region)):
        if (month := first_month_of_station.get(station)) is not None:
            earliest[region] = min(month, earliest.get(region, month))
    for region, month in sorted(earliest.items()):
        label, stale = months.label(month), regions.c.stale_month
        connection.execute(
            regions.update()
            .where(regions.c.region == region)
            .values(
                revision=regions.c.revision + 1,
                stale_month=sa.case((stale < label, stale), else_=label),
            )
        )


def claim(
    connection: Connection, seen: RegionState, through: int, last_data: int | None, digest: str
) -> bool:
    """Mark the region computed, unless anything in it changed since `seen` was read."""
    claimed = connection.execute(
        regions.update()
        .where(regions.c.region == seen.region, regions.c.revision == seen.revision)
        .values(
            revision=seen.revision + 1,
            stale_month=None,
            through_month=months.label(through),
            last_data_month=None if last_data is None else months.label(last_data),
            methods_digest=digest,
        )
    )
    return claimed.rowcount == 1


def checkpoint_before(connection: Connection, region: str, month: int) -> Checkpoint | None:
    state = connection.scalar(
        sa.select(checkpoints.c.state)
        .where(checkpoints.c.region == region, checkpoints.c.month < months.label(month))
        .order_by(checkpoints.c.month.desc())
        .limit(1)
    )
    return None if state is None else Checkpoint.from_bytes(state)


def save_checkpoints(
    connection: Connection,
    region: str,
    saved: Mapping[int, Checkpoint],
    kept: Collection[int],
    stale: int,
) -> None:
    """Leave those of the `kept` months before `stale` as they are, and add `saved`."""
    stale = min([stale, *saved])
    valid = checkpoints.c.month.in_([months.label(month) for month in kept if month < stale])
    connection.execute(checkpoints.delete().where(checkpoints.c.region == region, ~valid))
    for one in saved.values():
        row = {"region": region, "month": months.label(one.month), "state": one.to_bytes()}
        connection.execute(checkpoints.insert(), row)


def cached_history(connection: Connection, region: str) -> History | None:
    arrays = connection.scalar(sa.select(histories.c.arrays).where(histories.c.region == region))
    return None if arrays is None else History.from_bytes(arrays)


def save_history(connection: Connection, region: str, history: History) -> None:
    statements.upsert(connection, histories, [{"region": region, "arrays": history.to_bytes()}])


def save_results(
    run: Run, region: str, station_ids: list[str], first_month: int, result: Replay | None
) -> int:
    """Make `result` the region's fits, scores and estimates from `first_month` on.

    Returns the number of fits written.
    """
    written, blocks = 0, result.blocks if result else {first_month: None}
    # The outer blocks also answer for whatever is stored beyond the record's ends.
    edges = [first_month, *(max(month, first_month) for month in list(blocks)[1:]), months.LATEST]
    for month, first, end in zip(blocks, edges, edges[1:], strict=False):
        written += _save_block(run, region, station_ids, range(first, end), blocks[month])
    # A new month can change what is believed of any month before it.
    ever = range(months.EARLIEST, months.LATEST)
    _save_by_station(run, hindsight_months, station_ids, ever, result.hindsight if result else {})
    _save_by_station(run, witnessed, station_ids, ever, result.witnessed if result else {})
    return written


def _save_block(
    run: Run, region: str, station_ids: list[str], period: range, block: MonthBlock | None
) -> int:
    by_model = {fits: block.fits, scores: block.scores} if block else {fits: [], scores: []}
    parts = [part for own in by_model.values() for part in own]
    known = _series_ids(run.connection, region, station_ids, parts)
    written = {}
    for table, own in by_model.items():
        rows = []
        for model, columns in own:
            ids = np.array([known.get((owner, model), 0) for owner in (*station_ids, None)])
            rows.append(_keyed(columns, "series_id", ids, period.start, by_month=table is fits))
        owned = sa.select(series.c.series_id).where(_owned_by(region, station_ids))
        scope = table.c.series_id.in_(owned) & _during(table, period)
        written[table] = revisions.replace(run.connection, table, scope, rows, run.run_id).added
    _save_by_station(run, estimates, station_ids, period, block.estimates if block else {})
    _save_by_station(run, monitored_months, station_ids, period, block.monitored if block else {})
    return written[fits]


def _save_by_station(
    run: Run, table: sa.Table, station_ids: list[str], period: range, columns: Columns
) -> None:
    ids = np.array(station_ids, object)
    rows = [_keyed(columns, "station_id", ids, period.start)] if columns else []
    scope = table.c.station_id.in_(station_ids) & _during(table, period)
    revisions.replace(run.connection, table, scope, rows, run.run_id)


def _during(table: sa.Table, period: range) -> sa.ColumnElement[bool]:
    return table.c.month.between(months.label(period.start), months.label(period.stop - 1))


def _keyed(
    columns: Columns, key: str, ids: np.ndarray, first_month: int, by_month: bool = False
) -> Columns:
    """Swap positions in the panel for the table's key. A pooled row's position is the last.

    Rows written `by_month` lie side by side on disk, so a table as of one month reads few pages.
    """
    wanted = np.flatnonzero(columns["month"] >= first_month)
    if by_month:
        wanted = wanted[np.argsort(columns["month"][wanted], kind="stable")]
    chosen = {name: values[wanted] for name, values in columns.items()}
    return {key: ids[chosen.pop("station")], **chosen}


def _owned_by(region: str, station_ids: Collection[str]) -> sa.ColumnElement[bool]:
    return series.c.station_id.in_(station_ids) | (series.c.region == region)


def _series_ids(
    connection: Connection, region: str, station_ids: list[str], parts: list[tuple[str, Columns]]
) -> dict[tuple[str | None, str], int]:
    def stored() -> dict[tuple[str | None, str], int]:
        rows = connection.execute(series.select().where(_owned_by(region, station_ids)))
        return {(row.station_id, row.model): row.series_id for row in rows}

    known, owners = stored(), [*station_ids, None]
    needed = dict.fromkeys(
        (owners[at], model) for model, columns in parts for at in np.unique(columns["station"])
    )
    new: list[dict[str, Any]] = [
        {"station_id": owner, "region": region if owner is None else None, "model": model}
        for owner, model in needed
        if (owner, model) not in known
    ]
    if not new:
        return known
    connection.execute(series.insert(), new)
    return stored()
